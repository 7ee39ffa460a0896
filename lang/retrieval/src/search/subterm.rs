//! Whether a pattern matches a part of a contract, modulo the laws.

use specmatch_engine::{
    Budget, Builtin, Constraint, Expr, Head, Laws, Matcher, Reach, Scope, Stop, Store, Symbol, Type,
};

use super::Pattern;
use crate::Entry;
use crate::index::head_key;

#[derive(Clone, Copy)]
pub(super) enum Occurrences {
    Anywhere,
    Conclusion,
}

impl Occurrences {
    pub(super) fn has(
        self,
        entry: &Entry,
        pattern: &Pattern,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let contract = &entry.contract;
        let post = Expr::conjunction(contract.post.iter().cloned());
        let mut finder = Finder::new(entry, pattern, budget);
        match self {
            Occurrences::Anywhere if contract.pre.is_empty() => finder.below(&post),
            Occurrences::Anywhere => {
                let pre = Expr::conjunction(contract.pre.iter().cloned());
                match contract.output_count() {
                    0 => finder.below(&Expr::formula(Builtin::Implies, [pre, post])),
                    _ => Ok(finder.below(&pre)? || finder.below(&post)?),
                }
            }
            Occurrences::Conclusion => {
                let conjuncts = post.conjuncts();
                let sides = conjuncts
                    .iter()
                    .filter(|part| part.is(Builtin::Iff))
                    .flat_map(|part| &part.args);
                for place in conjuncts.iter().copied().chain(sides) {
                    if finder.at(place, false)? {
                        return Ok(true);
                    }
                }
                Ok(post.is(Builtin::And) && finder.at(&post, true)?)
            }
        }
    }
}

struct Finder<'a> {
    entry: &'a Entry,
    /// With an unknown of its own in place of each hole.
    pattern: Expr,
    unknowns: u32,
    type_unknowns: u32,
    /// The entry's arguments, and then the variables of the binders that have been entered.
    locals: Vec<Type>,
    store: Store,
    budget: &'a mut Budget,
}

impl<'a> Finder<'a> {
    fn new(entry: &'a Entry, pattern: &Pattern, budget: &'a mut Budget) -> Self {
        let mut unknowns = pattern.unknowns.len() as u32;
        Finder {
            entry,
            pattern: fill_holes(&pattern.expr, &mut Vec::new(), &mut unknowns),
            unknowns,
            type_unknowns: pattern.type_unknowns,
            locals: entry.contract.arguments.iter().map(|argument| argument.ty.clone()).collect(),
            store: Store::default(),
            budget,
        }
    }

    fn below(&mut self, subject: &Expr) -> Result<bool, Stop> {
        if self.at(subject, true)? {
            return Ok(true);
        }
        if let Head::Bind(binder) = &subject.head {
            let mut variables = Vec::new();
            for variable in &binder.variables {
                variables
                    .push(Expr::leaf(Head::Local(self.locals.len() as u32), variable.ty.clone()));
                self.locals.push(variable.ty.clone());
            }
            return self.below(&subject.args[0].open(&variables));
        }
        for operand in subject.operands() {
            if self.below(operand)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// With `in_part`, an associative subject may have more operands than the pattern.
    fn at(&mut self, subject: &Expr, in_part: bool) -> Result<bool, Stop> {
        let is_flexible = matches!(self.pattern.head, Head::Unknown(_));
        if !is_flexible && head_key(&self.pattern.head) != head_key(&subject.head) {
            return Ok(false);
        }
        // The entry's own parameters are constants here.
        let subject = subject.rewrite(&mut |node, _| match node.head {
            Head::Unknown(index) => {
                let name = self.entry.parameters()[index as usize].name.clone();
                Expr { head: Head::Op(Symbol::new("", name, Laws::FREE)), ..node }
            }
            _ => node,
        });
        let margins: &[[bool; 2]] = match self.pattern.head.laws() {
            Laws::AC if in_part => &[[false, false], [false, true]],
            Laws::A if in_part => &[[false, false], [false, true], [true, false], [true, true]],
            _ => &[[false, false]],
        };
        for &[before, after] in margins {
            let margin =
                |offset| Expr::leaf(Head::Unknown(self.unknowns + offset), self.pattern.ty.clone());
            let parts =
                [before.then(|| margin(0)), Some(self.pattern.clone()), after.then(|| margin(1))];
            let pattern = if before || after {
                self.pattern.with_args(parts.into_iter().flatten())
            } else {
                self.pattern.clone()
            };
            if self.matches(&pattern, &subject)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn matches(&mut self, pattern: &Expr, subject: &Expr) -> Result<bool, Stop> {
        let mut matcher = Matcher::new(&mut self.store, self.budget);
        let types: Vec<_> = (0..self.type_unknowns).map(|_| matcher.new_type_unknown()).collect();
        let unknowns: Vec<_> =
            (0..self.unknowns + 2).map(|_| matcher.new_unknown(Reach::Everything)).collect();
        let store = matcher.store();
        let local = |(index, ty)| {
            let ty = store.import_type(ty, &[]);
            store.local(index, false, ty)
        };
        let locals: Vec<_> = (0..).zip(&self.locals).map(local).collect();
        let subject = store.import(subject, Scope { locals: &locals, ..Scope::default() });
        let pattern =
            store.import(pattern, Scope { types: &types, locals: &[], unknowns: &unknowns });
        matcher.require(Constraint::Equal { pattern, subject });
        if matcher.advance() { Ok(true) } else { matcher.stop().map_or(Ok(false), Err) }
    }
}

/// A hole may mention the variables bound above it, so its unknown takes them all.
fn fill_holes(expr: &Expr, bound: &mut Vec<Type>, next: &mut u32) -> Expr {
    if expr.head == Head::Hole {
        let variables = (0..)
            .zip(bound.iter().rev())
            .map(|(index, ty)| Expr::leaf(Head::Bound(index), ty.clone()));
        *next += 1;
        return Expr::new(Head::Unknown(*next - 1), variables, expr.ty.clone());
    }
    let outer = bound.len();
    if let Head::Bind(binder) = &expr.head {
        bound.extend(binder.variables.iter().map(|variable| variable.ty.clone()));
    }
    let filled = expr.with_args(expr.args.iter().map(|arg| fill_holes(arg, bound, next)));
    bound.truncate(outer);
    filled
}
