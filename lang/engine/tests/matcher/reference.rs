//! The definition of second-order matching: Huet and Lang's projection and imitation, where an
//! associative operator is cut in two in every way. It shares no code with the real solver.

use std::collections::BTreeSet;

use specmatch_engine::{BinderKind, Expr, Head, Problem, Type, Variable};

/// Equal exactly for expressions that are equal modulo α, A and C.
pub(crate) fn canonical(expr: &Expr) -> String {
    let mut args: Vec<String> = expr.operands().into_iter().map(canonical).collect();
    if expr.head.laws().comm {
        args.sort();
    }
    match &expr.head {
        Head::Bind(binder) => format!("{:?}{}({})", binder.kind, binder.variables.len(), args[0]),
        head => format!("{head:?}:{:?}({})", expr.ty, args.join(", ")),
    }
}

pub(crate) type Answer = Vec<Option<String>>;

#[derive(Clone)]
struct State {
    goals: Vec<(Expr, Expr)>,
    types: Vec<Option<Type>>,
    /// The problem's unknowns, each applied to its own variables under a lambda.
    values: Vec<Expr>,
    next_unknown: u32,
}

/// All canonical solutions, or `None` if that takes more than `fuel` steps.
pub(crate) fn solutions(problem: &Problem, mut fuel: u32) -> Option<BTreeSet<Answer>> {
    let identity = |(index, unknown): (u32, &specmatch_engine::Unknown)| {
        let body = Expr::new(
            Head::Unknown(index),
            variables(&unknown.arguments, 0),
            unknown.result.clone(),
        );
        lambda(&unknown.arguments, body)
    };
    let mut pending = vec![State {
        goals: problem.equations.clone(),
        types: Vec::new(),
        values: (0..).zip(&problem.unknowns).map(identity).collect(),
        next_unknown: problem.unknowns.len() as u32,
    }];
    let mut answers = BTreeSet::new();
    while let Some(mut state) = pending.pop() {
        fuel = fuel.checked_sub(1)?;
        let Some((pattern, subject)) = state.goals.pop() else {
            let is_known =
                |value: &&Expr| !value.nodes().any(|node| matches!(node.head, Head::Unknown(_)));
            let show = |value: &Expr| canonical(&value.instantiate(&state.types, &[], &[]));
            answers.insert(
                state.values.iter().map(|value| Some(value).filter(is_known).map(show)).collect(),
            );
            continue;
        };
        if pattern.ty.bind(&subject.ty, &mut state.types) {
            pending.extend(step(&state, &pattern, &subject));
        }
    }
    Some(answers)
}

fn step(state: &State, pattern: &Expr, subject: &Expr) -> Vec<State> {
    let with_goals = |goals: Vec<(Expr, Expr)>| {
        let mut state = state.clone();
        state.goals.extend(goals);
        state
    };
    match (&pattern.head, &subject.head) {
        (Head::Unknown(unknown), _) => {
            let types: Vec<Type> = pattern.args.iter().map(|arg| arg.ty.clone()).collect();
            let state = with_goals(vec![(pattern.clone(), subject.clone())]);
            let bodies = variables(&types, 0).into_iter().chain(imitation(
                &types,
                subject,
                state.next_unknown,
            ));
            bodies
                .filter_map(|body| {
                    assign(&state, *unknown, lambda(&types, body.clone()), &body, subject)
                })
                .collect()
        }
        (Head::Bind(left), Head::Bind(right)) => {
            let mut state = with_goals(vec![(pattern.args[0].clone(), subject.args[0].clone())]);
            let agree = left.kind == right.kind
                && left.variables[0].ty.bind(&right.variables[0].ty, &mut state.types);
            agree.then_some(state).into_iter().collect()
        }
        (left, right) if left != right => Vec::new(),
        (head, _) if head.laws().assoc || head.laws().comm => {
            let parts = pattern.operands();
            let (first, rest) = (parts[0].clone(), join(pattern, &parts[1..]));
            let goals =
                |(left, right)| with_goals(vec![(rest.clone(), right), (first.clone(), left)]);
            cuts(subject).into_iter().map(goals).collect()
        }
        _ => vec![with_goals(
            pattern.args.iter().cloned().zip(subject.args.iter().cloned()).collect(),
        )],
    }
}

fn assign(state: &State, unknown: u32, value: Expr, body: &Expr, subject: &Expr) -> Option<State> {
    let mut state = state.clone();
    body.ty.bind(&subject.ty, &mut state.types).then_some(())?;
    let mut values = vec![None; unknown as usize];
    values.push(Some(value));
    let patterns = state.goals.iter_mut().map(|(pattern, _)| pattern);
    for expr in patterns.chain(&mut state.values) {
        *expr = expr.instantiate(&[], &[], &values);
    }
    state.next_unknown += body.args.len() as u32;
    Some(state)
}

/// The subject's head over new unknowns.
fn imitation(types: &[Type], subject: &Expr, first_unknown: u32) -> Option<Expr> {
    let mut args = variables(types, subject.head.binds());
    match &subject.head {
        Head::Local(_) | Head::Bound(_) => return None,
        Head::Bind(binder) => args.push(Expr::leaf(Head::Bound(0), binder.variables[0].ty.clone())),
        _ => {}
    }
    let count = if subject.head.laws().assoc { 2 } else { subject.args.len() };
    let fresh =
        |(index, arg): (u32, &Expr)| Expr::new(Head::Unknown(index), args.clone(), arg.ty.clone());
    Some(subject.with_args((first_unknown..).zip(&subject.args[..count]).map(fresh)))
}

/// Every way to read `subject` as its operator applied to two arguments.
fn cuts(subject: &Expr) -> Vec<(Expr, Expr)> {
    let parts = subject.operands();
    let is_allowed = |mask: &u32| subject.head.laws().comm || (mask + 1).is_power_of_two();
    let side = |mask: u32| {
        let chosen = (0..parts.len()).filter(|at| mask >> at & 1 == 1);
        join(subject, &chosen.map(|at| parts[at]).collect::<Vec<_>>())
    };
    (1..(1 << parts.len()) - 1).filter(is_allowed).map(|mask| (side(mask), side(!mask))).collect()
}

fn join(like: &Expr, parts: &[&Expr]) -> Expr {
    match parts {
        [only] => (*only).clone(),
        _ => like.with_args(parts.iter().copied().cloned()),
    }
}

fn variables(types: &[Type], above: u32) -> Vec<Expr> {
    let indices = (above..above + types.len() as u32).rev();
    indices.zip(types).map(|(index, ty)| Expr::leaf(Head::Bound(index), ty.clone())).collect()
}

pub(crate) fn lambda(types: &[Type], body: Expr) -> Expr {
    let variables = types.iter().map(|ty| Variable { name: "v".into(), ty: ty.clone() });
    Expr::bind(BinderKind::Lambda, variables.collect(), body)
}
