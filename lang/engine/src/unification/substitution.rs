//! First-order substitutions: application, composition and the generality order.

use crate::{BinderKind, Expr, Head, Type};

/// Values for unknowns that take no arguments. An unknown with no value stands for itself.
#[derive(Clone, Debug, Default)]
pub struct Substitution(Vec<Option<Expr>>);

impl Substitution {
    /// The values by position. One that is the unknown itself is dropped.
    pub fn new(values: impl IntoIterator<Item = Option<Expr>>) -> Self {
        let values = values.into_iter().zip(0..);
        Substitution(values.map(|(it, at)| it.filter(|it| it.head != Head::Unknown(at))).collect())
    }

    pub fn values(&self) -> &[Option<Expr>] {
        &self.0
    }

    pub fn apply(&self, expr: &Expr) -> Expr {
        expr.instantiate(&[], &[], &self.0)
    }

    /// The substitution that applies `first`, and then this one.
    pub fn after(&self, first: &Substitution) -> Substitution {
        let count = self.0.len().max(first.0.len());
        Substitution::new((0..count).map(|index| match first.value(index) {
            Some(value) => Some(self.apply(value)),
            None => self.value(index).cloned(),
        }))
    }

    /// Whether applying it twice is the same as applying it once.
    pub fn is_idempotent(&self) -> bool {
        self.mentioned().all(|index| self.value(index).is_none())
    }

    /// Whether `other` is this one followed by some substitution. It holds of equal ones too.
    pub fn is_more_general_than(&self, other: &Substitution) -> bool {
        let count = self.mentioned().map(|index| index + 1).max().unwrap_or(0);
        let count = count.max(self.0.len()).max(other.0.len());
        let unknowns: Vec<Expr> =
            (0..count as u32).map(|index| Expr::leaf(Head::Unknown(index), Type::bool())).collect();
        let mut pending: Vec<(&Expr, &Expr)> = (unknowns.iter().enumerate())
            .map(|(at, own)| (self.value(at).unwrap_or(own), other.value(at).unwrap_or(own)))
            .collect();
        let mut rest: Vec<Option<&Expr>> = vec![None; count];
        while let Some((general, specific)) = pending.pop() {
            let fits = match general.head {
                Head::Unknown(index) => {
                    is_closed(specific, 0)
                        && same_term(rest[index as usize].get_or_insert(specific), specific)
                }
                _ => same_head(general, specific),
            };
            if !fits {
                return false;
            }
            pending.extend(general.args.iter().zip(&specific.args));
        }
        true
    }

    fn value(&self, index: usize) -> Option<&Expr> {
        self.0.get(index)?.as_ref()
    }

    fn mentioned(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flatten().flat_map(Expr::nodes).filter_map(|node| match node.head {
            Head::Unknown(index) => Some(index as usize),
            _ => None,
        })
    }
}

fn is_closed(expr: &Expr, depth: u32) -> bool {
    !matches!(expr.head, Head::Bound(index) if index >= depth)
        && expr.args.iter().all(|arg| is_closed(arg, depth + expr.head.binds()))
}

/// Whether two nodes have one head and one number of arguments, whatever their types.
pub(crate) fn same_head(a: &Expr, b: &Expr) -> bool {
    a.args.len() == b.args.len()
        && match (&a.head, &b.head) {
            (Head::Bind(x), Head::Bind(y)) => x.kind == y.kind && a.head.binds() == b.head.binds(),
            (x, y) => x == y,
        }
}

/// Equality up to spelling, types and the names of bound variables, with no laws.
pub(crate) fn same_term(a: &Expr, b: &Expr) -> bool {
    a.nodes().zip(b.nodes()).all(|(x, y)| same_head(x, y))
}

/// Writes `forall x, y :: p` as `forall x :: forall y :: p`, which means the same.
pub(crate) fn with_single_binders(expr: &Expr) -> Expr {
    expr.rewrite(&mut |node, _| match node.head.clone() {
        Head::Bind(binder) if matches!(binder.kind, BinderKind::Forall | BinderKind::Exists) => {
            let (span, spelling) = (node.span, node.spelling);
            binder.variables.iter().rev().fold(node.args.into_vec().remove(0), |body, variable| {
                Expr { span, spelling, ..Expr::bind(binder.kind, vec![variable.clone()], body) }
            })
        }
        _ => node,
    })
}
