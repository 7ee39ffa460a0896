//! From a formula to an SMT-LIB script. Every name in the script is generated.
//!
//! Whatever has no exact counterpart becomes an uninterpreted function with axioms that are true
//! of it. That can make a valid formula unprovable, and never the reverse.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use specmatch_engine::{Binder, BinderKind, Builtin, Expr, Head, Type, TypeHead};

use super::Prover;

/// An operator at one instance of its type, or something that the translation itself needs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Function {
    Of(Head, Vec<Type>, Type),
    /// The length of a sequence of this type.
    Length(Type),
}

pub(super) struct Script<'a> {
    pub(super) prover: &'a Prover<'a>,
    declarations: String,
    axioms: String,
    sorts: FxHashMap<Type, String>,
    functions: FxHashMap<Function, String>,
    /// The names and sorts of the bound variables, the innermost last.
    bound: Vec<(String, String)>,
    next_name: usize,
}

/// A script that is unsatisfiable only if `formula` holds for all values of its locals.
pub(super) fn refutation(formula: &Expr, prover: &Prover<'_>) -> String {
    let mut script = Script {
        prover,
        declarations: String::new(),
        axioms: String::new(),
        sorts: FxHashMap::default(),
        functions: FxHashMap::default(),
        bound: Vec::new(),
        next_name: 0,
    };
    let claim = script.term(formula);
    format!(
        "(set-logic ALL)\n{}{}(assert (not {claim}))\n(check-sat)\n",
        script.declarations, script.axioms
    )
}

pub(super) fn apply(function: &str, args: &[impl AsRef<str>]) -> String {
    if args.is_empty() {
        return function.to_owned();
    }
    let args: Vec<&str> = args.iter().map(AsRef::as_ref).collect();
    format!("({function} {})", args.join(" "))
}

fn sorted_variables(variables: &[(impl AsRef<str>, impl AsRef<str>)]) -> String {
    let pairs =
        variables.iter().map(|(name, sort)| format!("({} {})", name.as_ref(), sort.as_ref()));
    pairs.collect::<Vec<_>>().join(" ")
}

