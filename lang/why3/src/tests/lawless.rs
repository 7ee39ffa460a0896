//! The same search with no operator associative or commutative, for comparison. The clauses of a
//! contract may still come in any order, and `a > b` is still `b < a`.

use std::sync::Arc;

use specmatch_engine::{Expr, Head, Laws, Symbol};
use specmatch_retrieval::{
    self as retrieval, Contract, Definition, Definitions, Entry, Options, Query, Segment,
};

use super::wanted;
use crate::library::{Index, ItemRef, LawTable};
use crate::theory::ItemKind;
use crate::{Catalog, Document};

pub(super) struct Library {
    /// With the laws of declared operators off, but not yet those of the built-in ones.
    index: Arc<Index>,
    definitions: Arc<Definitions>,
}

fn free(expr: &Expr) -> Expr {
    expr.rewrite(&mut |node, _| match &node.head {
        Head::Builtin(builtin) if builtin.laws() != Laws::FREE => {
            let name = format!("{builtin:?}/{}", node.args.len());
            Expr { head: Head::Op(Symbol::new("free", name, Laws::FREE)), ..node }
        }
        _ => node,
    })
}

fn free_contract(contract: &Contract) -> Contract {
    let (pre, post) = (contract.pre_conjuncts().map(free), contract.post_conjuncts().map(free));
    Contract { arguments: contract.arguments.clone(), pre: pre.collect(), post: post.collect() }
}

impl Library {
    pub(super) fn of(catalog: &Catalog) -> Library {
        let definitions = catalog.files.iter().flat_map(|file| file.definitions());
        let definitions = definitions
            .map(|it| Arc::new(Definition { body: free(&it.body), ..Definition::clone(it) }));
        Library {
            index: catalog.index(LawTable::default()),
            definitions: Arc::new(Definitions::new(definitions)),
        }
    }

    /// Whether `entry` fits the query of `document`.
    pub(super) fn finds(&self, document: &Document, entry: &ItemRef) -> bool {
        let Some(query) = document.queries.first().filter(|it| it.item().statement.is_ok()) else {
            return false;
        };
        let is_it = |own: &&Arc<Entry>| std::ptr::eq(self.index.item(own).item(), entry.item());
        let own = self.index.library.entries().find(is_it).unwrap();
        let own = Arc::new(Entry { contract: free_contract(&own.contract), ..Entry::clone(own) });
        let segments = vec![Arc::new(Segment::new(vec![own]))];
        let library = retrieval::Library { segments, definitions: self.definitions.clone() };
        let query = Query {
            name: "query".into(),
            type_parameters: query.statement().type_parameters.clone(),
            contract: free_contract(&self.index.laws.contract(&query.statement().contract)),
            is_goal: query.item().kind != ItemKind::Program,
        };
        !library.find(&query, &Options { near: 0, ..wanted().options(None) }).matches.is_empty()
    }
}
