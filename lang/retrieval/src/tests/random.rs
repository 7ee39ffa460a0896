//! Random components, and specs that are instances of them or nearly so.

use std::sync::Arc;

use fastrand::Rng;
use specmatch_engine::{BinderKind, Builtin, Expr, Head, Laws, Symbol, Type, Unknown, Variable};

use crate::{Argument, Contract, Entry, EntryKind, Instantiation, Mode, Query, Template};

pub(super) fn op(name: &str, laws: Laws, args: impl IntoIterator<Item = Expr>, ty: Type) -> Expr {
    Expr::new(Head::Op(Symbol::new("test", name, laws)), args, ty)
}

pub(super) fn int(head: Head) -> Expr {
    Expr::leaf(head, Type::int())
}

pub(super) fn lambda(arity: usize, body: Expr) -> Expr {
    Expr::bind(
        BinderKind::Lambda,
        vec![Variable { name: "v".into(), ty: Type::int() }; arity],
        body,
    )
}

/// The last argument is the one output.
fn arguments(inputs: usize) -> Vec<Argument> {
    let argument = |at| Argument {
        name: format!("a{at}").into(),
        ty: Type::int(),
        mode: if at < inputs { Mode::In } else { Mode::Out },
    };
    (0..=inputs).map(argument).collect()
}

fn locals(count: usize) -> Vec<Expr> {
    (0..count as u32).map(|index| int(Head::Local(index))).collect()
}

pub(super) struct Generator {
    pub(super) rng: Rng,
    parameters: Vec<Unknown>,
}

impl Generator {
    pub(super) fn new(seed: u64) -> Self {
        Generator { rng: Rng::with_seed(seed), parameters: Vec::new() }
    }

    fn parameter(&mut self, result: &Type, leaves: &[Expr]) -> Option<Expr> {
        let index = self.rng.usize(..2);
        let parameter =
            self.parameters.get(index).filter(|parameter| parameter.result == *result)?;
        let args: Vec<Expr> = (0..parameter.arguments.len()).map(|_| self.leaf(leaves)).collect();
        Some(Expr::new(Head::Unknown(index as u32), args, result.clone()))
    }

    fn leaf(&mut self, leaves: &[Expr]) -> Expr {
        let variable = self.rng.choice(leaves).filter(|_| self.rng.u32(..5) > 0);
        variable.cloned().unwrap_or_else(|| op("c", Laws::FREE, [], Type::int()))
    }

    pub(super) fn number(&mut self, leaves: &[Expr], depth: u32) -> Expr {
        match self.rng.u32(..8) {
            _ if depth == 0 => self.leaf(leaves),
            0 => op("f", Laws::FREE, [self.number(leaves, depth - 1)], Type::int()),
            1 | 2 => {
                let laws = [Laws::AC, Laws::AC, Laws::A][self.rng.usize(..3)];
                op("g", laws, [(); 2].map(|()| self.number(leaves, depth - 1)), Type::int())
            }
            3..6 => self.parameter(&Type::int(), leaves).unwrap_or_else(|| self.leaf(leaves)),
            _ => self.leaf(leaves),
        }
    }

    pub(super) fn conjunct(&mut self, leaves: &[Expr], depth: u32) -> Expr {
        if let Some(parameter) = self.parameter(&Type::bool(), leaves) {
            return parameter;
        }
        match self.rng.u32(..10) {
            0..3 => op("p", Laws::FREE, [self.number(leaves, depth)], Type::bool()),
            3..6 => Expr::formula(Builtin::Equal, [(); 2].map(|()| self.number(leaves, depth))),
            6 if depth > 0 => {
                let inner: Vec<Expr> = leaves
                    .iter()
                    .map(|leaf| leaf.shifted(1))
                    .chain([int(Head::Bound(0))])
                    .collect();
                let body = Expr::conjunction(self.conjuncts(&inner, 1..3, 0));
                Expr::bind(
                    BinderKind::Forall,
                    vec![Variable { name: "v".into(), ty: Type::int() }],
                    body,
                )
            }
            _ => Expr::formula(Builtin::Less, [(); 2].map(|()| self.number(leaves, depth))),
        }
    }

