//! What a body may write to, for the many functions that leave out their `writes` clause.
//!
//! Each value is followed back to the parameters and global variables whose memory it may share.
//! Where that is in doubt, more counts as written, which can cost a match but never makes one.

use specmatch_engine::{Symbol, Type};

use super::Typer;
use crate::fault::{Fault, Outcome};
use crate::theory::{Meaning, Place, Root, Symbols};

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Share {
    pub place: Place,
    /// The value is what is at the place. Otherwise it may hold parts of that, or be one.
    pub is_exact: bool,
}

pub(crate) type Shares = Vec<Share>;

pub(super) fn blurred(mut shares: Shares) -> Shares {
    shares.iter_mut().for_each(|share| share.is_exact = false);
    shares
}

pub(super) fn whole(root: Root) -> Shares {
    vec![Share { place: Place { root, path: Vec::new() }, is_exact: true }]
}

/// The shares of a part of a value.
pub(super) fn below(mut shares: Shares, path: &[Symbol]) -> Shares {
    for share in shares.iter_mut().filter(|share| share.is_exact) {
        share.place.path.extend_from_slice(path);
    }
    shares
}

/// What the function that is being read has done so far.
#[derive(Default)]
pub(super) struct Flow {
    /// Values, each with the fields that lead to what is written. With none, all of it may be.
    pub writes: Vec<(Share, Vec<Symbol>)>,
    /// It calls a function whose `writes` may list too much.
    pub is_doubtful: bool,
    /// What the values of exceptions share.
    pub thrown: Shares,
    /// The function's result type, and what its results share.
    pub returned: Option<(Type, Shares)>,
}

impl Typer<'_> {
    /// Only a value that can be written to shares anything.
    pub(super) fn if_mutable(&self, ty: &Type, shares: Shares) -> Outcome<Shares> {
        if shares.is_empty() || !self.may_be_mutable(ty)? {
            return Ok(Vec::new());
        }
        self.fuel.spend(shares.len() * shares.len() / 8)?;
        let mut distinct = Vec::new();
        shares.into_iter().for_each(|share| push_new(&mut distinct, share));
        Ok(distinct)
    }

    pub(super) fn may_be_mutable(&self, ty: &Type) -> Outcome<bool> {
        Ok(self.unifier.is_open(ty)? || self.module.is_mutable(&self.unifier.resolve(ty)?))
    }

    pub(super) fn write(&mut self, shares: &Shares, path: &[Symbol]) -> Outcome<()> {
        self.fuel.spend(shares.len() * (1 + path.len()))?;
        self.flow.writes.extend(shares.iter().map(|share| (share.clone(), path.to_vec())));
        Ok(())
    }

    pub(crate) fn type_at(&self, place: &Place) -> Outcome<Type> {
        let lost = || Fault::unsupported(self.fuel.span(), "its effects could not be inferred");
        let root = match &place.root {
            Root::Variable(id) => &self.variables[*id as usize].ty,
            Root::Global(symbol) => match self.module.meaning(symbol) {
                Some(Meaning::Global(global)) => &global.ty,
                _ => return Err(lost()),
            },
            Root::Parameter(_) => return Err(lost()),
        };
        place.path.iter().try_fold(self.unifier.resolve(root)?, |record, field| {
            self.unifier.resolve(&self.module.logic(field).ok_or_else(lost)?.field_type(&record))
        })
    }

    /// The places that `writes` may change, none of them below another.
    pub(super) fn written(&self, writes: Vec<(Share, Vec<Symbol>)>) -> Outcome<Vec<Place>> {
        let mut places = Vec::new();
        for (Share { mut place, is_exact }, mut path) in writes {
            if is_exact {
                place.path.append(&mut path);
            }
            self.spread(place, &path, &mut places)?;
        }
        self.fuel.spend(places.len() * places.len() / 8)?;
        let is_covered =
            |place: &Place| places.iter().any(|other| other != place && other.holds(place));
        Ok(places.iter().filter(|place| !is_covered(place)).cloned().collect())
    }

    /// Adds each place at or below `place` that a write to `path` in some part of it may change.
    fn spread(&self, place: Place, path: &[Symbol], places: &mut Vec<Place>) -> Outcome<()> {
        self.fuel.spend(1 + place.path.len() + places.len() / 8)?;
        let last = place.path.last().and_then(|field| self.module.logic(field));
        let ty = self.type_at(&place)?;
        if path.is_empty() && last.is_some_and(|field| field.is_mutable_field()) {
            push_new(places, place);
            return Ok(());
        } else if !self.may_be_mutable(&ty)? {
            return Ok(());
        }
        let def = self.module.type_def(&ty);
        let fields = def.map_or(&[][..], |def| def.fields());
        let is_sealed = def.is_some_and(|def| def.is_region)
            && !fields.iter().any(|field| field.is_mutable_field());
        if fields.is_empty() && (path.is_empty() || !is_sealed) || is_sealed && path.is_empty() {
            push_new(places, place);
            return Ok(());
        }
        for field in fields {
            if path.first() == Some(&field.symbol) {
                self.spread(place.joined(path), &[], places)?;
            }
            self.spread(place.joined(std::slice::from_ref(&field.symbol)), path, places)?;
        }
        Ok(())
    }
}

pub(super) fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
