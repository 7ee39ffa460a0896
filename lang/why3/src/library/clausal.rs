//! A second, equivalent form of a contract, in which more ways of saying one thing look alike.
//!
//! Each conjunct becomes `forall x. hypotheses -> conclusion` with one conclusion, so it does not
//! matter how a user grouped them, or whether they wrote `if`, `<->` or several implications.
//! `a - b` becomes a sum. The written form is always tried too, so this can only add matches.

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Type, TypeHead, Variable};
use specmatch_retrieval::Contract;

use crate::theory::Symbols;

/// The form may have this many nodes for each that was written. `<->` doubles what it holds.
const GROWTH: usize = 40;
const MAX_NODES: usize = 200_000;

/// The hypotheses and the conclusion are under the variables.
#[derive(Clone)]
struct Clause {
    variables: Vec<Variable>,
    hypotheses: Vec<Expr>,
    conclusion: Expr,
}

struct Splitter<'a> {
    symbols: &'a dyn Symbols,
    room: usize,
}

/// `None` if it is the same as the contract, or far larger.
pub(crate) fn clausal(contract: &Contract, symbols: &dyn Symbols) -> Option<Contract> {
    let size: usize = contract.clauses().map(|clause| clause.nodes().count()).sum();
    let mut splitter = Splitter { symbols, room: MAX_NODES.min(GROWTH * size) };
    let mut side = |clauses: &[Expr]| {
        let parts = clauses.iter().map(|clause| splitter.conjuncts(&as_sums(clause)));
        Some(parts.collect::<Option<Vec<_>>>()?.concat())
    };
    let (pre, post) = (side(&contract.pre)?, side(&contract.post)?);
    let form = Contract { arguments: contract.arguments.clone(), pre, post };
    let is_same = are_alike(form.pre_conjuncts(), contract.pre_conjuncts())
        && are_alike(form.post_conjuncts(), contract.post_conjuncts());
    (!is_same).then_some(form)
}

/// Whether they differ only in how their conjunctions are bracketed.
fn are_alike<'e>(
    ours: impl Iterator<Item = &'e Expr>,
    theirs: impl Iterator<Item = &'e Expr>,
) -> bool {
    let is_telling = |node: &&Expr| !node.is(Builtin::And);
    let head = |node: &'e Expr| &node.head;
    let ours = ours.flat_map(Expr::nodes).filter(is_telling).map(head);
    ours.eq(theirs.flat_map(Expr::nodes).filter(is_telling).map(head))
}

fn arithmetic(operator: Builtin, args: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::new(Head::Builtin(operator), args, Type::int())
}

fn opposite(term: Expr) -> Expr {
    match term.head {
        Head::Builtin(Builtin::Negate) => term.args.into_vec().remove(0),
        Head::Builtin(Builtin::Add) => {
            arithmetic(Builtin::Add, term.args.into_iter().map(opposite))
        }
        _ => arithmetic(Builtin::Negate, [term]),
    }
}

fn as_sums(expr: &Expr) -> Expr {
    expr.rewrite(&mut |node, _| match node.head {
        Head::Builtin(Builtin::Subtract) => {
            let mut sides = node.args.into_vec();
            let subtracted = opposite(sides.remove(1));
            arithmetic(Builtin::Add, [sides.remove(0), subtracted])
        }
        Head::Builtin(Builtin::Negate) => opposite(node.args.into_vec().remove(0)),
        _ => node,
    })
}

/// A value from a match in this form, with `a - b` again for `a + -b`.
pub(crate) fn with_differences(value: &Expr) -> Expr {
    value.rewrite(&mut |node, _| {
        if !node.is(Builtin::Add) {
            return node;
        }
        let operands = node.operands().into_iter().cloned();
        let (taken, mut added): (Vec<_>, Vec<_>) = operands.partition(|it| it.is(Builtin::Negate));
        let sum = match added.len() {
            0 => return node,
            1 => added.remove(0),
            _ => arithmetic(Builtin::Add, added),
        };
        let taken = taken.into_iter().map(opposite);
        taken.fold(sum, |left, right| arithmetic(Builtin::Subtract, [left, right]))
    })
}

