//! Search by the types of the arguments, in any order.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use specmatch_engine::{Budget, Stop, Type};

use crate::Contract;

/// Fits an entry that is at least as general, or that is an instance of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub inputs: Vec<Type>,
    pub outputs: Vec<Type>,
}

pub(super) fn shape_feature(inputs: usize, outputs: usize) -> u32 {
    FxBuildHasher.hash_one((inputs, outputs)) as u32
}

/// Whether it is an input, and its type.
type Slot<'a> = (bool, &'a Type);

impl Signature {
    pub(super) fn fits(&self, contract: &Contract, budget: &mut Budget) -> Result<bool, Stop> {
        let inputs = self.inputs.iter().map(|ty| (true, ty));
        let ours: Vec<Slot> = inputs.chain(self.outputs.iter().map(|ty| (false, ty))).collect();
        let theirs: Vec<Slot> =
            contract.arguments.iter().map(|argument| (argument.is_input(), &argument.ty)).collect();
        Ok(ours.len() == theirs.len()
            && (generalises(&theirs, &ours, &[], budget)?
                || generalises(&ours, &theirs, &[], budget)?))
    }
}

fn generalises(
    general: &[Slot],
    specific: &[Slot],
    types: &[Option<Type>],
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let Some((&(is_input, ty), rest)) = general.split_first() else { return Ok(true) };
    for at in 0..specific.len() {
        budget.spend(4)?;
        let mut types = types.to_vec();
        let is_new = !specific[..at].contains(&specific[at]);
        if is_new && specific[at].0 == is_input && ty.bind(specific[at].1, &mut types) {
            let mut others = specific.to_vec();
            others.remove(at);
            if generalises(rest, &others, &types, budget)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
