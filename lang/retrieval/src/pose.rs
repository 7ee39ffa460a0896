//! Putting "does this entry fit this query" to the matcher, as one system of constraints.

use specmatch_engine::{
    BinderKind, Budget, Constraint, Expr, Head, Matcher, Meta, Reach, Scope, Sources, Stop, Term,
    Type, TypeId, Unknown, Variable,
};

use crate::subject::{Pair, Session};
use crate::{Argument, Instantiation, Kind, Mode};

/// Steps for looking at other instantiations once there is one.
const ALTERNATIVE_STEPS: u64 = 20_000;

#[derive(Clone, Copy)]
pub(crate) struct Strategy {
    pub(crate) kind: Kind,
    /// Each input of the entry gets an input of the query of its own, as in an exact match.
    pub(crate) pairs_inputs: bool,
    /// How many conjuncts may be missing.
    pub(crate) skips: u32,
    /// The most solutions to take. With 1, the search does not look whether there are more.
    pub(crate) count: usize,
}

pub(crate) struct Solutions {
    /// Each has an instantiation for each pair.
    pub(crate) found: Vec<Vec<Instantiation>>,
    /// Why there may be more.
    pub(crate) stop: Option<Stop>,
}

/// The unknowns of one pair.
struct Unknowns {
    types: Vec<TypeId>,
    arguments: Vec<Meta>,
    locals: Vec<Term>,
}

impl Session<'_> {
    /// Solves all `pairs` with one instantiation of their template. `given` fixes values for the first.
    pub(crate) fn solve(
        &mut self,
        pairs: &[Pair<'_, '_>],
        strategy: Strategy,
        given: Option<&Instantiation>,
        budget: &mut Budget,
    ) -> Solutions {
        let mut solutions = Solutions { found: Vec::new(), stop: None };
        if !pairs.iter().all(|&pair| has_room(pair, strategy)) {
            return solutions;
        }
        let mut matcher = Matcher::new(&mut self.store, budget);
        let template = pairs[0].entry.template.as_deref();
        // The members of a group have no inputs in common for a parameter to mention.
        let is_closed = strategy.kind == Kind::Exact || pairs.len() > 1;
        let reach = if is_closed { Reach::Nothing } else { Reach::Inputs };
        let parameters: Vec<Meta> =
            pairs[0].entry.parameters().iter().map(|_| matcher.new_unknown(reach)).collect();
        let shared = template.map_or(0, |template| template.type_parameter_count);
        let shared: Vec<TypeId> = (0..shared).map(|_| matcher.new_type_unknown()).collect();
        let unknowns: Vec<Unknowns> =
            pairs.iter().map(|&pair| declare(&mut matcher, pair, &shared, strategy)).collect();
        if let Some(given) = given {
            fix(&mut matcher, pairs[0], &unknowns[0], &parameters, given);
        }
        for (&pair, unknowns) in pairs.iter().zip(&unknowns) {
            let scope =
                Scope { types: &unknowns.types, locals: &unknowns.locals, unknowns: &parameters };
            require_contract(&mut matcher, pair, scope, strategy.kind);
        }
        matcher.allow_skips(strategy.skips);
        if strategy.pairs_inputs {
            matcher.prefer_arguments();
        }
        while matcher.advance() {
            if solutions.found.len() == strategy.count {
                solutions.stop = Some(Stop::Limit);
                return solutions;
            }
            let read = |unknowns| read(&mut matcher, unknowns, &parameters, &self.sources);
            solutions.found.push(unknowns.iter().map(read).collect());
            if strategy.count == 1 {
                solutions.stop = Some(Stop::Limit);
                return solutions;
            }
            matcher.tighten_budget(ALTERNATIVE_STEPS);
        }
        solutions.stop = matcher.stop();
        solutions
    }
}

/// Whether the numbers of arguments allow a solution.
fn has_room(Pair { contract, subject, .. }: Pair<'_, '_>, strategy: Strategy) -> bool {
    let (ours, theirs) = (contract.input_count(), subject.contract.input_count());
    contract.output_count() == subject.contract.output_count()
        && (strategy.kind != Kind::Exact || ours == theirs)
        && (!strategy.pairs_inputs || ours <= theirs)
}

/// Makes the unknowns for a pair's types and arguments, and requires the arguments to pair up.
fn declare(
    matcher: &mut Matcher<'_>,
    pair: Pair<'_, '_>,
    shared: &[TypeId],
    strategy: Strategy,
) -> Unknowns {
    let Pair { entry, contract, subject, .. } = pair;
    let mut types = shared.to_vec();
    types.resize_with(entry.type_parameters.len(), || matcher.new_type_unknown());
    let (mut arguments, mut locals) = (Vec::new(), Vec::new());
    for argument in &contract.arguments {
        let meta = matcher.new_unknown(if argument.is_input() {
            Reach::Inputs
        } else {
            Reach::Everything
        });
        let ty = matcher.store().import_type(&argument.ty, &types);
        arguments.push(meta);
        locals.push(matcher.store().unknown(meta, ty));
    }
    let classes = [Mode::Out, Mode::Updates(0), Mode::In];
    let is_paired = strategy.kind == Kind::Exact || strategy.pairs_inputs;
    for class in classes.into_iter().filter(|&class| class != Mode::In || is_paired) {
        let patterns = of_class(matcher, class, &contract.arguments, &locals);
        let subjects = of_class(matcher, class, &subject.contract.arguments, &subject.locals);
        if !patterns.is_empty() || !subjects.is_empty() {
            matcher.require(Constraint::Pairs {
                patterns: &patterns,
                subjects: &subjects,
                onto: class != Mode::In,
            });
        }
    }
    Unknowns { types, arguments, locals }
}

