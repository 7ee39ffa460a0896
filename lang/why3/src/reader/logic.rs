//! Functions, predicates and claims of the logic.

use std::sync::Arc;

use specmatch_engine::{Builtin, Expr, Symbol, Type};
use specmatch_retrieval::Contract;

use super::Reader;
use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::syntax::ast::{Claim, LogicDeclaration, Path, Term};
use crate::theory::{ItemKind, Logic, Meaning, Space, Statement};
use crate::typing::{Lowering, Typer};

impl Reader<'_> {
    pub(super) fn logic(&mut self, group: &[LogicDeclaration]) {
        let mut declared = Vec::new();
        for declaration in group {
            let name = &declaration.name;
            let symbol = self.symbol(&name.name);
            match self.signature(declaration, symbol) {
                Ok(logic) => {
                    let logic = self.recognised(logic);
                    self.declare(
                        &[Space::Logic],
                        &name.name,
                        Meaning::Logic(Arc::new(logic.clone())),
                    );
                    declared.push((declaration, logic));
                }
                Err(fault) => {
                    self.declare(&[Space::Logic], &name.name, Meaning::Unread(name.name.clone()));
                    self.skip(name, ItemKind::Other, fault);
                }
            }
        }
        for (declaration, logic) in declared {
            // The others of a group already mention it by its own symbol, so it cannot be a synonym.
            match self.definition(declaration) {
                Ok(Some(body)) if group.len() == 1 && logic.synonym.is_none() => {
                    self.declare(
                        &[Space::Logic],
                        &declaration.name.name,
                        Meaning::Logic(Arc::new(logic.defined(body))),
                    );
                }
                Ok(_) => {}
                Err(fault) => self.skip(&declaration.name, ItemKind::Other, fault),
            }
            for (name, rule) in &declaration.rules {
                self.module.items.push(self.item(name, ItemKind::Derived, self.statement(rule)));
            }
        }
    }

    fn signature(&self, declaration: &LogicDeclaration, symbol: Symbol) -> Outcome<Logic> {
        let mut typer = self.typer();
        let (variables, result) = head(&mut typer, declaration)?;
        let mut lowering = Lowering::new(&typer);
        let parameters = lowering.arguments(&variables)?;
        let result = lowering.ty(&result)?;
        Ok(Logic::new(symbol, parameters, result, lowering.generics()))
    }

    fn definition(&self, declaration: &LogicDeclaration) -> Outcome<Option<Expr>> {
        let Some(body) = &declaration.body else { return Ok(None) };
        let mut typer = self.typer();
        let (variables, result) = head(&mut typer, declaration)?;
        let body = typer.cast(body, result.clone())?;
        let mut lowering = Lowering::new(&typer);
        lowering.arguments(&variables)?;
        lowering.ty(&result)?;
        lowering.definition(&body)
    }

    pub(super) fn claim(&mut self, claim: Claim, name: &Path, term: &Term) {
        let statement = self.statement(term);
        if let (Ok(statement), true) = (&statement, claim != Claim::Goal) {
            self.learn(&statement.contract);
        }
        let mut item = self.item(name, claim.into(), statement);
        item.asked = (claim != Claim::Axiom).then(|| self.asked(name.span.end));
        self.module.items.push(item);
    }

    fn statement(&self, term: &Term) -> Outcome<Statement> {
        let mut typer = self.typer();
        let formula = typer.formula(term)?;
        let mut lowering = Lowering::new(&typer);
        let contract = self.lemma_contract(&lowering.expr(&formula)?)?;
        Ok(Statement {
            type_parameters: lowering.type_parameters(),
            contract,
            ..Statement::default()
        })
    }

    /// Opening each quantifier copies the rest of the formula, which is paid for here.
    pub(super) fn lemma_contract(&self, formula: &Expr) -> Outcome<Contract> {
        let spine = std::iter::successors(Some(formula), |node| {
            node.args.last().filter(|_| node.head.binds() > 0 || node.is(Builtin::Implies))
        });
        let binders: Vec<u32> =
            spine.map(|node| node.head.binds()).filter(|&count| count > 0).collect();
        if binders.iter().sum::<u32>() > MAX_DEPTH {
            return Err(Fault::unsupported(
                self.span,
                format!("it has more than {MAX_DEPTH} variables"),
            ));
        }
        self.fuel.spend(binders.len() * formula.nodes().count() / 8)?;
        Ok(Contract::statement(formula))
    }
}

impl From<Claim> for ItemKind {
    fn from(claim: Claim) -> Self {
        match claim {
            Claim::Axiom => ItemKind::Axiom,
            Claim::Lemma => ItemKind::Lemma,
            Claim::Goal => ItemKind::Goal,
        }
    }
}

/// Binds the parameters, and gives their variables and the result type.
fn head(typer: &mut Typer<'_>, declaration: &LogicDeclaration) -> Outcome<(Vec<u32>, Type)> {
    let variables = typer.bind_parameters(&declaration.parameters)?;
    Ok((variables, declaration.result.as_ref().map_or(Ok(Type::bool()), |ty| typer.ty(ty))?))
}
