//! Turns a `match` into tests of one constructor each, so that neither the order of its cases nor
//! its use of `_` matters. A `let` leaves no trace: its value takes the place of its variable.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{BinderKind, Builtin, Expr, Name, Symbol, Type, Variable};

use super::lower::Value;
use super::tree::Shape;
use super::{Lowering, Typed};
use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::reader::prelude;
use crate::theory::{self, Logic, Mark, Symbols};

/// A case, with what remains to be tested. Subjects are positions in `Tree::subjects`.
#[derive(Clone)]
struct Row<'t> {
    tests: Vec<(usize, &'t Shape)>,
    bindings: Vec<(u32, usize)>,
    body: &'t Typed,
}

#[derive(Default)]
struct Tree {
    subjects: Vec<Value>,
    /// The subject that is a field, or a part of a tuple, of another.
    parts: FxHashMap<(usize, Result<usize, Symbol>), usize>,
}

impl Tree {
    fn add(&mut self, value: Value) -> usize {
        self.subjects.push(value);
        self.subjects.len() - 1
    }

    fn part(
        &mut self,
        whole: usize,
        key: Result<usize, Symbol>,
        make: impl FnOnce(&Expr) -> Expr,
    ) -> usize {
        let key = (whole, key);
        self.parts.get(&key).copied().unwrap_or_else(|| {
            let (expr, depth) = &self.subjects[whole];
            let part = self.add((make(expr), *depth));
            self.parts.insert(key, part);
            part
        })
    }
}

impl Lowering<'_> {
    pub(super) fn cases(
        &mut self,
        subject: &Typed,
        cases: &[(Shape, Typed)],
        ty: &Type,
    ) -> Outcome<Expr> {
        let mut tree = Tree::default();
        let subject = tree.add((self.expr(subject)?, self.depth));
        let rows = cases.iter().map(|(shape, body)| Row {
            tests: vec![(subject, shape)],
            bindings: Vec::new(),
            body,
        });
        self.decide(&mut tree, rows.collect(), ty, 0)
    }

    /// Leaves in `rows` only the tests that need a `match`.
    fn settle<'t>(&self, tree: &mut Tree, mut rows: Vec<Row<'t>>) -> Outcome<Vec<Row<'t>>> {
        let mut settled = Vec::new();
        rows.reverse();
        'rows: while let Some(mut row) = rows.pop() {
            let mut kept = Vec::new();
            row.tests.reverse();
            while let Some((subject, shape)) = row.tests.pop() {
                self.typer.fuel.spend(1)?;
                match shape {
                    Shape::Any => {}
                    Shape::Bind(id, _, inner) => {
                        row.bindings.push((*id, subject));
                        row.tests.push((subject, inner));
                    }
                    Shape::Fields(fields) => {
                        for (field, inner) in fields.iter().rev() {
                            self.typer.fuel.spend(tree.subjects[subject].0.nodes().count())?;
                            let key = Err(field.symbol.clone());
                            row.tests.push((
                                tree.part(subject, key, |record| field.project(record.clone())),
                                inner,
                            ));
                        }
                    }
                    Shape::Tuple(parts)
                        if parts.is_empty() || tree.subjects[subject].0.is(Builtin::Tuple) =>
                    {
                        for (at, inner) in parts.iter().enumerate().rev() {
                            row.tests.push((
                                tree.part(subject, Ok(at), |tuple| tuple.args[at].clone()),
                                inner,
                            ));
                        }
                    }
                    Shape::Or(choices) => {
                        for choice in choices.iter().rev() {
                            self.typer
                                .fuel
                                .spend(kept.len() + row.tests.len() + row.bindings.len() + 8)?;
                            let rest = row.tests.iter().rev().copied();
                            let tests = kept.iter().copied().chain([(subject, choice)]).chain(rest);
                            rows.push(Row { tests: tests.collect(), ..row.clone() });
                        }
                        continue 'rows;
                    }
                    Shape::Constructor(..) | Shape::Tuple(_) => kept.push((subject, shape)),
                }
            }
            settled.push(Row { tests: kept, ..row });
        }
        Ok(settled)
    }

    fn decide(
        &mut self,
        tree: &mut Tree,
        rows: Vec<Row<'_>>,
        ty: &Type,
        level: u32,
    ) -> Outcome<Expr> {
        let span = self.typer.fuel.span();
        let rows = self.settle(tree, rows)?;
        let first =
            rows.first().ok_or_else(|| Fault::error(span, "a `match` leaves out a case"))?;
        let Some(&(subject, _)) = first.tests.first() else {
            let mut bound = Vec::new();
            for &(id, subject) in &first.bindings {
                self.values.insert(id, (self.fetch(&tree.subjects[subject])?, self.depth));
                bound.push(id);
            }
            let body = self.part(first.body);
            bound.iter().for_each(|id| drop(self.values.remove(id)));
            return body;
        };
        if level > MAX_DEPTH {
            return Err(Fault::too_deep(span));
        }
        let mut args = vec![self.fetch(&tree.subjects[subject])?];
        let tested = args[0].ty.clone();
        let constructors = match self.typer.module.type_def(&tested).map(|def| &def.shape) {
            Some(theory::Shape::Variants(constructors)) => constructors.iter().map(Some).collect(),
            _ if tested.is_bool() => prelude().truth_values.iter().map(Some).collect(),
            _ => vec![None],
        };
        for constructor in constructors {
            self.typer
                .fuel
                .spend(rows.iter().map(|row| 1 + row.tests.len() + row.bindings.len()).sum())?;
            let variables = variables(&rows, subject, constructor, &tested);
            args.push(self.under(BinderKind::Lambda, variables, |lowering, values| {
                let parts: Vec<usize> = values.into_iter().map(|value| tree.add(value)).collect();
                let rows = rows.iter().filter_map(|row| row.given(subject, constructor, &parts));
                lowering.decide(tree, rows.collect(), ty, level + 1)
            })?);
        }
        let head = if tested.is_bool() {
            specmatch_engine::Head::Builtin(Builtin::If)
        } else {
            Mark::Match.head()
        };
        Ok(Expr::new(head, args, ty.clone()))
    }
}

