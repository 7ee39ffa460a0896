//! Says what an entry says in other words, as the text of a module with one query.

use std::sync::Arc;

use fastrand::Rng;
use specmatch_engine::{BinderKind, Builtin, Expr, Head, Variable};
use specmatch_retrieval::{Contract, Mode};

use crate::Catalog;
use crate::library::{ItemRef, LawTable};
use crate::print::Printer;
use crate::reader::empty_module;
use crate::theory::{ItemKind, Mark, Statement};

pub(super) struct Reworder<'a> {
    catalog: &'a Catalog,
    laws: LawTable,
    rng: Rng,
}

impl<'a> Reworder<'a> {
    pub(super) fn new(catalog: &'a Catalog, rng: Rng) -> Self {
        let modules = catalog.files.iter().flat_map(|file| &file.modules);
        Reworder { catalog, laws: modules.flat_map(|module| &module.laws).collect(), rng }
    }

    /// A query that `is_weaker` asks for only some of what the entry promises. `None` if the entry
    /// mentions something that cannot be named outside its module.
    pub(super) fn query(&mut self, entry: &ItemRef, is_weaker: bool) -> Option<String> {
        let (item, mut statement) = (entry.item(), entry.statement().clone());
        let Statement { contract, defining, .. } = &mut statement;
        if contract.post.is_empty() {
            contract.post.extend(defining.take());
        }
        *contract = self.contract(contract, is_weaker);
        let (head, count) = match item.routine.as_ref().filter(|_| item.kind == ItemKind::Program) {
            Some(routine) if routine.ghost => ("val ghost query", routine.parameters.len()),
            Some(routine) if routine.effects.partial => {
                ("val partial query", routine.parameters.len())
            }
            Some(routine) => ("val query", routine.parameters.len()),
            None => ("goal query", contract.arguments.len()),
        };
        let mut order: Vec<usize> = (0..count).collect();
        self.rng.shuffle(&mut order);
        let module = empty_module();
        let printer = Printer::at(self.catalog, &module, module.names.now(), Some(Vec::new()));
        let printer = printer.over(item, &statement);
        // The comparisons are flipped only where their names are in scope.
        printer.add_use(self.catalog.standard_module("int.Int")?)?;
        let mut declaration = printer.declaration(head, item, &statement.contract, &order);
        if count == 0 && item.kind == ItemKind::Program {
            declaration = declaration.replacen("query", "query ()", 1);
        }
        let uses: String = printer.finish()?.iter().map(|it| format!("{it}\n")).collect();
        Some(format!("module Query\n{uses}{declaration}\nend\n"))
    }

    fn contract(&mut self, contract: &Contract, is_weaker: bool) -> Contract {
        let mut arguments = contract.arguments.clone();
        for (number, argument) in
            arguments.iter_mut().enumerate().filter(|(_, it)| it.mode == Mode::In)
        {
            argument.name = format!("{}_{number}", self.rng.lowercase()).into();
        }
        let (pre, mut post) = (self.clauses(&contract.pre), self.clauses(&contract.post));
        if is_weaker && post.len() > 1 {
            post.remove(self.rng.usize(..post.len()));
        }
        Contract { arguments, pre, post }
    }

    /// The same conjuncts, shuffled and grouped anew.
    fn clauses(&mut self, clauses: &[Expr]) -> Vec<Expr> {
        let conjuncts = clauses.iter().flat_map(Expr::conjuncts);
        let mut conjuncts: Vec<Expr> = conjuncts.map(|it| self.term(&self.laws.expr(it))).collect();
        self.rng.shuffle(&mut conjuncts);
        let is_plain = |it: &Expr| Mark::of(it).is_none_or(|mark| mark == Mark::Match);
        let groups =
            conjuncts.chunk_by(|one, next| is_plain(one) && is_plain(next) && self.rng.bool());
        groups.map(|group| Expr::conjunction(group.to_vec())).collect()
    }

    fn term(&mut self, expr: &Expr) -> Expr {
        let mut args: Vec<Expr> = expr.operands().into_iter().map(|it| self.term(it)).collect();
        if expr.head.laws().comm {
            self.rng.shuffle(&mut args);
        }
        while expr.head.laws().assoc && args.len() > 2 {
            let at = self.rng.usize(..args.len() - 1);
            let pair = expr.with_args(args.drain(at..at + 2));
            args.insert(at, pair);
        }
        let mut node = expr.with_args(args);
        node.spelling.flipped = self.rng.bool();
        node.spelling.contracted &= !node.is(Builtin::And);
        self.rebound(node)
    }

    /// A binder with new names for its variables, and a quantifier with a new order too.
    fn rebound(&mut self, mut node: Expr) -> Expr {
        let Head::Bind(binder) = &mut node.head else { return node };
        let (count, binder) = (binder.variables.len(), Arc::make_mut(binder));
        let mut order: Vec<usize> = (0..count).collect();
        if binder.kind != BinderKind::Lambda {
            self.rng.shuffle(&mut order);
        }
        let renamed = |&at: &usize| {
            let name = format!("{}0", self.rng.lowercase()).into();
            Variable { name, ty: binder.variables[at].ty.clone() }
        };
        binder.variables = order.iter().map(renamed).collect();
        node.args[0] = node.args[0].rewrite(&mut |mut inner, depth| {
            if let Head::Bound(index) = &mut inner.head
                && let Some(own) = index.checked_sub(depth).filter(|&own| (own as usize) < count)
            {
                let position = order.iter().position(|&at| at == count - 1 - own as usize);
                *index = depth + (count - 1 - position.unwrap()) as u32;
            }
            inner
        });
        node
    }
}
