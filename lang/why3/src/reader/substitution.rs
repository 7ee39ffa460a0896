//! What a `clone` puts in place of each symbol of the module that it copies.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{Binder, Expr, Head, Symbol, Type, Variable};
use specmatch_retrieval::{Argument, Contract};

use crate::fault::{Fault, Fuel, Outcome};
use crate::theory::{Effects, Logic, Meaning, Namespace, Place, Root, Statement, type_symbol};
use crate::typing::MAX_TYPE_SIZE;

pub(super) struct Substitution<'a> {
    fuel: &'a Fuel,
    /// What each type stands for, over its own parameters.
    pub types: FxHashMap<Symbol, Type>,
    pub meanings: FxHashMap<Symbol, Meaning>,
    /// The symbols that `with` names. They have no copy, and the clone does not export them.
    pub given: rustc_hash::FxHashSet<Symbol>,
}

impl<'a> Substitution<'a> {
    pub(super) fn new(fuel: &'a Fuel) -> Self {
        let (types, meanings, given) = Default::default();
        Substitution { fuel, types, meanings, given }
    }

    pub(super) fn ty(&self, ty: &Type) -> Outcome<Type> {
        self.fuel.spend(usize::from(!ty.args().is_empty()))?;
        let args = self.all_types(ty.args())?;
        let ty = match type_symbol(ty).and_then(|symbol| self.types.get(symbol)) {
            Some(value) => value.substitute(&|index| args.get(index as usize).cloned()),
            None if args == ty.args() => ty.clone(),
            None => Type::new(ty.head().clone(), args),
        };
        if ty.size() > MAX_TYPE_SIZE { Err(Fault::too_large(self.fuel.span())) } else { Ok(ty) }
    }

    pub(super) fn all_types(&self, types: &[Type]) -> Outcome<Vec<Type>> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    pub(super) fn logic(&self, logic: &Arc<Logic>) -> Arc<Logic> {
        match self.meanings.get(&logic.symbol) {
            Some(Meaning::Logic(copy)) => copy.clone(),
            _ => logic.clone(),
        }
    }

    pub(super) fn symbol(&self, symbol: &Symbol) -> Symbol {
        self.meanings.get(symbol).and_then(Meaning::symbol).unwrap_or(symbol).clone()
    }

    pub(super) fn expr(&self, expr: &Expr) -> Outcome<Expr> {
        self.fuel.spend(1)?;
        let (args, ty) = (self.exprs(&expr.args)?, self.ty(&expr.ty)?);
        let head = match &expr.head {
            Head::Op(symbol) => match self.meanings.get(symbol) {
                Some(Meaning::Logic(logic)) => {
                    let mut copy = logic.apply(args, ty);
                    copy.spelling.flipped ^= expr.spelling.flipped;
                    return Ok(copy);
                }
                _ => Head::Op(self.symbol(symbol)),
            },
            Head::Bind(binder) => {
                let copy = |variable: &Variable| {
                    Ok(Variable { name: variable.name.clone(), ty: self.ty(&variable.ty)? })
                };
                let variables = binder.variables.iter().map(copy).collect::<Outcome<_>>()?;
                Head::Bind(Arc::new(Binder { kind: binder.kind, variables }))
            }
            head => head.clone(),
        };
        Ok(Expr { spelling: expr.spelling, ..Expr::new(head, args, ty) })
    }

    fn exprs(&self, exprs: &[Expr]) -> Outcome<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn statement(&self, statement: &Statement) -> Outcome<Statement> {
        let Contract { arguments, pre, post } = &statement.contract;
        self.fuel.spend(arguments.len())?;
        let copy =
            |argument: &Argument| Ok(Argument { ty: self.ty(&argument.ty)?, ..argument.clone() });
        let arguments = arguments.iter().map(copy).collect::<Outcome<_>>()?;
        Ok(Statement {
            type_parameters: statement.type_parameters.clone(),
            contract: Contract { arguments, pre: self.exprs(pre)?, post: self.exprs(post)? },
            frame: self.exprs(&statement.frame)?,
            defining: statement.defining.as_ref().map(|expr| self.expr(expr)).transpose()?,
        })
    }

    pub(super) fn effects(&self, effects: &Effects) -> Effects {
        let symbols =
            |symbols: &[Symbol]| symbols.iter().map(|symbol| self.symbol(symbol)).collect();
        let place = |place: &Place| Place {
            root: if let Root::Global(symbol) = &place.root {
                Root::Global(self.symbol(symbol))
            } else {
                place.root.clone()
            },
            // A record that takes the place of another may have more fields, which change too.
            path: symbols(
                &place.path[..place
                    .path
                    .iter()
                    .position(|field| self.given.contains(field))
                    .unwrap_or(place.path.len())],
            ),
        };
        Effects {
            writes: effects.writes.iter().map(place).collect(),
            globals: symbols(&effects.globals),
            shares: effects.shares.iter().map(place).collect(),
            raises: symbols(&effects.raises),
            ..*effects
        }
    }

    pub(super) fn namespace(&self, namespace: &Namespace, depth: u32) -> Outcome<Namespace> {
        if depth > crate::fault::MAX_DEPTH {
            return Err(Fault::too_deep(self.fuel.span()));
        }
        let mut copy = Namespace { unread: namespace.unread.clone(), ..Namespace::default() };
        for (space, name, meaning) in namespace.entries() {
            self.fuel.spend(4)?;
            let meaning = match (meaning, meaning.symbol()) {
                (Meaning::Scope(scope), _) if !scope.is_module => {
                    Meaning::Scope(Arc::new(self.namespace(scope, depth + 1)?))
                }
                (_, Some(symbol)) if self.given.contains(symbol) => continue,
                (_, Some(symbol)) => self.meanings.get(symbol).unwrap_or(meaning).clone(),
                _ => meaning.clone(),
            };
            copy.add(space, name.clone(), meaning);
        }
        Ok(copy)
    }
}