fn negation(formula: &Expr) -> Expr {
    let swapped = || formula.args.iter().rev().cloned();
    match formula.head {
        Head::Builtin(Builtin::Not) => formula.args[0].clone(),
        Head::Builtin(Builtin::Less) => Expr::formula(Builtin::LessEqual, swapped()),
        Head::Builtin(Builtin::LessEqual) => Expr::formula(Builtin::Less, swapped()),
        Head::Builtin(Builtin::Or) => Expr::conjunction(formula.args.iter().map(negation)),
        Head::Builtin(Builtin::And) => {
            Expr::formula(Builtin::Or, formula.args.iter().map(negation))
        }
        _ => Expr::formula(Builtin::Not, [formula.clone()]),
    }
}

impl Splitter<'_> {
    fn spend(&mut self, exprs: &[Expr]) -> Option<()> {
        let size = exprs.iter().map(|expr| expr.nodes().count()).sum();
        self.room = self.room.checked_sub(size)?;
        Some(())
    }

    fn conjuncts(&mut self, formula: &Expr) -> Option<Vec<Expr>> {
        Some(self.clauses(formula)?.into_iter().map(Clause::formula).collect())
    }

    fn clauses(&mut self, formula: &Expr) -> Option<Vec<Clause>> {
        let parts = match (&formula.head, &formula.args[..]) {
            (Head::Builtin(Builtin::And | Builtin::True), parts) => {
                parts.iter().map(|part| self.clauses(part)).collect::<Option<_>>()?
            }
            (Head::Builtin(Builtin::Implies), [test, then]) => vec![self.given(test, then)?],
            (Head::Builtin(Builtin::Equal), [left, right]) if left.ty.is_bool() => {
                vec![self.given(left, right)?, self.given(right, left)?]
            }
            (Head::Builtin(Builtin::If), [test, yes, no]) => {
                vec![self.given(test, yes)?, self.given(&negation(test), no)?]
            }
            (Head::Builtin(Builtin::Not), [inner]) if is_negatable(inner) => {
                self.spend(&formula.args)?;
                return self.clauses(&negation(inner));
            }
            (Head::Bind(binder), [body]) if binder.kind == BinderKind::Forall => {
                let mut clauses = self.clauses(body)?;
                for clause in &mut clauses {
                    self.room = self.room.checked_sub(binder.variables.len())?;
                    clause.variables.splice(0..0, binder.variables.iter().cloned());
                }
                return Some(clauses);
            }
            _ => {
                let conclusion = self.conclusion(formula)?;
                return Some(vec![Clause { variables: vec![], hypotheses: vec![], conclusion }]);
            }
        };
        Some(parts.into_iter().flatten().collect())
    }

    /// The clauses of `test -> then`.
    fn given(&mut self, test: &Expr, then: &Expr) -> Option<Vec<Clause>> {
        let (conclusions, mut clauses) = (self.clauses(then)?, Vec::new());
        for case in self.cases(test)? {
            for clause in &conclusions {
                let moved = case.iter().map(|it| it.shifted(clause.variables.len() as u32));
                let hypotheses: Vec<Expr> = moved.chain(clause.hypotheses.clone()).collect();
                self.spend(&hypotheses)?;
                self.spend(std::slice::from_ref(&clause.conclusion))?;
                clauses.push(Clause { hypotheses, ..clause.clone() });
            }
        }
        Some(clauses)
    }

    /// Lists of conjuncts, such that `test` holds just when all of one list do.
    fn cases(&mut self, test: &Expr) -> Option<Vec<Vec<Expr>>> {
        match (&test.head, &test.args[..]) {
            (Head::Builtin(Builtin::Or), parts) => {
                let cases = parts.iter().map(|part| self.cases(part));
                Some(cases.collect::<Option<Vec<_>>>()?.concat())
            }
            (Head::Builtin(Builtin::And), parts) => {
                parts.iter().try_fold(vec![vec![]], |all, part| {
                    let (own, mut joined) = (self.cases(part)?, Vec::new());
                    for (earlier, case) in
                        all.iter().flat_map(|it| own.iter().map(move |case| (it, case)))
                    {
                        joined.push([&earlier[..], case].concat());
                        self.spend(&joined[joined.len() - 1])?;
                    }
                    Some(joined)
                })
            }
            (Head::Builtin(Builtin::Not), [inner]) if is_negatable(inner) => {
                self.spend(&test.args)?;
                self.cases(&negation(inner))
            }
            _ => Some(vec![self.conjuncts(test)?]),
        }
    }

    fn conclusion(&mut self, formula: &Expr) -> Option<Expr> {
        let equals = |value: &Expr, truth| {
            Expr::formula(Builtin::Equal, [value.clone(), Expr::formula(truth, [])])
        };
        match &formula.head {
            Head::Builtin(Builtin::Or) | Head::Bind(_) => {
                let parts =
                    formula.args.iter().map(|part| self.conjuncts(part).map(Expr::conjunction));
                return Some(formula.with_args(parts.collect::<Option<Vec<_>>>()?));
            }
            _ => self.spend(std::slice::from_ref(formula))?,
        }
        Some(match &formula.args[..] {
            [inner] if formula.is(Builtin::Not) && self.is_stored(inner) => {
                equals(inner, Builtin::False)
            }
            _ if self.is_stored(formula) => equals(formula, Builtin::True),
            _ => formula.clone(),
        })
    }

    /// Whether a truth value comes out of a container. An entry for any type says `a[i] = v` of it.
    fn is_stored(&self, formula: &Expr) -> bool {
        let Head::Op(symbol) = &formula.head else { return formula.is(Builtin::Call) };
        self.symbols
            .logic(symbol)
            .is_some_and(|it| matches!(it.result.head(), TypeHead::Parameter(_)))
    }
}