    fn conjuncts(
        &mut self,
        leaves: &[Expr],
        count: std::ops::Range<usize>,
        depth: u32,
    ) -> Vec<Expr> {
        (0..self.rng.usize(count)).map(|_| self.conjunct(leaves, depth)).collect()
    }

    pub(super) fn entry(&mut self, number: usize, most_parameters: usize) -> Arc<Entry> {
        let parameter = |_| Unknown {
            name: "P".into(),
            arguments: vec![Type::int(); self.rng.usize(..3)],
            result: if self.rng.bool() { Type::bool() } else { Type::int() },
        };
        self.parameters = (0..number % (most_parameters + 1)).map(parameter).collect();
        let inputs = self.rng.usize(1..3);
        let mut pre = self.conjuncts(&locals(inputs), 0..2, 1);
        let mut post = self.conjuncts(&locals(inputs + 1), 1..4, 1);
        // The index has a rule of its own for invariants, which chance alone seldom makes.
        if let Some(first) = self.parameters.first().filter(|first| first.result.is_bool())
            && self.rng.bool()
        {
            let of = |local| vec![int(Head::Local(local)); first.arguments.len()];
            pre.push(Expr::new(Head::Unknown(0), of(0), Type::bool()));
            post.push(Expr::new(Head::Unknown(0), of(inputs as u32), Type::bool()));
        }
        let parameters = std::mem::take(&mut self.parameters);
        Arc::new(Entry {
            name: format!("e{number}").into(),
            module: "test".into(),
            kind: EntryKind::Component,
            doc: format!("Word{} and word{}", self.rng.u32(..20), self.rng.u32(..20)),
            type_parameters: Vec::new(),
            template: Some(Arc::new(Template { parameters, ..Template::default() })),
            contract: Contract { arguments: arguments(inputs), pre, post },
            other_preconditions: Box::default(),
            body: None,
        })
    }

    /// An instance of `entry` that may assume more and ask less. With `spoil`, it also asks for
    /// something else, or assumes something less.
    pub(super) fn query(&mut self, entry: &Entry, spoil: bool) -> Query {
        let is_plain = self.rng.bool();
        let inputs = if is_plain { entry.contract.input_count() } else { self.rng.usize(1..3) };
        let mut own = locals(inputs);
        self.rng.shuffle(&mut own);
        let argument =
            |at: usize| Some(if is_plain { own[at].clone() } else { self.number(&own, 1) });
        let mut arguments_: Vec<_> = (0..entry.contract.input_count()).map(argument).collect();
        arguments_.push(Some(int(Head::Local(inputs as u32))));
        let value = |parameter: &Unknown| {
            let arity = parameter.arguments.len();
            let bound = (0..arity as u32).map(|index| int(Head::Bound(index)));
            let leaves: Vec<Expr> =
                bound.chain(own.iter().filter(|_| !is_plain).cloned()).collect();
            let body = match parameter.result.is_bool() {
                true => Expr::conjunction(self.conjuncts(&leaves, 1..3, 0)),
                false => self.number(&leaves, 1),
            };
            Some(lambda(arity, body))
        };
        let parameters = entry.parameters().iter().map(value).collect();
        let values = Instantiation { types: Vec::new(), arguments: arguments_, parameters };
        let [mut pre, mut post] = [&entry.contract.pre, &entry.contract.post].map(|clauses| {
            let instance = values.apply(&Expr::conjunction(clauses.iter().cloned()));
            instance.conjuncts().into_iter().cloned().collect::<Vec<Expr>>()
        });
        self.rng.shuffle(&mut post);
        if !is_plain {
            post.truncate(self.rng.usize(1..=post.len()));
            pre.extend(self.conjuncts(&own, 0..2, 0));
            post.extend(pre.last().filter(|_| self.rng.u32(..3) == 0).cloned());
        }
        if spoil && (self.rng.bool() || pre.pop().is_none()) {
            post.push(self.conjunct(&locals(inputs + 1), 0));
        }
        let contract = Contract { arguments: arguments(inputs), pre, post };
        Query { name: "query".into(), type_parameters: Vec::new(), contract, is_goal: false }
    }
}