impl Script<'_> {
    fn name(&mut self, prefix: char) -> String {
        self.next_name += 1;
        format!("{prefix}_{}", self.next_name)
    }

    pub(super) fn sort(&mut self, ty: &Type) -> String {
        if let Some(sort) = self.sorts.get(ty) {
            return sort.clone();
        }
        let sort = match ty.head() {
            TypeHead::Bool => "Bool".to_owned(),
            TypeHead::Int => "Int".to_owned(),
            TypeHead::Set => format!("(Array {} Bool)", self.sort(&ty.args()[0])),
            TypeHead::Tuple => {
                let sort = self.name('T');
                let field = |(at, part)| format!(" ({sort}_{at} {})", self.sort(part));
                let fields: String = ty.args().iter().enumerate().map(field).collect();
                let _ = writeln!(
                    self.declarations,
                    "(declare-datatypes (({sort} 0)) ((({sort}_of{fields}))))"
                );
                sort
            }
            _ => {
                let sort = self.name('S');
                let _ = writeln!(self.declarations, "(declare-sort {sort} 0)");
                sort
            }
        };
        self.sorts.insert(ty.clone(), sort.clone());
        sort
    }

    fn declare(&mut self, arguments: &[String], result: &Type) -> String {
        let (name, result) = (self.name('f'), self.sort(result));
        let _ =
            writeln!(self.declarations, "(declare-fun {name} ({}) {result})", arguments.join(" "));
        name
    }

    /// Declares the function with its axioms on first use.
    pub(super) fn function(&mut self, function: Function) -> String {
        if let Some(name) = self.functions.get(&function) {
            return name.clone();
        }
        let (arguments, result) = match &function {
            Function::Of(_, arguments, result) => (arguments.clone(), result.clone()),
            Function::Length(sequence) => (vec![sequence.clone()], Type::int()),
        };
        let sorts: Vec<String> = arguments.iter().map(|ty| self.sort(ty)).collect();
        let name = self.declare(&sorts, &result);
        self.functions.insert(function.clone(), name.clone());
        self.add_axioms(&function, &name);
        name
    }

    /// Asserts `body` for all values of `variables`, to be used for terms like `trigger`.
    pub(super) fn axiom(
        &mut self,
        variables: &[(impl AsRef<str>, impl AsRef<str>)],
        trigger: &str,
        body: &str,
    ) {
        let _ = match variables {
            [] => writeln!(self.axioms, "(assert {body})"),
            _ => writeln!(
                self.axioms,
                "(assert (forall ({}) (! {body} :pattern ({trigger}))))",
                sorted_variables(variables)
            ),
        };
    }

    fn term(&mut self, expr: &Expr) -> String {
        match &expr.head {
            Head::Integer(digits) => return digits.to_string(),
            Head::Bound(index) => {
                return self.bound[self.bound.len() - 1 - *index as usize].0.clone();
            }
            Head::Bind(binder) => return self.binder(binder, expr),
            Head::Hole => return self.fresh_value(&expr.ty),
            _ => {}
        }
        let mut args: Vec<String> = expr.args.iter().map(|arg| self.term(arg)).collect();
        let types = |count: usize| expr.args[..count].iter().map(|arg| arg.ty.clone()).collect();
        let native = match expr.head {
            Head::Builtin(Builtin::In) => return format!("(select {} {})", args[1], args[0]),
            Head::Builtin(Builtin::Tuple) => {
                return apply(&format!("{}_of", self.sort(&expr.ty)), &args);
            }
            Head::Builtin(builtin) if is_native(expr) => native_name(builtin).map(str::to_owned),
            _ => None,
        };
        let is_chain = expr.head.laws().assoc;
        let function = match (native, &expr.head) {
            // An n-ary `=` is no chain of equivalences.
            (Some(native), _) if !expr.is(Builtin::Iff) => return apply(&native, &args),
            (Some(native), _) => native,
            (_, Head::Op(symbol)) if Some(symbol) == self.prover.length.as_ref() => {
                self.function(Function::Length(expr.args[0].ty.clone()))
            }
            (_, head) => self.function(Function::Of(
                head.clone(),
                types(if is_chain { 2 } else { args.len() }),
                expr.ty.clone(),
            )),
        };
        // Halving keeps a long chain shallow.
        while is_chain && args.len() > 2 {
            args = args
                .chunks(2)
                .map(|pair| if let [only] = pair { only.clone() } else { apply(&function, pair) })
                .collect();
        }
        apply(&function, &args)
    }

    /// A value that may depend on every variable in scope, and of which nothing is known.
    fn fresh_value(&mut self, ty: &Type) -> String {
        let (names, sorts): (Vec<String>, Vec<String>) = self.bound.iter().cloned().unzip();
        apply(&self.declare(&sorts, ty), &names)
    }

    fn binder(&mut self, binder: &Binder, expr: &Expr) -> String {
        let outer = self.bound.len();
        let value = matches!(binder.kind, BinderKind::Lambda | BinderKind::SetOf)
            .then(|| self.fresh_value(&expr.ty));
        for variable in &binder.variables {
            let entry = (self.name('x'), self.sort(&variable.ty));
            self.bound.push(entry);
        }
        let body = self.term(&expr.args[0]);
        let in_scope = self.bound.clone();
        let own = self.bound.split_off(outer);
        let Some(value) = value else {
            let quantifier = if binder.kind == BinderKind::Forall { "forall" } else { "exists" };
            return format!("({quantifier} ({}) {body})", sorted_variables(&own));
        };
        let reader = match binder.kind {
            BinderKind::SetOf => "select".to_owned(),
            _ => {
                let types = [&expr.ty]
                    .into_iter()
                    .chain(binder.variables.iter().map(|variable| &variable.ty));
                self.function(Function::Of(
                    Head::Builtin(Builtin::Call),
                    types.cloned().collect(),
                    expr.args[0].ty.clone(),
                ))
            }
        };
        let args: Vec<&String> =
            [&value].into_iter().chain(own.iter().map(|(name, _)| name)).collect();
        let read = apply(&reader, &args);
        self.axiom(&in_scope, &read, &format!("(= {read} {body})"));
        value
    }
}

/// Another front end may use arithmetic notation at a type of its own.
fn is_native(expr: &Expr) -> bool {
    let is_basic = |arg: &Expr| matches!(arg.ty.head(), TypeHead::Bool | TypeHead::Int);
    expr.is(Builtin::Equal) || expr.is(Builtin::If) || expr.args.iter().all(is_basic)
}

/// SMT-LIB's `div` and `mod` are Euclidean and unspecified at zero, as the language's are.
fn native_name(builtin: Builtin) -> Option<&'static str> {
    Some(match builtin {
        Builtin::True => "true",
        Builtin::False => "false",
        Builtin::Not => "not",
        Builtin::And => "and",
        Builtin::Or => "or",
        Builtin::Implies => "=>",
        Builtin::Iff | Builtin::Equal => "=",
        Builtin::If => "ite",
        Builtin::Less => "<",
        Builtin::LessEqual => "<=",
        Builtin::Add => "+",
        Builtin::Subtract | Builtin::Negate => "-",
        Builtin::Multiply => "*",
        Builtin::Divide => "div",
        Builtin::Remainder => "mod",
        _ => return None,
    })
}
