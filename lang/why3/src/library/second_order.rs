//! The form of an entry in which a function that it takes is a second-order parameter.
//!
//! As written, `f i` matches only a call of a function value. In this form it matches any term, so
//! `sum f a b = f a + …` fits `sum (fun i -> t[i]) a b = t[a] + …`.

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Unknown, Variable};
use specmatch_retrieval::{Contract, Match, Template};

/// The input that `node` calls.
fn called(node: &Expr) -> Option<u32> {
    match node.args.first()?.head {
        Head::Local(at) if node.is(Builtin::Call) => Some(at),
        _ => None,
    }
}

/// `None` if it calls none of its inputs.
pub(super) fn second_order(contract: &Contract) -> Option<(Template, Contract)> {
    let mut functions: Vec<u32> =
        contract.clauses().flat_map(Expr::nodes).filter_map(called).collect();
    functions.retain(|&at| contract.arguments[at as usize].is_input());
    functions.sort_unstable();
    functions.dedup();
    let (mut parameters, mut values) = (Vec::new(), vec![None; contract.arguments.len()]);
    for (number, &at) in (0..).zip(&functions) {
        let argument = &contract.arguments[at as usize];
        let [from, to] = argument.ty.args() else { return None };
        let body = Expr::new(
            Head::Unknown(number),
            [Expr::leaf(Head::Bound(0), from.clone())],
            to.clone(),
        );
        let variable = Variable { name: "x".into(), ty: from.clone() };
        values[at as usize] = Some(Expr::bind(BinderKind::Lambda, vec![variable], body));
        parameters.push(Unknown {
            name: argument.name.clone(),
            arguments: vec![from.clone()],
            result: to.clone(),
        });
    }
    let convert = |clause: &Expr| {
        clause.instantiate(&[], &values, &[]).rewrite(&mut |node, _| match &node.args[..] {
            [function, arg] if node.is(Builtin::Call) && function.head.binds() == 1 => {
                function.args[0].open(std::slice::from_ref(arg))
            }
            _ => node,
        })
    };
    (!parameters.is_empty()).then(|| {
        let [pre, post] =
            [&contract.pre, &contract.post].map(|side| side.iter().map(convert).collect());
        (
            Template { parameters, ..Template::default() },
            Contract { arguments: contract.arguments.clone(), pre, post },
        )
    })
}

/// A match of this form, with each parameter's value as the argument that it stands for. `None`
/// if the entry explains nothing, or a value is left open.
pub(crate) fn as_first_order(mut found: Match) -> Option<Match> {
    let (entry, values) = (&found.entry, &mut found.instantiation);
    for (parameter, value) in entry.parameters().iter().zip(std::mem::take(&mut values.parameters))
    {
        let at = entry.contract.arguments.iter().position(|it| it.name == parameter.name)?;
        values.arguments[at] = value;
    }
    found.alternatives.clear();
    (!found.fits_everything() && found.instantiation.arguments.iter().all(Option::is_some))
        .then_some(found)
}