fn is_negatable(formula: &Expr) -> bool {
    use Builtin::{And, Less, LessEqual, Not, Or};
    matches!(formula.head, Head::Builtin(Not | Less | LessEqual | Or | And))
}

impl Clause {
    /// Without the variables that it does not use: no type of Why3 is empty.
    fn formula(self) -> Expr {
        let Clause { variables, hypotheses, conclusion } = self;
        let body = match hypotheses.is_empty() {
            true => conclusion,
            false => Expr::formula(Builtin::Implies, [Expr::conjunction(hypotheses), conclusion]),
        };
        if variables.is_empty() {
            return body;
        }
        // By de Bruijn index.
        let mut is_used = vec![false; variables.len()];
        let own = |node: &Expr, depth: u32| match node.head {
            Head::Bound(index) => index.checked_sub(depth).map(|index| index as usize),
            _ => None,
        };
        let body = body.rewrite(&mut |node, depth| {
            own(&node, depth)
                .and_then(|index| is_used.get_mut(index))
                .into_iter()
                .for_each(|it| *it = true);
            node
        });
        let unused: Vec<usize> = (0..is_used.len()).filter(|&index| !is_used[index]).collect();
        let body = body.rewrite(&mut |node, depth| match own(&node, depth) {
            Some(index) => {
                let index = index - unused.partition_point(|&other| other < index);
                Expr { head: Head::Bound(depth + index as u32), ..node }
            }
            None => node,
        });
        let kept =
            variables.into_iter().zip(is_used.into_iter().rev()).filter(|(_, is_used)| *is_used);
        Expr::bind(BinderKind::Forall, kept.map(|(variable, _)| variable).collect(), body)
    }
}
