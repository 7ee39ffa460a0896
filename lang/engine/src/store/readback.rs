//! From the value of an unknown back to an expression that reads as the subject was written.
//!
//! Interning forgets operand order, variable names and spelling. With its arguments put back, each
//! part of a value is a part of the subject, and that part's source says how to write it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Kind, Store, Term, TypeId};
use crate::{Binder, BinderKind, Expr, Head, Name, Spelling, Variable};

/// Where the terms of a subject came from.
#[derive(Default)]
pub struct Sources<'e> {
    first: FxHashMap<Term, &'e Expr>,
    terms: FxHashMap<*const Expr, Term>,
    /// For an operand of an associative operator, the first application that has it.
    parents: FxHashMap<(Kind, Term), &'e Expr>,
    bound_names: FxHashMap<*const Expr, &'e Name>,
    in_scope: Vec<&'e Name>,
    local_names: FxHashMap<Term, Name>,
    unicode: bool,
}

impl<'e> Sources<'e> {
    pub fn name_local(&mut self, local: Term, name: Name) {
        self.local_names.entry(local).or_insert(name);
    }

    pub(super) fn reserve(&mut self, nodes: usize) {
        self.first.reserve(nodes);
        self.terms.reserve(nodes);
    }

    pub(super) fn enter(&mut self, binder: &'e Binder) {
        self.in_scope.extend(binder.variables.iter().map(|variable| &variable.name));
    }

    pub(super) fn note_term(&mut self, term: Term, expr: &'e Expr) {
        self.first.entry(term).or_insert(expr);
    }

    pub(super) fn leave(&mut self, expr: &'e Expr, term: Term, kind: Kind) {
        self.in_scope.truncate(self.in_scope.len() - expr.head.binds() as usize);
        self.note_term(term, expr);
        self.terms.insert(expr, term);
        self.unicode |= expr.spelling.unicode;
        if let Head::Bound(index) = expr.head
            && let Some(name) = self.in_scope.iter().rev().nth(index as usize)
        {
            self.bound_names.insert(expr, name);
        }
        if expr.head.laws().assoc {
            for operand in expr.operands() {
                self.parents.entry((kind, self.terms[&(operand as *const Expr)])).or_insert(expr);
            }
        }
    }

    fn term(&self, expr: &Expr) -> Option<Term> {
        self.terms.get(&(expr as *const Expr)).copied()
    }

    /// The source of `term`, or of an associative application that it is a part of.
    pub(crate) fn find(&self, store: &Store, term: Term) -> Option<&'e Expr> {
        let within = |part: &Term| self.parents.get(&(store.kind(term), *part));
        self.first.get(&term).or_else(|| store.args(term).iter().find_map(within)).copied()
    }
}

/// An operand in the source, and the application that holds it directly.
#[derive(Clone, Copy)]
struct Place<'e> {
    position: usize,
    operand: &'e Expr,
    parent: &'e Expr,
}

type Places<'e> = SmallVec<[Place<'e>; 1]>;

struct Reader<'a, 'e> {
    store: &'a mut Store,
    sources: &'a Sources<'e>,
    args: &'a [Term],
    names: Vec<Option<Name>>,
    filled: FxHashMap<(Term, u32), Term>,
}

impl Store {
    /// `value` as an expression: a lambda if the unknown takes arguments. `args` are those of one
    /// of its occurrences.
    pub(crate) fn read_back(&mut self, value: Term, args: &[Term], sources: &Sources<'_>) -> Expr {
        let names = args.iter().map(|arg| sources.local_names.get(arg).cloned()).collect();
        let mut reader = Reader { store: self, sources, args, names, filled: FxHashMap::default() };
        let body = reader.read(value, None, 0);
        let mut variables: Vec<Variable> = Vec::new();
        for (slot, name) in reader.names.iter().enumerate() {
            let is_free = |name: &Name| variables.iter().all(|other| other.name != *name);
            let name = name.clone().filter(is_free).unwrap_or_else(|| {
                let mut names = (0..).map(|round| spare_name(slot + round));
                let unused =
                    |name: &Name| is_free(name) && !reader.names.contains(&Some(name.clone()));
                names.find(unused).unwrap_or_default()
            });
            variables.push(Variable {
                name,
                ty: reader.store.types.export(reader.store.ty(args[slot])),
            });
        }
        let mut function = Expr::bind(BinderKind::Lambda, variables, body);
        function.spelling.unicode |= sources.unicode && !args.is_empty();
        function
    }
}

