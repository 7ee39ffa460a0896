//! Ait-Moussa's rules, with each choice read off a known solution.
//!
//! `Simplify` has a variant for each set of laws, which first regroups the subject. An unknown
//! with no arguments takes its value at once by Kutsia's `Elimination`, where the paper imitates
//! one symbol at a time.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::system::{Equation, Move, System, resolve};
use crate::unification::{same_head, with_single_binders};
use crate::{BinderKind, Expr, Head, Laws, Scope, Stop, Store, Term, Type, Variable};

/// What a wrong solution leads to.
const MISMATCH: Move = Move::Fail("Symbol Clash");

pub(super) struct Guide {
    /// The solution, extended to the unknowns that imitation introduces.
    wanted: Vec<Option<Expr>>,
    store: Store,
    locals: Vec<Term>,
}

impl Guide {
    pub(super) fn new(solution: &[Option<Expr>]) -> Self {
        let wanted = solution.iter().map(|value| value.as_ref().map(with_single_binders));
        Guide { wanted: wanted.collect(), store: Store::default(), locals: Vec::new() }
    }

    pub(super) fn step(
        &mut self,
        system: &mut System,
        (pattern, subject): &Equation,
    ) -> Result<Move, Stop> {
        Ok(match pattern.head {
            Head::Unknown(index) if pattern.args.is_empty() => {
                Move::Solve("Elimination", index, subject.clone())
            }
            Head::Unknown(index) => self.choose(system, index),
            _ if pattern.head.laws() != Laws::FREE && pattern.head == subject.head => {
                self.regroup(system, pattern, subject)?
            }
            _ if !same_head(pattern, subject) => MISMATCH,
            Head::Bind(_) => Move::Replace("Introduce", system.decompose(pattern, subject)),
            _ => Move::Replace("Simplify", system.decompose(pattern, subject)),
        })
    }

    /// Gives the unknown the top of its wanted value, with new unknowns for the rest.
    fn choose(&mut self, system: &mut System, unknown: u32) -> Move {
        let Some(value) = self.wanted[unknown as usize].clone() else { return MISMATCH };
        let Head::Bind(parameters) = &value.head else { return MISMATCH };
        let body = &value.args[0];
        if let Head::Bound(_) = body.head {
            return Move::Choose("Project", unknown, value);
        }
        let mut variables = parameters.variables.clone();
        if let Head::Bind(binder) = &body.head {
            variables.extend(binder.variables.iter().cloned());
        }
        let mut parts = Vec::new();
        for operand in body.operands() {
            let part = Head::Unknown(system.fresh_unknown(unknown));
            self.wanted.push(Some(Expr::bind(
                BinderKind::Lambda,
                variables.clone(),
                operand.clone(),
            )));
            parts.push(Expr::new(part, bound(&variables), operand.ty.clone()));
        }
        Move::Choose("Imitate", unknown, value.with_args([regrouped(body, parts)]))
    }

    /// Deals the subject's operands to the pattern's, as the solution does.
    fn regroup(
        &mut self,
        system: &mut System,
        pattern: &Expr,
        subject: &Expr,
    ) -> Result<Move, Stop> {
        let laws = pattern.head.laws();
        let operands = subject.operands();
        let mut unused: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
        for (position, operand) in operands.iter().enumerate().rev() {
            unused.entry(self.key(operand, system)).or_default().push(position);
        }
        let mut subgoals = Vec::new();
        for part in pattern.operands() {
            let instance = resolve(part, &self.wanted, &mut system.budget)?;
            let is_merged = laws.assoc && instance.head == pattern.head;
            let mut positions = Vec::new();
            for piece in if is_merged { instance.operands() } else { vec![&instance] } {
                let key = self.key(piece, system);
                let Some(position) = unused.get_mut(&key).and_then(Vec::pop) else {
                    return Ok(MISMATCH);
                };
                positions.push(position);
            }
            positions.sort_unstable();
            let share = match positions[..] {
                [only] => operands[only].clone(),
                _ => regrouped(subject, positions.iter().map(|&at| operands[at].clone())),
            };
            subgoals.push((part.clone(), share));
        }
        let rule = match laws {
            Laws::A => "Simplify-A",
            Laws::C => "Simplify-C",
            _ => "Simplify-AC",
        };
        Ok(Move::Replace(rule, subgoals))
    }

    /// Equal for terms that are equal modulo the laws. The pattern's types may be unknown, so
    /// types are left out.
    fn key(&mut self, expr: &Expr, system: &System) -> Term {
        let ty = self.store.import_type(&Type::bool(), &[]);
        for index in self.locals.len()..system.variables.len() {
            self.locals.push(self.store.local(index as u32, false, ty));
        }
        let untyped = expr.rewrite(&mut |mut node, _| {
            match &mut node.head {
                Head::Bind(binder) => {
                    Arc::make_mut(binder).variables.iter_mut().for_each(|it| it.ty = Type::bool());
                }
                Head::Unknown(_) => return Expr::leaf(Head::Hole, Type::bool()),
                _ => {}
            }
            Expr { ty: Type::bool(), ..node }
        });
        self.store.import(&untyped, Scope { locals: &self.locals, ..Scope::default() })
    }
}

fn bound(variables: &[Variable]) -> impl Iterator<Item = Expr> {
    let indices = (0..variables.len() as u32).rev();
    indices
        .zip(variables)
        .map(|(index, variable)| Expr::leaf(Head::Bound(index), variable.ty.clone()))
}

/// The node over other operands, for which its short form may not exist.
fn regrouped(node: &Expr, operands: impl IntoIterator<Item = Expr>) -> Expr {
    let mut result = node.with_args(operands);
    result.spelling.contracted = false;
    result
}
