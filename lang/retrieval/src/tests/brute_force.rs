//! The definition of each kind of match, and a blind search for instantiations.

use std::collections::BTreeSet;

use specmatch_engine::{Expr, Head, Laws, Type, Unknown};

use super::random::{int, lambda, op};
use crate::{Entry, Instantiation, Kind, Query};

fn text(expr: &Expr) -> String {
    let mut args: Vec<String> = expr.operands().into_iter().map(text).collect();
    if expr.head.laws().comm {
        args.sort();
    }
    match &expr.head {
        Head::Bind(binder) => format!("{:?}{args:?}", binder.kind),
        head => format!("{head:?}{:?}({})", head.laws(), args.join(",")),
    }
}

fn conjuncts(clauses: impl Iterator<Item = Expr>) -> Vec<String> {
    let mut all: Vec<String> =
        Expr::conjunction(clauses).conjuncts().into_iter().map(text).collect();
    all.sort();
    all
}

pub(super) fn kind(entry: &Entry, query: &Query, values: &Instantiation) -> Option<Kind> {
    let (ours, theirs) = (&entry.contract, &query.contract);
    let [pre, post] = [&ours.pre, &ours.post]
        .map(|clauses| conjuncts(clauses.iter().map(|clause| values.apply(clause))));
    let [assumed, wanted] =
        [&theirs.pre, &theirs.post].map(|clauses| conjuncts(clauses.iter().cloned()));
    let (output, inputs) = values.arguments.split_last()?;
    let others = || inputs.iter().chain(&values.parameters).flatten().flat_map(Expr::nodes);
    if !theirs.is_output(output.as_ref()?) || others().any(|node| theirs.is_output(node)) {
        return None;
    }
    let is_local = |node: &&Expr| matches!(node.head, Head::Local(_));
    let paired: BTreeSet<String> = inputs.iter().flatten().filter(is_local).map(text).collect();
    let is_one_to_one = paired.len() == inputs.len()
        && paired.len() == theirs.input_count()
        && others().filter(is_local).count() == inputs.len();
    let lacking: Vec<_> = wanted.iter().filter(|conjunct| !post.contains(conjunct)).collect();
    if is_one_to_one && pre == assumed && post == wanted {
        Some(Kind::Exact)
    } else if pre.iter().chain(lacking.iter().copied()).all(|conjunct| assumed.contains(conjunct)) {
        Some(if lacking.is_empty() { Kind::PlugIn } else { Kind::Guarded })
    } else {
        None
    }
}

fn distinct(exprs: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
    let mut seen = BTreeSet::new();
    exprs.into_iter().filter(|expr| seen.insert(text(expr))).collect()
}

/// `expr` with any of its variables and constants replaced by arguments.
fn abstractions(expr: &Expr, arity: u32) -> Vec<Expr> {
    if expr.args.is_empty() {
        let slots = (0..arity).map(|index| int(Head::Bound(index)));
        return slots.chain([expr.clone()]).collect();
    }
    let choices: Vec<Vec<Expr>> = expr.args.iter().map(|arg| abstractions(arg, arity)).collect();
    product(&choices).into_iter().map(|args| expr.with_args(args)).collect()
}

fn product<T: Clone>(choices: &[Vec<T>]) -> Vec<Vec<T>> {
    choices.iter().fold(vec![Vec::new()], |rows, choice| {
        let extend = |row: &Vec<T>| {
            choice
                .iter()
                .map(|next| [&row[..], std::slice::from_ref(next)].concat())
                .collect::<Vec<_>>()
        };
        rows.iter().flat_map(extend).collect()
    })
}

/// The strongest kind over values made from the query's own subterms. `None` if they are too many.
pub(super) fn strongest(entry: &Entry, query: &Query) -> Option<Option<Kind>> {
    let contract = &query.contract;
    let is_plain = |expr: &&Expr| {
        !expr.nodes().any(|node| matches!(node.head, Head::Bound(_) | Head::Bind(_)))
    };
    let is_allowed = |expr: &Expr| !expr.nodes().any(|node| contract.is_output(node));
    let parts = |ty: Type| {
        contract.clauses().flat_map(Expr::nodes).filter(is_plain).filter(move |part| part.ty == ty)
    };
    let locals = (0..contract.input_count() as u32).map(|index| int(Head::Local(index)));
    let inputs = distinct(parts(Type::int()).cloned().chain(locals).filter(is_allowed));
    let values = |parameter: &Unknown| {
        let arity = parameter.arguments.len();
        let sources = parts(parameter.result.clone());
        let mut bodies =
            distinct(sources.flat_map(|part| abstractions(part, arity as u32)).filter(is_allowed));
        if parameter.result.is_bool() {
            let pairs = product(&[bodies.clone(), bodies.clone()])
                .into_iter()
                .take(400)
                .map(Expr::conjunction);
            bodies = distinct(bodies.iter().cloned().chain(pairs).chain([Expr::conjunction([])]));
        } else {
            bodies.push(op("other", Laws::FREE, [], Type::int()));
        }
        bodies.into_iter().map(|body| lambda(arity, body)).collect()
    };
    let mut choices = vec![inputs; entry.contract.input_count()];
    choices.push(vec![int(Head::Local(contract.input_count() as u32))]);
    choices.extend(entry.parameters().iter().map(values));
    if choices.iter().map(Vec::len).product::<usize>() > 250 {
        return None;
    }
    let kinds = product(&choices).into_iter().filter_map(|row| {
        let mut arguments: Vec<_> = row.into_iter().map(Some).collect();
        let parameters = arguments.split_off(entry.contract.arguments.len());
        kind(entry, query, &Instantiation { types: Vec::new(), arguments, parameters })
    });
    Some(kinds.min())
}
