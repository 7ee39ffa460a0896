//! Unfolding the definitions that are not recursive.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use specmatch_engine::{Expr, Head, Span, Symbol};

use crate::{Contract, Definition};

/// The nodes that unfolding may add to one contract. Definitions can double at each level.
const MAX_GROWTH: usize = 100_000;
const MAX_TYPE_SIZE: u32 = 10_000;

#[derive(Debug, Default)]
pub struct Definitions {
    /// Each with a hash of everything that unfolding it reads.
    unfoldable: FxHashMap<Symbol, (Arc<Definition>, u64)>,
    /// Changes when any of them does.
    pub(crate) version: u64,
}

pub(crate) struct TooLarge;

impl Definitions {
    pub fn new(definitions: impl IntoIterator<Item = Arc<Definition>>) -> Self {
        let mut graph = DiGraph::<Arc<Definition>, ()>::new();
        let add =
            |definition: Arc<Definition>| (definition.symbol.clone(), graph.add_node(definition));
        let nodes: FxHashMap<Symbol, NodeIndex> = definitions.into_iter().map(add).collect();
        for &node in nodes.values() {
            let definition = graph[node].clone();
            for used in operators(&definition.body).filter_map(|symbol| nodes.get(symbol)) {
                graph.add_edge(node, *used, ());
            }
        }
        let mut result = Definitions::default();
        // What a definition uses comes before it.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            if let [node] = component[..]
                && !graph.contains_edge(node, node)
            {
                let definition = &graph[node];
                let stamp =
                    FxBuildHasher.hash_one((definition, result.stamp(operators(&definition.body))));
                result.version = result.version.wrapping_add(stamp);
                result.unfoldable.insert(definition.symbol.clone(), (definition.clone(), stamp));
            }
        }
        result
    }

    /// Changes when unfolding any of `symbols` would. Zero if none can be unfolded.
    pub(crate) fn stamp<'a>(&self, symbols: impl Iterator<Item = &'a Symbol>) -> u64 {
        let mut hasher = FxHasher::default();
        if !self.unfoldable.is_empty() {
            let stamps = symbols.filter_map(|symbol| self.unfoldable.get(symbol));
            stamps.for_each(|(_, stamp)| stamp.hash(&mut hasher));
        }
        hasher.finish()
    }

    pub(crate) fn clause_stamp<'a>(&self, clauses: impl Iterator<Item = &'a Expr>) -> u64 {
        self.stamp(clauses.flat_map(operators))
    }

    /// `None` if there is nothing to unfold.
    pub(crate) fn unfold_contract(
        &self,
        contract: &Contract,
    ) -> Result<Option<Contract>, TooLarge> {
        if self.clause_stamp(contract.clauses()) == 0 {
            return Ok(None);
        }
        let mut room = MAX_GROWTH;
        let mut unfold = |clauses: &[Expr]| -> Result<Vec<Expr>, TooLarge> {
            clauses.iter().map(|clause| self.unfold_within(clause, &mut room)).collect()
        };
        let (pre, post) = (unfold(&contract.pre)?, unfold(&contract.post)?);
        Ok(Some(Contract { arguments: contract.arguments.clone(), pre, post }))
    }

    pub(crate) fn unfold(&self, expr: &Expr) -> Result<Expr, TooLarge> {
        self.unfold_within(expr, &mut { MAX_GROWTH })
    }

    fn unfold_within(&self, expr: &Expr, room: &mut usize) -> Result<Expr, TooLarge> {
        // A match can give an associative operator any number of arguments; its definition has two.
        if let (Head::Op(symbol), [_, _, _, ..]) = (&expr.head, &expr.args[..])
            && symbol.laws().assoc
        {
            let (left, right) = expr.args.split_at(expr.args.len() / 2);
            let half = |args: &[Expr]| {
                if let [only] = args { only.clone() } else { expr.with_args(args.to_vec()) }
            };
            return self.unfold_within(&expr.with_args([half(left), half(right)]), room);
        }
        let args = expr.args.iter().map(|arg| self.unfold_within(arg, room));
        let args = args.collect::<Result<Vec<Expr>, TooLarge>>()?;
        let definition = match &expr.head {
            Head::Op(symbol) => self.unfoldable.get(symbol),
            _ => None,
        };
        let Some((definition, _)) = definition else { return Ok(expr.with_args(args)) };
        let mut types = Vec::new();
        definition.body.ty.bind(&expr.ty, &mut types);
        for (parameter, arg) in definition.parameters.iter().zip(&args) {
            parameter.ty.bind(&arg.ty, &mut types);
        }
        if types.iter().flatten().any(|ty| ty.size() > MAX_TYPE_SIZE) {
            return Err(TooLarge);
        }
        *room = room.checked_sub(1).ok_or(TooLarge)?;
        let body = self.unfold_within(&definition.body.instantiate(&types, &[], &[]), room)?;
        let sizes: Vec<usize> = args.iter().map(|arg| arg.nodes().count()).collect();
        let size = |node: &Expr| {
            if let Head::Local(index) = node.head { sizes[index as usize] } else { 1 }
        };
        let growth = body.nodes().map(size).sum::<usize>().saturating_sub(sizes.iter().sum());
        *room = room.checked_sub(growth).ok_or(TooLarge)?;
        let placed = body.rewrite(&mut |node, _| Expr {
            span: if node.head == Head::Hole { Span::default() } else { expr.span },
            ..node
        });
        Ok(placed.instantiate(&[], &args.into_iter().map(Some).collect::<Vec<_>>(), &[]))
    }
}

pub(crate) fn operators(expr: &Expr) -> impl Iterator<Item = &Symbol> {
    expr.nodes().filter_map(|node| match &node.head {
        Head::Op(symbol) => Some(symbol),
        _ => None,
    })
}
