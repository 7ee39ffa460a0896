//! The names and types of a `rule`.

use std::sync::Arc;

use specmatch_engine::{Name, Type};
use specmatch_retrieval::Definition;
use specmatch_syntax::Kind;
use specmatch_syntax::tree::{self, Block, Content, Item, SchemeContent};

use super::Checker;
use crate::SymbolKind;
use crate::{Code, Lowered, Rule, Scheme};

impl Checker<'_> {
    pub(super) fn rule(&mut self, item: &Item, block: &Block) -> Option<Lowered> {
        let parameters = self.declare_parameters(&block.items);
        let theory = self.rule_theory(&block.modulo);
        let module = self.inner_module(item);
        let sides = [Kind::From, Kind::To].map(|keyword| self.side(item, block, keyword));
        let from = sides[0].and_then(|side| self.scheme(side, &module, None));
        let expected = match &from {
            Some(Scheme::Expr(expr)) => Some(expr.ty.clone()),
            _ => None,
        };
        let to = sides[1].and_then(|side| self.scheme(side, &module, expected));
        self.locals.truncate(0);
        let given = self.formulas(&block.given);
        let (from, to) = (from?, to?);
        match (&from, &to) {
            (Scheme::Defs(defs), _) if defs.len() > 1 => {
                self.error(sides[0]?.span, Code::Misplaced, "`from` takes only one `def`");
            }
            (Scheme::Expr(_), Scheme::Defs(_)) | (Scheme::Defs(_), Scheme::Expr(_)) => {
                let message = "`from` and `to` must both be expressions, or both be `def`s";
                self.error(sides[1]?.span, Code::Misplaced, message);
            }
            (Scheme::Defs(source), Scheme::Defs(targets)) => {
                if !targets.iter().any(|target| have_same_signature(target, &source[0])) {
                    let name = source[0].symbol.name();
                    let message = format!("`to` must define `{name}` again, with the same types");
                    self.error(sides[1]?.span, Code::Misplaced, message);
                }
            }
            (Scheme::Expr(_), Scheme::Expr(_)) => {}
        }
        Some(Lowered::Rule(Arc::new(Rule {
            name: self.name(item.name),
            doc: self.doc(item),
            theory,
            type_parameters: self.type_parameters.names(),
            parameters,
            from,
            to,
            given,
        })))
    }

    fn side<'t>(
        &mut self,
        item: &Item,
        block: &'t Block,
        keyword: Kind,
    ) -> Option<&'t tree::Scheme> {
        let mut sides = block.schemes.iter().filter(|scheme| scheme.keyword == keyword);
        let (first, word) = (sides.next(), keyword.spelling());
        if first.is_none() && self.faults.is_empty() {
            self.error(item.name, Code::Misplaced, format!("a rule needs a `{word}`"));
        }
        for extra in sides {
            self.error(extra.span, Code::Duplicate, format!("a rule has only one `{word}`"));
        }
        first
    }

    /// The `def`s of a side stay in scope, and hide those of the side before.
    fn scheme(&mut self, side: &tree::Scheme, module: &Name, ty: Option<Type>) -> Option<Scheme> {
        let items = match &side.content {
            SchemeContent::Defs(items) => items,
            SchemeContent::Expr(expr) => {
                self.locals.truncate(0);
                let ty = ty.unwrap_or_else(|| self.inference.fresh());
                return Some(Scheme::Expr(self.closed(expr, &ty)));
            }
        };
        let earlier = std::mem::take(&mut self.members);
        let mut functions = Vec::new();
        for item in items {
            self.refuse_type_parameters(item);
            self.note_declaration(item.name, SymbolKind::Def, None);
            let mut callable = None;
            if let (Content::Function(function), []) = (&item.content, &item.type_parameters[..]) {
                let own = self.callable(item, function, module.clone());
                functions.push((function, own.clone()));
                callable = Some(own);
            }
            let error = self.members.add(self.name(item.name), item.name, callable);
            self.report_if(error);
        }
        for member in earlier.iter() {
            self.members.add(member.name.clone(), member.span, member.value.clone());
        }
        let defs = functions.iter().map(|(function, own)| self.definition(function, own));
        let defs: Vec<_> = defs.flatten().collect();
        (defs.len() == items.len()).then_some(Scheme::Defs(defs))
    }
}

fn have_same_signature(a: &Definition, b: &Definition) -> bool {
    let types = |own: &Definition| -> Vec<Type> {
        own.parameters.iter().map(|variable| &variable.ty).chain([&own.body.ty]).cloned().collect()
    };
    a.symbol == b.symbol && types(a) == types(b)
}
