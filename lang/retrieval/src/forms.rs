//! The contracts that an entry or a query also stands for.
//!
//! A form keeps the arguments of its original at their positions, and may add inputs after them.

use std::borrow::Cow;

use specmatch_engine::{BinderKind, Builtin, Expr, Head};

use crate::definitions::TooLarge;
use crate::{Contract, Definitions, Entry, Query};

/// Far more than a lemma that anyone would write has.
const MAX_CONSEQUENCES: usize = 256;

pub(crate) fn written_forms(entry: &Entry) -> Vec<Cow<'_, Contract>> {
    entry.contracts().flat_map(with_consequences).collect()
}

/// The contract as written and, for one without outputs, what follows from it: each direction of
/// an equivalence, and each conjunct that has variables or hypotheses of its own.
fn with_consequences(contract: Cow<'_, Contract>) -> Vec<Cow<'_, Contract>> {
    let mut forms = vec![contract];
    let mut next = 0;
    while let Some(form) = forms.get(next).filter(|form| form.output_count() == 0) {
        let mut derived = Vec::new();
        for conjunct in form.post_conjuncts().take(MAX_CONSEQUENCES) {
            if is_conditional(conjunct) {
                derived.push(form.concluding(conjunct.clone()));
            } else if let Some([left, right]) = equivalence(conjunct) {
                for sides in [[left, right], [right, left]] {
                    derived.push(
                        form.concluding(Expr::formula(Builtin::Implies, sides.map(Expr::clone))),
                    );
                }
            }
        }
        derived.truncate(MAX_CONSEQUENCES + 1 - forms.len());
        forms.extend(derived.into_iter().map(Cow::Owned));
        next += 1;
    }
    forms
}

fn is_conditional(formula: &Expr) -> bool {
    formula.is(Builtin::Implies)
        || matches!(&formula.head, Head::Bind(binder) if binder.kind == BinderKind::Forall)
}

fn equivalence(formula: &Expr) -> Option<[&Expr; 2]> {
    let is_equivalence =
        formula.is(Builtin::Iff) || (formula.is(Builtin::Equal) && formula.args[0].ty.is_bool());
    let [left, right] = &formula.args[..] else { return None };
    is_equivalence.then_some([left, right])
}

/// The forms of an entry with its definitions unfolded. Empty if it has none to unfold.
pub(crate) fn unfolded_forms<'a>(
    entry: &'a Entry,
    definitions: &Definitions,
) -> Result<Vec<Cow<'a, Contract>>, TooLarge> {
    let mut forms = Vec::new();
    if definitions.clause_stamp(entry.clauses()) != 0 {
        for contract in entry.contracts() {
            let unfolded = definitions.unfold_contract(&contract)?;
            forms.extend(with_consequences(unfolded.map_or(contract, Cow::Owned)));
        }
    }
    Ok(forms)
}

/// A query's contract with each side as one formula, which keeps the order of its clauses.
pub(crate) struct QueryForm {
    pub(crate) contract: Contract,
    pub(crate) is_unfolded: bool,
}

/// The query as written, and then unfolded if that changes it.
pub(crate) struct QueryForms {
    pub(crate) forms: Vec<QueryForm>,
    pub(crate) is_too_large: bool,
}

impl QueryForms {
    pub(crate) fn new(query: &Query, definitions: &Definitions) -> Self {
        let mut forms = vec![QueryForm::new(query.contract.clone(), false)];
        let unfolded = definitions.unfold_contract(&query.contract);
        let is_too_large = unfolded.is_err();
        if let Ok(Some(unfolded)) = unfolded {
            let opened = match &unfolded.post[..] {
                [only] if query.is_goal && is_conditional(only) => {
                    Some(unfolded.concluding(only.clone()))
                }
                _ => None,
            };
            forms.extend(
                [unfolded].into_iter().chain(opened).map(|form| QueryForm::new(form, true)),
            );
        }
        QueryForms { forms, is_too_large }
    }
}

impl QueryForm {
    fn new(contract: Contract, is_unfolded: bool) -> Self {
        let join = |clauses: Vec<Expr>| {
            let unicode = clauses.iter().flat_map(Expr::nodes).any(|node| node.spelling.unicode);
            let is_joined = clauses.len() > 1;
            let mut formula = Expr::conjunction(clauses);
            formula.spelling.unicode |= unicode && is_joined;
            vec![formula]
        };
        let contract = Contract { pre: join(contract.pre), post: join(contract.post), ..contract };
        QueryForm { contract, is_unfolded }
    }
}
