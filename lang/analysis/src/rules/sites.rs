//! The places in a declaration at which a rule may apply.

use std::ops::Range;
use std::rc::Rc;

use specmatch_engine::{Budget, Builtin, Expr, Head, Name, Stop, Type, Unknown, Variable};
use specmatch_retrieval::Contract;
use specmatch_syntax::tree::Item;

use super::terms::{call, entered, local, opaque, size};
use crate::Lowered;
use crate::check::value_type;

/// A clause or a body. Its type parameters are opaque, and a template's parameters are locals.
pub(super) struct Root {
    pub(super) expr: Expr,
    pub(super) variables: Vec<Variable>,
    pub(super) type_parameters: Vec<Name>,
    /// The precondition, for a postcondition or a component's body.
    assumed: Rc<[Expr]>,
}

/// A subterm that has a text of its own.
pub(super) struct Site<'a> {
    pub(super) expr: &'a Expr,
    /// Those of its root, then those that are bound around it.
    pub(super) variables: &'a [Variable],
    /// What is true wherever its value matters.
    pub(super) assumed: &'a [Expr],
}

impl Root {
    fn new(expr: &Expr, locals: Vec<Variable>, names: &[Name], parameters: &[Unknown]) -> Self {
        let types: Vec<Option<Type>> = names.iter().map(|name| Some(opaque(name))).collect();
        let (first, mut variables) = (locals.len(), locals);
        variables.extend(parameters.iter().map(|parameter| Variable {
            name: parameter.name.clone(),
            ty: value_type(&parameter.arguments, &parameter.result),
        }));
        for variable in &mut variables {
            variable.ty = variable.ty.substitute(&|index| types.get(index as usize)?.clone());
        }
        let expr = expr.instantiate(&types, &[], &[]).rewrite(&mut |node, _| {
            let Head::Unknown(index) = node.head else { return node };
            let index = first + index as usize;
            Expr {
                span: node.span,
                ..call(local(index, &variables[index].ty), &node.args, &node.ty)
            }
        });
        Root { expr, variables, type_parameters: names.to_vec(), assumed: Rc::default() }
    }

    /// Visits the sites that hold the selection or lie in it, inner ones first.
    pub(super) fn visit(
        &self,
        selection: &Range<usize>,
        budget: &mut Budget,
        visit: &mut dyn FnMut(Site, &mut Budget) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (variables, assumed) = (self.variables.clone(), self.assumed.to_vec());
        budget.spend(assumed.iter().map(size).sum())?;
        Walk { selection, variables, assumed, budget, visit }.node(&self.expr, true)
    }
}

/// `source` is the text that `item` was read from.
pub(super) fn roots(lowered: &Lowered, item: &Item, source: &str) -> Vec<Root> {
    let mut roots = Vec::new();
    let mut add = |contract: &Contract, body: Option<&Expr>, names: &[Name], parameters: &[_]| {
        let root = |clause| {
            let arguments = contract.arguments.iter();
            let locals =
                arguments.map(|own| Variable { name: own.name.clone(), ty: own.ty.clone() });
            Root::new(clause, locals.collect(), names, parameters)
        };
        let pre: Vec<Root> = contract.pre.iter().map(root).collect();
        let assumed: Rc<[Expr]> = pre.iter().map(|own| own.expr.clone()).collect();
        let others = contract.post.iter().chain(body).map(root);
        roots.extend(
            pre.into_iter().chain(others.map(|own| Root { assumed: assumed.clone(), ..own })),
        );
    };
    for entry in lowered.entries() {
        add(&entry.contract, entry.body.as_ref(), &entry.type_parameters, entry.parameters());
    }
    for query in lowered.specs().iter().filter_map(|spec| spec.query.as_ref()) {
        add(&query.contract, None, &query.type_parameters, &[]);
    }
    if let Lowered::Definition(own) = lowered {
        let names: Vec<Name> =
            item.type_parameters.iter().map(|it| it.name(source).into()).collect();
        roots.push(Root::new(&own.body, own.parameters.clone(), &names, &[]));
    }
    roots
}

pub(super) fn range(expr: &Expr) -> Range<usize> {
    expr.span.start as usize..expr.span.end as usize
}

pub(super) fn encloses(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

struct Walk<'a> {
    selection: &'a Range<usize>,
    variables: Vec<Variable>,
    assumed: Vec<Expr>,
    budget: &'a mut Budget,
    visit: &'a mut dyn FnMut(Site, &mut Budget) -> Result<(), Stop>,
}

impl Walk<'_> {
    fn node(&mut self, node: &Expr, is_site: bool) -> Result<(), Stop> {
        self.budget.spend(1)?;
        let (own, selection) = (range(node), self.selection);
        if own.is_empty() || own.end < selection.start || selection.end < own.start {
            return Ok(());
        }
        let outer = self.variables.len();
        match &node.head {
            // An operator's bare name.
            Head::Bind(_) if node.spelling.contracted => {}
            Head::Bind(_) => {
                self.budget.spend(size(node))?;
                let body = opened_in_place(node, &mut self.variables);
                self.node(&body, true)?;
            }
            head => {
                for (position, arg) in node.args.iter().enumerate() {
                    let known = self.assumed.len();
                    self.assumed.extend(guard(node, position));
                    self.budget.spend(self.assumed[known..].iter().map(size).sum())?;
                    // The parts of `a != b`, `a < b < c` and `[a, b]` have no text of their own.
                    let is_merged = head.laws().assoc && arg.head == *head;
                    self.node(arg, !node.spelling.contracted && !is_merged)?;
                    self.assumed.truncate(known);
                }
            }
        }
        self.variables.truncate(outer);
        if is_site && (encloses(&own, selection) || encloses(selection, &own)) {
            let site = Site { expr: node, variables: &self.variables, assumed: &self.assumed };
            (self.visit)(site, self.budget)?;
        }
        Ok(())
    }
}

/// What must be true for this argument of an `if` or an implication to matter.
fn guard(node: &Expr, position: usize) -> Option<Expr> {
    match (&node.head, position) {
        (Head::Builtin(Builtin::If | Builtin::Implies), 1) => Some(node.args[0].clone()),
        (Head::Builtin(Builtin::If), 2) => {
            Some(Expr::formula(Builtin::Not, [node.args[0].clone()]))
        }
        _ => None,
    }
}

/// The body of a binder, in which its variables are locals that keep their spans.
fn opened_in_place(node: &Expr, variables: &mut Vec<Variable>) -> Expr {
    fn restore(new: &mut Expr, old: &Expr) {
        new.span = old.span;
        new.args.iter_mut().zip(&old.args).for_each(|(new, old)| restore(new, old));
    }
    let mut body = entered(node, &node.args[0], variables);
    restore(&mut body, &node.args[0]);
    body
}
