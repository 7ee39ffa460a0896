//! Puts the A and C laws on the symbols of terms.
//!
//! A law is stated after its operator, and holds for a query only if the query can see it. So
//! modules keep their terms without laws, and each index applies its own table.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use specmatch_engine::{Binder, BinderKind, Expr, Head, Laws, Symbol};
use specmatch_retrieval::Contract;

use crate::theory::Law;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LawTable {
    /// Each symbol with laws, by the same symbol without.
    lawful: FxHashMap<Symbol, Symbol>,
}

impl<'a> FromIterator<&'a Law> for LawTable {
    fn from_iter<I: IntoIterator<Item = &'a Law>>(laws: I) -> Self {
        let mut table = LawTable::default();
        for Law { symbol, laws, .. } in laws {
            let known = table.symbol(symbol).laws();
            let laws = Laws { assoc: laws.assoc || known.assoc, comm: laws.comm || known.comm };
            table.lawful.insert(
                symbol.clone(),
                Symbol::new(symbol.module().clone(), symbol.name().clone(), laws),
            );
        }
        table
    }
}

impl LawTable {
    pub(super) fn symbol<'a>(&'a self, symbol: &'a Symbol) -> &'a Symbol {
        self.lawful.get(symbol).unwrap_or(symbol)
    }

    pub(super) fn restricted(&self, keep: impl Fn(&Symbol) -> bool) -> LawTable {
        let kept = self.lawful.iter().filter(|(symbol, _)| keep(symbol));
        LawTable { lawful: kept.map(|(free, lawful)| (free.clone(), lawful.clone())).collect() }
    }

    pub(crate) fn expr(&self, expr: &Expr) -> Expr {
        expr.rewrite(&mut |node, _| match &node.head {
            Head::Op(symbol) => Expr { head: Head::Op(self.symbol(symbol).clone()), ..node },
            Head::Bind(binder) if binder.kind != BinderKind::Lambda => ordered(merged(node)),
            _ => node,
        })
    }

    pub(crate) fn contract(&self, contract: &Contract) -> Contract {
        let all = |clauses: &[Expr]| clauses.iter().map(|clause| self.expr(clause)).collect();
        Contract {
            arguments: contract.arguments.clone(),
            pre: all(&contract.pre),
            post: all(&contract.post),
        }
    }
}

/// The term as a module would have it: each operator without laws, and with two arguments.
pub(crate) fn without_laws(expr: &Expr) -> Expr {
    expr.rewrite(&mut |node, _| match &node.head {
        Head::Op(symbol) if symbol.laws() != Laws::FREE => {
            let head =
                Head::Op(Symbol::new(symbol.module().clone(), symbol.name().clone(), Laws::FREE));
            nested(&Expr { head, args: Box::default(), ..node }, node.args.into_vec())
        }
        _ => node,
    })
}

/// A short run is grouped to the left, as WhyML reads it. A long one must not become deep.
fn nested(operator: &Expr, mut args: Vec<Expr>) -> Expr {
    let right = match args.len() {
        1 => return args.remove(0),
        count @ ..64 => args.split_off(count - 1),
        count => args.split_off(count / 2),
    };
    operator.with_args([nested(operator, args), nested(operator, right)])
}

/// `forall x. forall y. p` as `forall x y. p`.
fn merged(node: Expr) -> Expr {
    match (&node.head, &node.args[0].head) {
        (Head::Bind(outer), Head::Bind(inner)) if outer.kind == inner.kind => {
            let (kind, variables) = (outer.kind, [&outer.variables[..], &inner.variables].concat());
            let inner = node.args.into_vec().remove(0);
            Expr { head: Head::Bind(Arc::new(Binder { kind, variables })), ..inner }
        }
        _ => node,
    }
}

/// Sorts a quantifier's variables by where they occur, so that their written order does not
/// matter. Neither the laws nor an instantiation changes the operators above a bound variable.
fn ordered(node: Expr) -> Expr {
    let Head::Bind(binder) = &node.head else { return node };
    let count = binder.variables.len();
    if count < 2 {
        return node;
    }
    let mut marks = vec![0_u64; count];
    mark_occurrences(&node.args[0], 0, 0, &mut marks);
    // Both are by de Bruijn index.
    let (mut order, mut moved): (Vec<usize>, _) = ((0..count).collect(), vec![0; count]);
    order.sort_by_key(|&index| marks[index]);
    (0..).zip(&order).for_each(|(new, &old)| moved[old] = new);
    let body = node.args[0].rewrite(&mut |node, depth| match node.head {
        Head::Bound(index) if (depth..depth + count as u32).contains(&index) => {
            Expr { head: Head::Bound(depth + moved[(index - depth) as usize]), ..node }
        }
        _ => node,
    });
    let variables = order.iter().rev().map(|&index| binder.variables[count - 1 - index].clone());
    Expr::bind(binder.kind, variables.collect(), body)
}

fn mark_occurrences(expr: &Expr, depth: u32, path: u64, marks: &mut [u64]) {
    let step = match &expr.head {
        Head::Bound(index) => {
            let mark = index.checked_sub(depth).and_then(|index| marks.get_mut(index as usize));
            return mark
                .into_iter()
                .for_each(|mark| *mark = mark.wrapping_add(path.rotate_left(23) ^ path >> 7));
        }
        Head::Bind(binder) => FxBuildHasher.hash_one(binder.kind),
        head => FxBuildHasher.hash_one(head),
    };
    let laws = expr.head.laws();
    for (at, arg) in expr.operands().into_iter().enumerate() {
        let place = if laws == Laws::FREE { at } else { 0 };
        mark_occurrences(
            arg,
            depth + expr.head.binds(),
            FxBuildHasher.hash_one((path, step, place)),
            marks,
        );
    }
}