/// The patterns for the arguments, if `shape` accepts `constructor`. `None` stands for a tuple.
fn arguments<'t>(shape: &'t Shape, constructor: Option<&Arc<Logic>>) -> Option<&'t [Shape]> {
    match (shape, constructor) {
        (Shape::Constructor(own, parts), Some(wanted)) if own.symbol == wanted.symbol => {
            Some(parts)
        }
        (Shape::Tuple(parts), None) => Some(parts),
        _ => None,
    }
}

/// A variable for each argument of `constructor`, named as the first case names it.
fn variables(
    rows: &[Row],
    subject: usize,
    constructor: Option<&Arc<Logic>>,
    ty: &Type,
) -> Vec<Variable> {
    let types = constructor.map_or(ty.args().to_vec(), |constructor| {
        let instance =
            |part: &Type| part.substitute(&|index| ty.args().get(index as usize).cloned());
        constructor.parameters.iter().map(instance).collect()
    });
    let tests = rows.iter().flat_map(|row| &row.tests).filter(|(own, _)| *own == subject);
    let written: Vec<&[Shape]> =
        tests.filter_map(|(_, shape)| arguments(shape, constructor)).collect();
    let name = |at: usize| {
        let named = written.iter().find_map(|parts| match &parts[at] {
            Shape::Bind(_, name, _) => Some(name.clone()),
            _ => None,
        });
        named.unwrap_or_else(|| Name::from("x"))
    };
    types.into_iter().enumerate().map(|(at, ty)| Variable { name: name(at), ty }).collect()
}

impl<'t> Row<'t> {
    /// What is left of this case once `subject` is known to be `constructor` applied to `parts`.
    fn given(
        &self,
        subject: usize,
        constructor: Option<&Arc<Logic>>,
        parts: &[usize],
    ) -> Option<Row<'t>> {
        let mut tests = Vec::new();
        for &(own, shape) in &self.tests {
            if own == subject {
                tests.extend(parts.iter().copied().zip(arguments(shape, constructor)?));
            } else {
                tests.push((own, shape));
            }
        }
        Some(Row { tests, bindings: self.bindings.clone(), body: self.body })
    }
}