fn spare_name(number: usize) -> Name {
    let letter = ["x", "y", "z", "u", "v", "w"][number % 6];
    if number < 6 { letter.into() } else { format!("{letter}{}", number / 6).into() }
}

impl<'e> Reader<'_, 'e> {
    /// As `Store::fill`, but remembered, since every node of the value asks for it.
    fn fill(&mut self, value: Term, depth: u32) -> Term {
        let (kind, ty) = (self.store.kind(value), self.store.ty(value));
        if !self.store.node(value).has_slot || matches!(kind, Kind::Slot(_)) {
            return self.store.fill(value, self.args, depth);
        }
        if let Some(&term) = self.filled.get(&(value, depth)) {
            return term;
        }
        let inner = depth + self.store.binds(kind);
        let mut args = self.store.args(value).to_vec();
        args.iter_mut().for_each(|arg| *arg = self.fill(*arg, inner));
        let term = self.store.make(kind, ty, &args);
        self.filled.insert((value, depth), term);
        term
    }

    fn read(&mut self, value: Term, source: Option<&'e Expr>, depth: u32) -> Expr {
        let filled = self.fill(value, depth);
        let source = source
            .filter(|source| self.sources.term(source) == Some(filled))
            .or_else(|| self.sources.find(self.store, filled));
        let kind = self.store.kind(value);
        let head = match kind {
            Kind::Builtin(builtin) => Head::Builtin(builtin),
            Kind::Op { id, .. } => self.store.heads[id as usize].clone(),
            Kind::Local { index, .. } => Head::Local(index),
            Kind::Bound(index) => Head::Bound(index),
            Kind::Bind(binder, _) => return self.read_binder(value, binder, source, depth),
            Kind::Slot(slot) => {
                let name = source.and_then(|source| self.sources.bound_names.get(&(source as _)));
                let known = &mut self.names[slot as usize];
                *known = known.take().or_else(|| name.map(|&name| name.clone()));
                let index = depth + self.args.len() as u32 - 1 - slot;
                return Expr::leaf(
                    Head::Bound(index),
                    self.store.types.export(self.store.ty(value)),
                );
            }
            Kind::Hole(_) | Kind::Meta(_) | Kind::Void => Head::Hole,
        };
        let mut node = Expr::leaf(head, self.store.types.export(self.store.ty(value)));
        match source {
            Some(source) => (node.span, node.spelling) = (source.span, source.spelling),
            None => node.spelling.unicode = self.sources.unicode,
        }
        let args = self.store.args(value).to_vec();
        if kind.laws().assoc || kind.laws().comm {
            return self.read_operands(node, kind, &args, source, depth);
        }
        let read = |(at, &arg): (usize, &Term)| {
            self.read(arg, source.and_then(|source| source.args.get(at)), depth)
        };
        node.args = args.iter().enumerate().map(read).collect();
        node
    }

    fn read_operands(
        &mut self,
        mut node: Expr,
        kind: Kind,
        args: &[Term],
        source: Option<&'e Expr>,
        depth: u32,
    ) -> Expr {
        let mut places = source.map(|source| self.places(source)).unwrap_or_default();
        let mut operands: Vec<(Option<Place<'e>>, Expr)> = Vec::new();
        for &arg in args {
            let filled = self.fill(arg, depth);
            let parts = if kind.laws().assoc { self.store.parts(kind, &filled) } else { &[filled] };
            let taken = parts.iter().filter_map(|part| places.get_mut(part)?.pop());
            let place = taken.min_by_key(|place| place.position);
            operands.push((place, self.read(arg, place.map(|place| place.operand), depth)));
        }
        if kind.laws().comm {
            operands.sort_by_key(|(place, _)| place.map_or(usize::MAX, |place| place.position));
        }
        // A chain or a literal keeps its short form only if all of it is here, in its order.
        let mut rebuilt = Vec::new();
        let (places, operands): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
        let mut operands = operands.into_iter();
        let runs = places.chunk_by(|left, right| {
            left.zip(*right).is_some_and(|(left, right)| {
                std::ptr::eq(left.parent, right.parent) && left.position + 1 == right.position
            })
        });
        for run in runs {
            let parts = operands.by_ref().take(run.len());
            match run[0].map(|place| place.parent) {
                Some(parent) if parent.spelling.contracted && parent.args.len() == run.len() => {
                    rebuilt.push(Expr { spelling: parent.spelling, ..node.with_args(parts) });
                }
                _ => rebuilt.extend(parts),
            }
        }
        if rebuilt.len() == 1 {
            return rebuilt.remove(0);
        }
        node.spelling.contracted = false;
        node.args = rebuilt.into();
        node
    }

    /// The places of each operand of `source`, the first one last.
    fn places(&self, source: &'e Expr) -> FxHashMap<Term, Places<'e>> {
        let mut places = FxHashMap::<Term, Places<'e>>::default();
        let mut pending: Vec<_> = source.args.iter().map(|arg| (arg, source)).collect();
        let mut position = usize::MAX / 2;
        while let Some((operand, parent)) = pending.pop() {
            if source.head.laws().assoc && operand.head == source.head {
                pending.extend(operand.args.iter().map(|arg| (arg, operand)));
            } else if let Some(term) = self.sources.term(operand) {
                position -= 1;
                places.entry(term).or_default().push(Place { position, operand, parent });
            }
        }
        places
    }

    fn read_binder(
        &mut self,
        value: Term,
        kind: BinderKind,
        source: Option<&'e Expr>,
        depth: u32,
    ) -> Expr {
        let written = source.and_then(|source| match &source.head {
            Head::Bind(binder) => Some((&binder.variables, &source.args[0])),
            _ => None,
        });
        let written_body = written.and_then(|(_, body)| self.sources.term(body));
        // `forall x, y` was interned as two binders.
        let (mut body, mut types) = (value, Vec::<TypeId>::new());
        while let Kind::Bind(inner, variables) = self.store.kind(body) {
            let is_done = written_body.is_none()
                || written_body == Some(self.fill(body, depth + types.len() as u32));
            if inner != kind || (!types.is_empty() && is_done) {
                break;
            }
            types.extend_from_slice(self.store.types.args(variables));
            body = self.store.args(body)[0];
        }
        let names = written.map_or(&[][..], |(variables, _)| variables);
        let variables = types.iter().enumerate().map(|(at, &ty)| Variable {
            name: match (names.len() + at).checked_sub(types.len()) {
                Some(at) => names[at].name.clone(),
                None => spare_name(self.args.len() + depth as usize + at),
            },
            ty: self.store.types.export(ty),
        });
        let head = Head::Bind(Arc::new(Binder { kind, variables: variables.collect() }));
        let body = self.read(body, written.map(|(_, body)| body), depth + types.len() as u32);
        let mut node = Expr::new(head, [body], self.store.types.export(self.store.ty(value)));
        node.spelling = source.map_or(Spelling::default(), |source| source.spelling);
        // The short form of a lambda is an operator's name, which only an unchanged body has.
        node.spelling.contracted &= !self.store.node(value).has_slot;
        node
    }
}
