//! The instances of a scheme, found by the second-order matcher.

use specmatch_engine::{
    Budget, Constraint, Expr, Head, Matcher, Reach, Scope, Sources, Stop, Store, Type, TypeHead,
    Variable,
};

use super::terms::{Keys, joined, reduced, size, types_in};
use crate::Rule;

/// Values for the type parameters and the parameters of a rule or a lemma, by position.
#[derive(Clone, Default)]
pub(super) struct Instance {
    pub(super) types: Vec<Option<Type>>,
    pub(super) values: Vec<Option<Expr>>,
}

impl Instance {
    pub(super) fn empty(rule: &Rule) -> Self {
        let types = vec![None; rule.type_parameters.len()];
        Instance { types, values: vec![None; rule.parameters.len()] }
    }

    /// What has no value stays as it is.
    pub(super) fn apply(&self, expr: &Expr, budget: &mut Budget) -> Result<Expr, Stop> {
        reduced(&expr.instantiate(&self.types, &[], &[]), &self.values, budget)
    }

    pub(super) fn apply_type(&self, ty: &Type) -> Type {
        ty.substitute(&|index| self.types.get(index as usize)?.clone())
    }
}

/// What a scheme is matched against. It holds no unknown and no type parameter.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) expr: &'a Expr,
    pub(super) variables: &'a [Variable],
    /// Values may mention this many of the variables, from the first.
    pub(super) visible: usize,
}

/// An instance that equals all of a subject, or some operands of its associative operator.
pub(super) struct Occurrence {
    pub(super) instance: Instance,
    /// In ascending order. `None` for all of the subject.
    pub(super) operands: Option<Vec<usize>>,
}

/// Up to `most` ways to extend `start` so that the pattern equals the subject.
pub(super) fn instances(
    pattern: &Expr,
    start: &Instance,
    subject: Subject,
    most: usize,
    budget: &mut Budget,
) -> Result<Vec<Instance>, Stop> {
    /// Setting up a store costs about as much as this many steps.
    const SET_UP: u64 = 100;
    let pattern = start.apply(pattern, budget)?;
    budget.spend(SET_UP + size(subject.expr) + subject.variables.len() as u64)?;
    let (mut store, mut sources) = (Store::default(), Sources::default());
    let mut matcher = Matcher::new(&mut store, budget);
    let type_count = types_in(&pattern).fold(start.types.len(), |count, ty| match ty.head() {
        TypeHead::Parameter(index) => count.max(*index as usize + 1),
        _ => count,
    });
    let types: Vec<_> = (0..type_count).map(|_| matcher.new_type_unknown()).collect();
    let unknowns: Vec<_> =
        start.values.iter().map(|_| matcher.new_unknown(Reach::Inputs)).collect();
    let mut locals = Vec::new();
    for (index, variable) in subject.variables.iter().enumerate() {
        let ty = matcher.store().import_type(&variable.ty, &[]);
        locals.push(matcher.store().local(index as u32, index < subject.visible, ty));
        sources.name_local(locals[index], variable.name.clone());
    }
    let fixed = Scope { locals: &locals, ..Scope::default() };
    let subject = matcher.store().import_subject(subject.expr, fixed, &mut sources);
    let scope = Scope { types: &types, unknowns: &unknowns, ..fixed };
    let pattern = matcher.store().import(&pattern, scope);
    matcher.require(Constraint::Equal { pattern, subject });
    let mut found = Vec::new();
    while found.len() < most && matcher.advance() {
        let mut instance = start.clone();
        instance.types.resize(type_count, None);
        for (value, &unknown) in instance.types.iter_mut().zip(&types) {
            *value = value.take().or_else(|| matcher.type_value(unknown));
        }
        for (value, &unknown) in instance.values.iter_mut().zip(&unknowns) {
            *value = value.take().or_else(|| matcher.expr(unknown, &sources));
        }
        found.push(instance);
    }
    matcher.stop().map_or(Ok(found), Err)
}

/// As [`instances`], and also those that equal a part of a sum, a conjunction or the like.
pub(super) fn occurrences(
    pattern: &Expr,
    start: &Instance,
    subject: Subject,
    most: usize,
    budget: &mut Budget,
) -> Result<Vec<Occurrence>, Stop> {
    let whole = instances(pattern, start, subject, most, budget)?.into_iter();
    let mut found: Vec<_> = whole.map(|instance| Occurrence { instance, operands: None }).collect();
    let laws = pattern.head.laws();
    if !laws.assoc || pattern.head != subject.expr.head {
        return Ok(found);
    }
    let own = start.values.len();
    let mut extended = start.clone();
    extended.values.resize(own + 2, None);
    let rest = |index: usize| Expr::leaf(Head::Unknown((own + index) as u32), pattern.ty.clone());
    let sides: &[_] = if laws.comm { &[(0, 1)] } else { &[(0, 1), (1, 0), (1, 1)] };
    let mut keys = Keys::default();
    let all: Vec<_> = subject.expr.operands().into_iter().map(|it| keys.of(it)).collect();
    for &(before, after) in sides {
        let parts = (0..before).map(|_| rest(0)).chain([pattern.clone()]);
        let pattern = joined(pattern, parts.chain((0..after).map(|_| rest(1))).collect());
        for mut instance in instances(&pattern, &extended, subject, most - found.len(), budget)? {
            let rests = instance.values.split_off(own);
            let [before, after] = [0, 1].map(|side| match &rests[side] {
                Some(rest) if rest.head == pattern.head => rest.operands(),
                rest => rest.iter().collect(),
            });
            budget.spend(size(subject.expr))?;
            let mut operands: Vec<usize> = (0..all.len()).collect();
            if laws.comm {
                for key in after.into_iter().map(|operand| keys.of(operand)) {
                    let position = operands.iter().rposition(|&index| all[index] == key);
                    position.map(|position| operands.remove(position));
                }
            } else {
                operands = operands[before.len()..all.len() - after.len()].to_vec();
            }
            found.push(Occurrence { instance, operands: Some(operands) });
        }
    }
    Ok(found)
}

/// The subject with `result` in place of the first of these operands, and without the others.
pub(super) fn replaced(subject: &Expr, operands: Option<&[usize]>, result: Expr) -> Expr {
    let Some(operands) = operands else { return result };
    let mut result = Some(result);
    let parts = subject.operands().into_iter().enumerate().filter_map(|(position, operand)| {
        if operands.binary_search(&position).is_ok() {
            result.take()
        } else {
            Some(operand.clone())
        }
    });
    joined(subject, parts.collect())
}
