//! Checks the merged graph for cycles and escaping variables, and reads the unifier from it.

use std::sync::Arc;

use super::graph::{Graph, Id, Label};
use super::{Failure, Substitution, Unifier};
use crate::{Budget, Expr, Head, Stop, Type};

/// Past either bound, the unifier is given in triangular form.
const MAX_NODES: u64 = 1_000_000;
const MAX_DEPTH: u32 = 5_000;

/// What is known of a class once everything below it has been visited.
#[derive(Clone, Default)]
struct Summary {
    size: u64,
    depth: u32,
    /// How many binders it needs above it.
    loose: u32,
    has_local: bool,
    /// The value of a class of types.
    ty: Option<Type>,
}

struct Reader<'a> {
    graph: Graph<'a>,
    /// By root.
    summaries: Vec<Option<Summary>>,
    entered: Vec<bool>,
}

pub(super) fn unifier(graph: Graph<'_>, budget: &mut Budget) -> Result<Unifier, Box<Failure>> {
    let (count, unknowns) = (graph.nodes.len(), graph.unknowns.clone());
    let mut reader = Reader { graph, summaries: vec![None; count], entered: vec![false; count] };
    for id in unknowns.iter().flatten().copied().chain(0..count) {
        reader.visit(id, budget)?;
    }
    let (mut size, mut depth) = (0u64, 0);
    for (index, id) in unknowns.iter().enumerate() {
        let Some(root) = id.map(|id| reader.graph.root(id)) else { continue };
        let summary = reader.summary(root).clone();
        if summary.loose > 0 || summary.has_local {
            return Err(Failure::Escapes(index as u32, reader.term(root).clone()).into());
        }
        (size, depth) = (size.saturating_add(summary.size), depth.max(summary.depth));
    }
    // A large problem may have a unifier as large as itself.
    let triangular = size > MAX_NODES.max(2 * count as u64) || depth > MAX_DEPTH;
    let mut values = Vec::new();
    for id in unknowns {
        values.push(id.map(|id| reader.value(id, triangular, budget)).transpose()?.flatten());
    }
    Ok(Unifier { values: Substitution::new(values), triangular })
}

impl<'a> Reader<'a> {
    /// Summarises the class of `start` and all below it. Chains can be long, so it keeps a stack.
    fn visit(&mut self, start: Id, budget: &mut Budget) -> Result<(), Box<Failure>> {
        let mut path: Vec<(Id, usize)> = Vec::new();
        let mut next = Some(start);
        loop {
            budget.spend(1)?;
            if let Some(root) = next.map(|id| self.graph.root(id))
                && self.summaries[root].is_none()
            {
                if std::mem::replace(&mut self.entered[root], true) {
                    return Err(self.cycle(path.iter().map(|it| it.0).skip_while(|&id| id != root)));
                }
                path.push((root, 0));
            }
            let Some((root, position)) = path.last_mut() else { return Ok(()) };
            next = self.graph.nodes[self.representative(*root)].children.get(*position).copied();
            *position += 1;
            if next.is_none() {
                self.summaries[*root] = Some(self.summarise(*root));
                path.pop();
            }
        }
    }

    fn cycle(&self, mut classes: impl Iterator<Item = Id>) -> Box<Failure> {
        let occurs =
            classes.find_map(|root| match self.graph.nodes[self.graph.nodes[root].leader?].label {
                Label::Term(&Expr { head: Head::Unknown(index), .. }, _) => {
                    Some(Failure::Occurs(index, self.term(root).clone()))
                }
                _ => None,
            });
        Box::new(occurs.unwrap_or(Failure::CyclicType))
    }

    fn summarise(&mut self, root: Id) -> Summary {
        let node = &self.graph.nodes[self.representative(root)];
        let (label, children) = (node.label, node.children.clone());
        let mut summary = Summary { size: 1, ..Summary::default() };
        let mut types = Vec::new();
        for child in children {
            let child = self.summary(child);
            summary.size = summary.size.saturating_add(child.size);
            summary.depth = summary.depth.max(child.depth + 1);
            summary.loose = summary.loose.max(child.loose);
            summary.has_local |= child.has_local;
            types.extend(child.ty.clone());
        }
        match label {
            Label::Type(ty) => summary.ty = Some(Type::new(ty.head().clone(), types)),
            Label::Term(expr, _) => match expr.head {
                Head::Local(_) => summary.has_local = true,
                Head::Bound(index) => summary.loose = index + 1,
                _ => summary.loose = summary.loose.saturating_sub(expr.head.binds()),
            },
        }
        summary
    }

    fn representative(&self, root: Id) -> Id {
        let class = &self.graph.nodes[root];
        class.structure.or(class.leader).unwrap_or(root)
    }

    fn summary(&mut self, id: Id) -> &Summary {
        let root = self.graph.root(id);
        self.summaries[root].as_ref().expect("children are visited before their parents")
    }

    fn term(&self, root: Id) -> &'a Expr {
        match self.graph.nodes[self.representative(root)].label {
            Label::Term(expr, _) => expr,
            Label::Type(_) => unreachable!("terms are merged only with terms"),
        }
    }

    /// What the unknown at `id` is bound to, if anything.
    fn value(
        &mut self,
        id: Id,
        triangular: bool,
        budget: &mut Budget,
    ) -> Result<Option<Expr>, Stop> {
        let root = self.graph.root(id);
        let class = &self.graph.nodes[root];
        let node = match class.leader == Some(id) {
            true => class.structure,
            false => Some(self.spokesman(root, triangular)),
        };
        node.map(|node| self.build(node, triangular, budget)).transpose()
    }

    /// The node that is written where the class is used. Triangular form names a class by its
    /// unknown, so that it writes each node of the problem at most once.
    fn spokesman(&self, root: Id, triangular: bool) -> Id {
        let leader = self.graph.nodes[root].leader.filter(|_| triangular);
        leader.unwrap_or_else(|| self.representative(root))
    }

    fn build(&mut self, id: Id, triangular: bool, budget: &mut Budget) -> Result<Expr, Stop> {
        budget.spend(1)?;
        let Label::Term(expr, ty) = self.graph.nodes[id].label else {
            unreachable!("the arguments of a term are terms")
        };
        let children = self.graph.nodes[id].children.clone();
        let (args, variable_types) = children.split_at(expr.args.len());
        let mut built = Vec::with_capacity(args.len());
        for &arg in args {
            let root = self.graph.root(arg);
            let keeps_own_node = triangular && self.graph.nodes[root].leader.is_none();
            let node = if keeps_own_node { arg } else { self.spokesman(root, triangular) };
            built.push(self.build(node, triangular, budget)?);
        }
        let mut result = expr.with_args(built);
        result.ty = self.summary(ty).ty.clone().unwrap_or(result.ty);
        if let Head::Bind(binder) = &mut result.head {
            for (variable, &id) in Arc::make_mut(binder).variables.iter_mut().zip(variable_types) {
                let summary = self.summary(id);
                budget.spend(summary.size)?;
                variable.ty = summary.ty.clone().unwrap_or_else(|| variable.ty.clone());
            }
        }
        Ok(result)
    }
}
