//! Fits a rule between `def`s to one `def` of a file.

use std::rc::Rc;

use specmatch_engine::{Budget, Builtin, Expr, Head, Laws, Name, Stop, Symbol, Variable};
use specmatch_retrieval::Definition;

use super::candidates::{Candidate, Finder, LazyFacts};
use super::matching::{Instance, Subject};
use super::sites::Root;
use super::terms::{call, local, without_units};
use super::{products, widen};
use crate::check::value_type;
use crate::{Rule, Scheme, Theory};

/// The candidates, and whether some were not looked at.
pub(super) fn candidates(
    rule: &Rule,
    (symbol, root): (&Symbol, &Root),
    facts: &LazyFacts,
    budget: &mut Budget,
) -> Result<(Vec<Candidate>, bool), Stop> {
    // The function is a variable too, so that no value can call it.
    let types: Vec<_> = root.variables.iter().map(|variable| variable.ty.clone()).collect();
    let function = Variable { name: symbol.name().clone(), ty: value_type(&types, &root.expr.ty) };
    let recursion_as_calls = |body: &Expr, symbol: &Symbol| {
        body.rewrite(&mut |node, _| match &node.head {
            Head::Op(own) if own == symbol => {
                call(local(types.len(), &function.ty), &node.args, &node.ty)
            }
            _ => node,
        })
    };
    let pose = |rule: &Rule| {
        let scheme = rule.from.definitions().first()?;
        let mut start = Instance::empty(rule);
        let wanted = scheme.parameters.iter().map(|variable| &variable.ty).chain([&scheme.body.ty]);
        let mut pairs = wanted.zip(types.iter().chain([&root.expr.ty]));
        let fits = scheme.parameters.len() == types.len()
            && pairs.all(|(wanted, own)| wanted.bind(own, &mut start.types));
        fits.then(|| (recursion_as_calls(&scheme.body, &scheme.symbol), start))
    };
    let body = recursion_as_calls(&root.expr, symbol);
    let variables = [&root.variables[..], std::slice::from_ref(&function)].concat();
    let subject = Subject { expr: &body, variables: &variables, visible: 0 };
    let mut finder =
        Finder { subject, assumed: &[], pose: &pose, found: Vec::new(), is_cut: false };
    let mut forms = vec![rule.clone()];
    if rule.theory == Theory::Products {
        let widths = products::for_arguments(rule, types.len());
        forms.extend(widths.iter().filter_map(|widths| widen::widened(rule, widths)));
    }
    for form in forms {
        let mirror = mirrored(&form);
        finder.add(&Rc::new(form), budget)?;
        if let Some((mirror, test)) = mirror {
            let first = finder.found.len();
            finder.add(&Rc::new(mirror), budget)?;
            finder.found[first..].iter_mut().for_each(|own| own.negated = Some(test.clone()));
        }
    }
    finder.found.retain(|candidate| candidate.occurrence.operands.is_none());
    let is_cut = finder.is_cut;
    Ok((finder.settled(facts, budget)?, is_cut))
}

/// If the source is `if P(…) …`: the rule for a `def` whose branches stand the other way round, and
/// the name of `P`, which there stands for its negation.
fn mirrored(rule: &Rule) -> Option<(Rule, Name)> {
    let body = &rule.from.definitions().first()?.body;
    let test = &body.args.first().filter(|_| body.is(Builtin::If))?.head;
    let Head::Unknown(index) = *test else { return None };
    let mirror = |expr: &Expr| {
        expr.rewrite(&mut |mut node, _| match node.args.first() {
            _ if node.head == *test => Expr::formula(Builtin::Not, [node]),
            Some(first) if first.is(Builtin::Not) && first.args[0].head == *test => {
                if node.is(Builtin::If) {
                    node.args[0] = first.args[0].clone();
                    node.args.swap(1, 2);
                }
                node
            }
            _ => node,
        })
    };
    let side = |scheme: &Scheme| {
        let each = |own: &Definition| Definition { body: mirror(&own.body), ..own.clone() };
        Scheme::Defs(scheme.definitions().iter().map(each).collect())
    };
    let (from, to, given) = (side(&rule.from), side(&rule.to), rule.given.iter().map(mirror));
    let name = rule.parameters[index as usize].name.clone();
    Some((Rule { from, to, given: given.collect(), ..rule.clone() }, name))
}

/// The `def`s that a candidate gives, the rewritten one first. Its conditions get their names too.
pub(super) fn instantiated(
    candidate: &mut Candidate,
    (symbol, root): (&Symbol, &Root),
    mut fresh_name: impl FnMut(String) -> Name,
) -> Vec<Definition> {
    let (source, targets) =
        (&candidate.rule.from.definitions()[0], candidate.rule.to.definitions());
    let symbols: Vec<Symbol> = (targets.iter())
        .map(|own| match own.symbol == source.symbol {
            true => symbol.clone(),
            false => {
                let name = fresh_name(format!("{}_{}", symbol.name(), own.symbol.name()));
                Symbol::new(symbol.module().clone(), name, Laws::FREE)
            }
        })
        .collect();
    let renamed = |expr: &Expr| {
        expr.rewrite(&mut |node, _| {
            let position = targets.iter().position(|own| node.head == Head::Op(own.symbol.clone()));
            Expr { head: position.map_or(node.head, |at| Head::Op(symbols[at].clone())), ..node }
        })
    };
    let mut defs = Vec::new();
    for ((target, body), own) in targets.iter().zip(&candidate.results).zip(&symbols) {
        let mut parameters = root.variables.clone();
        if own != symbol {
            parameters = named_as_source(&target.parameters, &source.parameters, &root.variables);
            for parameter in &mut parameters {
                parameter.ty = candidate.occurrence.instance.apply_type(&parameter.ty);
            }
        }
        defs.push(Definition {
            symbol: own.clone(),
            parameters,
            body: without_units(&renamed(body)),
        });
    }
    defs.sort_by_key(|own| own.symbol != *symbol);
    for (condition, _) in &mut candidate.conditions {
        *condition = renamed(condition);
    }
    defs
}

/// A helper's parameter that is called as one of the source scheme's gets the user's name for that.
fn named_as_source(helper: &[Variable], source: &[Variable], users: &[Variable]) -> Vec<Variable> {
    let mut named: Vec<Variable> = Vec::new();
    for Variable { name, ty } in helper {
        let name = match source.iter().position(|own| own.name == *name) {
            Some(position) => users[position].name.clone(),
            None => super::unused_name(name, |name| {
                users.iter().chain(&named).any(|other| &*other.name == name)
            }),
        };
        named.push(Variable { name, ty: ty.clone() });
    }
    named
}
