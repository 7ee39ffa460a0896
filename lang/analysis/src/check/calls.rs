//! Names in expressions, and calls.

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Type, TypeHead, Unknown, Variable};
use specmatch_syntax::Span;
use specmatch_syntax::tree::{self, ExprKind, Link};

use super::expressions::{builtin, node};
use super::{Callable, Checker, Context, Signature, Target, engine_span};
use crate::Code;
use crate::SymbolKind;
use crate::diagnostic::counted;
use crate::file::Namespace;

/// One use of something that is always applied to all its arguments.
struct Use<'t> {
    name: Span,
    /// `None` if there are no brackets.
    arguments: Option<&'t [tree::Expr]>,
    whole: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, function: &tree::Expr, args: &[tree::Expr], span: Span) -> Expr {
        match function.kind {
            ExprKind::Name | ExprKind::Unknown => self.apply_name(function.span, Some(args), span),
            _ => {
                let value = self.infer(function);
                self.call_value(
                    value,
                    &Use { name: function.span, arguments: Some(args), whole: span },
                )
            }
        }
    }

    pub(super) fn apply_name(
        &mut self,
        span: Span,
        args: Option<&[tree::Expr]>,
        whole: Span,
    ) -> Expr {
        let name = span.name(self.text);
        let usage = Use { name: span, arguments: args, whole };
        if let Some(variable) = self.variable(&name, span) {
            return self.call_value(variable, &usage);
        }
        if name.starts_with('?') && !self.admit_unknown(&name, span) {
            return self.give_up(&usage);
        }
        if let Some((position, declared)) = self.unknowns.find(&name) {
            let (target, unknown) = (Target::Here(declared.span), declared.value.clone());
            let Some(Unknown { arguments, result, .. }) = unknown else {
                self.faults.push(span.start);
                return self.give_up(&usage);
            };
            if self.occurrences.is_some() {
                let kind =
                    if name.starts_with('?') { SymbolKind::Unknown } else { SymbolKind::Param };
                self.note(span, kind, Some(&value_type(&arguments, &result)), || target);
            }
            return self.apply(Head::Unknown(position), &arguments, &result, &usage);
        }
        if let Some((_, declared)) = self.members.find(&name) {
            let (target, member) = (Target::Here(declared.span), declared.value.clone());
            self.note(span, SymbolKind::Def, None, || target);
            return match member {
                Some(member) => self.apply_callable(&member, &usage),
                None => {
                    self.faults.push(span.start);
                    self.give_up(&usage)
                }
            };
        }
        match self.top_level(&name, span) {
            Some(callable) => self.apply_callable(callable, &usage),
            None => self.give_up(&usage),
        }
    }

    pub(super) fn is_value_name(&mut self, name: &str) -> bool {
        self.bound.iter().any(|bound| &*bound.name == name)
            || self.locals.find(name).is_some()
            || self.unknowns.find(name).is_some()
            || self.members.find(name).is_some()
            || self.lookup(Namespace::Value, name).found().is_some()
    }

    fn top_level(&mut self, name: &str, span: Span) -> Option<&'a Callable> {
        let lookup = self.lookup(Namespace::Value, name);
        let found = self.require(lookup, Namespace::Value, span)?;
        match found.declaration().signature.as_deref() {
            Some(Signature::Function(callable)) => return Some(callable),
            _ => self.report_broken(span, found),
        }
        None
    }

    /// A bound variable or an argument.
    fn variable(&mut self, name: &str, span: Span) -> Option<Expr> {
        let mut bound = self.bound.iter().rev().enumerate();
        let (head, kind, ty, declared) = match bound.find(|(_, bound)| &*bound.name == name) {
            Some((index, own)) => {
                (Head::Bound(index as u32), SymbolKind::Variable, &own.value, own.span)
            }
            None => {
                let (position, local) = self.locals.find(name)?;
                let kind =
                    if local.value.is_output { SymbolKind::Output } else { SymbolKind::Input };
                (Head::Local(position), kind, &local.value.ty, local.span)
            }
        };
        let expr = node(head, [], ty.clone(), span);
        self.note(span, kind, Some(&expr.ty), || Target::Here(declared));
        if kind == SymbolKind::Output && matches!(self.context, Context::Pre | Context::Body) {
            let clause = if self.context == Context::Pre { "pre" } else { "body" };
            let message = format!("a `{clause}` cannot mention the output `{name}`");
            self.error(span, Code::Misplaced, message);
        }
        Some(expr)
    }

    pub(super) fn admit_unknown(&mut self, name: &str, span: Span) -> bool {
        let message = match self.context {
            Context::Pattern | Context::Search => return true,
            Context::Subject => format!("the unknown `{name}` can only stand before `against`"),
            _ => {
                format!("the unknown `{name}` can only stand in `match` or `unify`; `_` is a hole")
            }
        };
        self.error(span, Code::Misplaced, message);
        false
    }

    /// Still checks the arguments, which may have errors of their own.
    fn give_up(&mut self, usage: &Use) -> Expr {
        for argument in usage.arguments.unwrap_or_default() {
            self.infer(argument);
        }
        self.unchecked(usage.whole)
    }

    fn apply_callable(&mut self, callable: &Callable, usage: &Use) -> Expr {
        let head = Head::Op(callable.symbol.clone());
        if callable.type_parameters.is_empty() {
            return self.apply(head, &callable.arguments, &callable.result, usage);
        }
        let (arguments, result) = self.instantiate(callable);
        let expr = self.apply(head, &arguments, &result, usage);
        self.bounded(expr)
    }

    fn instantiate(&mut self, callable: &Callable) -> (Vec<Type>, Type) {
        let own = callable.type_parameters.clone();
        let fresh: Vec<Type> = own.clone().map(|_| self.inference.fresh()).collect();
        let value = |index: u32| fresh.get(index.checked_sub(own.start)? as usize).cloned();
        let arguments = callable.arguments.iter().map(|ty| ty.substitute(&value)).collect();
        (arguments, callable.result.substitute(&value))
    }

    fn apply(&mut self, head: Head, types: &[Type], result: &Type, usage: &Use) -> Expr {
        let Some(arguments) = usage.arguments else {
            return as_value(head, types, result, usage.name);
        };
        if types.is_empty() && !arguments.is_empty() {
            return self.call_value(node(head, [], result.clone(), usage.name), usage);
        }
        let is_flat = head.laws().assoc && arguments.len() > 2;
        if arguments.len() != types.len() && !is_flat {
            self.report_arity(usage, types.len());
            return Expr { ty: result.clone(), ..self.give_up(usage) };
        }
        let pairs = arguments.iter().zip(types.iter().cycle());
        let mut args = Vec::with_capacity(arguments.len());
        args.extend(pairs.map(|(argument, ty)| self.check(argument, ty)));
        node(head, args, result.clone(), usage.whole)
    }

    fn report_arity(&mut self, usage: &Use, wanted: usize) {
        let name = usage.name.text(self.text);
        let subject = if name.contains(['(', '[']) { "this".into() } else { format!("`{name}`") };
        let given = usage.arguments.unwrap_or_default().len();
        let message = format!("{subject} takes {}, not {given}", counted(wanted, "argument"));
        self.error(usage.name, Code::Arity, message);
    }

    fn call_value(&mut self, function: Expr, usage: &Use) -> Expr {
        let Some(arguments) = usage.arguments else { return function };
        let mut ty = self.inference.shallow(&function.ty);
        if *ty.head() != TypeHead::Function {
            let parts: Vec<Type> = (0..=arguments.len()).map(|_| self.inference.fresh()).collect();
            let wanted = Type::new(TypeHead::Function, parts);
            if arguments.is_empty() || !self.inference.unify(&ty, &wanted) {
                let hint = match (&function.head, ty.head()) {
                    (Head::Integer(_), _) => "; write `*` to multiply",
                    (_, TypeHead::Seq) => "; `s[i]` is an element",
                    _ => "",
                };
                let message = format!("expected a function, found `{}`{hint}", self.show(&ty));
                self.error(usage.name, Code::TypeMismatch, message);
                return self.give_up(usage);
            }
            ty = wanted;
        }
        let (types, result) = ty.args().split_at(ty.args().len() - 1);
        if types.len() != arguments.len() {
            self.report_arity(usage, types.len());
            return self.give_up(usage);
        }
        let checked = arguments.iter().zip(types).map(|(argument, ty)| self.check(argument, ty));
        let args: Vec<Expr> = [function].into_iter().chain(checked).collect();
        builtin(Builtin::Call, args, result[0].clone(), usage.whole)
    }

    /// `f ∘ g`
    pub(super) fn composition(&mut self, first: &tree::Expr, links: &[Link]) -> Expr {
        let mut left = self.infer(first);
        for link in links {
            let right = self.infer(&link.operand);
            left = self.combinator(
                "compose",
                link.span,
                [left, right],
                first.span.to(link.operand.span),
            );
        }
        left
    }

    /// `⟨f, g⟩`
    pub(super) fn pair(&mut self, [first, second]: &[tree::Expr; 2], span: Span) -> Expr {
        let both = [self.infer(first), self.infer(second)];
        self.combinator("pair", span, both, span)
    }

    /// Outside a theory of products, these notations call whatever has their name.
    fn combinator(&mut self, name: &str, sign: Span, args: [Expr; 2], span: Span) -> Expr {
        let found = self.lookup(Namespace::Value, name).found();
        match found.and_then(|found| found.declaration().signature.as_deref()) {
            Some(Signature::Function(callable)) if callable.arguments.len() == 2 => {
                let (types, result) = self.instantiate(callable);
                for (arg, ty) in args.iter().zip(&types) {
                    self.expect(Span { start: arg.span.start, end: arg.span.end }, &arg.ty, ty);
                }
                self.bounded(node(Head::Op(callable.symbol.clone()), args, result, span))
            }
            _ => {
                let message = format!("this needs `modulo products`, or a binary `op {name}`");
                self.error(sign, Code::Misplaced, message);
                self.unchecked(span)
            }
        }
    }
}

/// The type of something that takes these arguments, if there are any.
pub(crate) fn value_type(arguments: &[Type], result: &Type) -> Type {
    match arguments {
        [] => result.clone(),
        _ => Type::function(arguments.iter().cloned(), result.clone()),
    }
}

/// A name with no brackets after it. If it takes arguments, it is the function that applies it.
fn as_value(head: Head, types: &[Type], result: &Type, span: Span) -> Expr {
    if types.is_empty() {
        return node(head, [], result.clone(), span);
    }
    let (mut variables, mut args) = (Vec::new(), Vec::new());
    for (position, ty) in types.iter().enumerate() {
        let name =
            ["x", "y", "z"].get(position).map_or_else(|| format!("x{position}"), |&x| x.into());
        variables.push(Variable { name: name.into(), ty: ty.clone() });
        args.push(node(Head::Bound((types.len() - 1 - position) as u32), [], ty.clone(), span));
    }
    let mut value =
        Expr::bind(BinderKind::Lambda, variables, node(head, args, result.clone(), span));
    (value.span, value.spelling.contracted) = (engine_span(span), true);
    value
}