/// The terms of the arguments whose mode is like `class`. A final state comes with its input.
fn of_class(
    matcher: &mut Matcher<'_>,
    class: Mode,
    arguments: &[Argument],
    terms: &[Term],
) -> Vec<Term> {
    let term = |(argument, &term): (&Argument, &Term)| match (class, argument.mode) {
        (Mode::Updates(_), Mode::Updates(input)) => {
            Some(matcher.store().tuple(&[terms[input as usize], term]))
        }
        _ => (argument.mode == class).then_some(term),
    };
    arguments.iter().zip(terms).filter_map(term).collect()
}

fn require_contract(matcher: &mut Matcher<'_>, pair: Pair<'_, '_>, scope: Scope<'_>, kind: Kind) {
    let Pair { contract, subject, .. } = pair;
    let store = matcher.store();
    let [pre, post] = [&contract.pre, &contract.post].map(|clauses| {
        let clauses: Vec<Term> = clauses.iter().map(|clause| store.import(clause, scope)).collect();
        store.conjunction(&clauses)
    });
    if kind == Kind::Exact {
        matcher.require(Constraint::SameConjuncts { pattern: pre, subject: subject.pre });
        matcher.require(Constraint::SameConjuncts { pattern: post, subject: subject.post });
    } else {
        let wanted = if kind == Kind::PlugIn { subject.post } else { subject.unassumed };
        matcher.require(Constraint::Within { pattern: pre, subject: subject.pre });
        matcher.require(Constraint::Covers { pattern: post, subject: wanted });
    }
}

/// Requires each unknown for which `given` has a value to have that value.
fn fix(
    matcher: &mut Matcher<'_>,
    pair: Pair<'_, '_>,
    unknowns: &Unknowns,
    parameters: &[Meta],
    given: &Instantiation,
) {
    let ours = Scope { types: &unknowns.types, locals: &unknowns.locals, unknowns: parameters };
    let theirs = Scope { locals: &pair.subject.locals, ..Scope::default() };
    let mut equate = |pattern: Expr, value: &Expr| {
        let (pattern, subject) =
            (matcher.store().import(&pattern, ours), matcher.store().import(value, theirs));
        matcher.require(Constraint::Equal { pattern, subject });
    };
    for (index, ty) in (0..).zip(&given.types) {
        let witness = |ty| Expr::leaf(Head::Builtin(specmatch_engine::Builtin::Tuple), ty);
        ty.iter().for_each(|ty| equate(witness(Type::parameter(index)), &witness(ty.clone())));
    }
    for ((index, argument), value) in (0..).zip(&pair.contract.arguments).zip(&given.arguments) {
        value
            .iter()
            .for_each(|value| equate(Expr::leaf(Head::Local(index), argument.ty.clone()), value));
    }
    for ((index, parameter), value) in (0..).zip(pair.entry.parameters()).zip(&given.parameters) {
        let Some(value) = value else { continue };
        let applied = |args| Expr::new(Head::Unknown(index), args, parameter.result.clone());
        let types = match value.ty.args().split_last() {
            Some((result, arguments)) if !parameter.arguments.is_empty() => (arguments, result),
            _ => (&[][..], &value.ty),
        };
        equate(
            over_variables(parameter, &parameter.arguments, applied),
            &over_variables(parameter, types.0, |args| value.apply(&args, types.1)),
        );
    }
}

/// `fun x, y :: body([x, y])`, with a variable of each of `types`.
fn over_variables(
    parameter: &Unknown,
    types: &[Type],
    body: impl FnOnce(Vec<Expr>) -> Expr,
) -> Expr {
    let indices = (0..types.len() as u32).rev();
    let args = indices.zip(types).map(|(index, ty)| Expr::leaf(Head::Bound(index), ty.clone()));
    let variables =
        types.iter().map(|ty| Variable { name: parameter.name.clone(), ty: ty.clone() });
    Expr::bind(BinderKind::Lambda, variables.collect(), body(args.collect()))
}

fn read(
    matcher: &mut Matcher<'_>,
    unknowns: &Unknowns,
    parameters: &[Meta],
    sources: &Sources<'_>,
) -> Instantiation {
    Instantiation {
        types: unknowns.types.iter().map(|&ty| matcher.type_value(ty)).collect(),
        arguments: unknowns.arguments.iter().map(|&meta| matcher.expr(meta, sources)).collect(),
        parameters: parameters.iter().map(|&meta| matcher.expr(meta, sources)).collect(),
    }
}
