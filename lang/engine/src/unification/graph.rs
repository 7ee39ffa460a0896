//! Terms and their types as one graph, whose nodes are merged by union-find.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Failure, same_head};
use crate::{Budget, Expr, Head, Problem, Type, TypeHead};

pub(super) type Id = usize;

#[derive(Clone, Copy)]
pub(super) enum Label<'a> {
    /// An expression, and the node of its type.
    Term(&'a Expr, Id),
    Type(&'a Type),
}

pub(super) struct Node<'a> {
    pub(super) label: Label<'a>,
    /// A term's arguments, then the types of the variables that it binds.
    pub(super) children: SmallVec<[Id; 2]>,
    parent: Id,
    weight: u32,
    /// At a root: a node of the class that is not an unknown.
    pub(super) structure: Option<Id>,
    /// At a root: the unknown that stands for the class.
    pub(super) leader: Option<Id>,
}

pub(super) struct Graph<'a> {
    pub(super) nodes: Vec<Node<'a>>,
    /// The node of each unknown that occurs.
    pub(super) unknowns: Vec<Option<Id>>,
    types: FxHashMap<&'a Type, Id>,
    type_unknowns: u32,
}

impl<'a> Graph<'a> {
    pub(super) fn new(problem: &Problem) -> Self {
        Graph {
            nodes: Vec::new(),
            unknowns: vec![None; problem.unknowns.len()],
            types: FxHashMap::default(),
            type_unknowns: problem.type_unknowns,
        }
    }

    pub(super) fn root(&mut self, mut id: Id) -> Id {
        while self.nodes[id].parent != id {
            self.nodes[id].parent = self.nodes[self.nodes[id].parent].parent;
            id = self.nodes[id].parent;
        }
        id
    }

    pub(super) fn equate(
        &mut self,
        left: &'a Expr,
        right: &'a Expr,
        budget: &mut Budget,
    ) -> Result<(), Box<Failure>> {
        // Each pair comes with the two terms to blame if it turns out to be a clash of types.
        let mut pending = vec![(self.add_term(left), self.add_term(right), (left, right))];
        while let Some((a, b, mut blamed)) = pending.pop() {
            budget.spend(1)?;
            let (a, b) = (self.root(a), self.root(b));
            if a == b {
                continue;
            }
            let structures = self.nodes[a].structure.zip(self.nodes[b].structure);
            let (first, second) = structures.unwrap_or((a, b));
            let (first, second) = (&self.nodes[first], &self.nodes[second]);
            if let (Label::Term(x, x_type), Label::Term(y, y_type)) = (first.label, second.label) {
                blamed = (x, y);
                pending.push((x_type, y_type, blamed));
            }
            if structures.is_some() {
                match (first.label, second.label) {
                    (Label::Term(x, _), Label::Term(y, _)) if same_head(x, y) => {}
                    (Label::Term(x, _), Label::Term(y, _)) => {
                        return Err(Failure::Symbols(x.clone(), y.clone()).into());
                    }
                    (Label::Type(x), Label::Type(y))
                        if x.head() == y.head() && x.args().len() == y.args().len() => {}
                    _ => return Err(Failure::Types(blamed.0.clone(), blamed.1.clone()).into()),
                }
                let children = first.children.iter().zip(&second.children);
                pending.extend(children.rev().map(|(&x, &y)| (x, y, blamed)));
            }
            self.merge(a, b);
        }
        Ok(())
    }

    /// `x = y` makes `y` the leader, as Variable Elimination does.
    fn merge(&mut self, left: Id, right: Id) {
        let (a, b) = (&self.nodes[left], &self.nodes[right]);
        let (structure, leader) = (a.structure.or(b.structure), b.leader.or(a.leader));
        let weight = a.weight + b.weight;
        let (child, root) = if a.weight < b.weight { (left, right) } else { (right, left) };
        self.nodes[child].parent = root;
        let root = &mut self.nodes[root];
        (root.structure, root.leader, root.weight) = (structure, leader, weight);
    }

    fn add_term(&mut self, expr: &'a Expr) -> Id {
        let label = Label::Term(expr, self.add_type(&expr.ty));
        if let Head::Unknown(index) = expr.head {
            let id = self.unknowns[index as usize].unwrap_or_else(|| self.add(label, None));
            self.unknowns[index as usize] = Some(id);
            return id;
        }
        let mut children: SmallVec<_> = expr.args.iter().map(|arg| self.add_term(arg)).collect();
        if let Head::Bind(binder) = &expr.head {
            children.extend(binder.variables.iter().map(|variable| self.add_type(&variable.ty)));
        }
        self.add(label, Some(children))
    }

    fn add_type(&mut self, ty: &'a Type) -> Id {
        if let Some(&id) = self.types.get(ty) {
            return id;
        }
        let children = match ty.head() {
            TypeHead::Parameter(index) if *index < self.type_unknowns => None,
            _ => Some(ty.args().iter().map(|arg| self.add_type(arg)).collect()),
        };
        let id = self.add(Label::Type(ty), children);
        self.types.insert(ty, id);
        id
    }

    /// An unknown has no list of children.
    fn add(&mut self, label: Label<'a>, children: Option<SmallVec<[Id; 2]>>) -> Id {
        let id = self.nodes.len();
        self.nodes.push(Node {
            label,
            structure: children.is_some().then_some(id),
            leader: children.is_none().then_some(id),
            children: children.unwrap_or_default(),
            parent: id,
            weight: 1,
        });
        id
    }
}
