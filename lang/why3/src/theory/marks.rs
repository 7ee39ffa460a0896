//! Operators for the parts of WhyML that the shared model has no notation for.

use specmatch_engine::{Expr, Head, Laws, Symbol, Type};
use specmatch_retrieval::Contract;

const MARKS: &str = "mark";
const LITERALS: &str = "literal";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// A subject, then one case for each constructor in the order of their declaration. A case is
    /// a function of the constructor's arguments, if it has any.
    Match,
    /// An exception, then a condition that holds whenever it is raised. The condition is a
    /// function of the exception's value, if it has one.
    Raises,
    /// Two places that share their memory.
    Alias,
    /// A mutable field, before and after. Its value may be written to, but is not replaced.
    Kept,
    /// An input, and the global variable that it stands for.
    Global,
}

impl Mark {
    const ALL: [Mark; 5] = [Mark::Match, Mark::Raises, Mark::Alias, Mark::Kept, Mark::Global];

    fn name(self) -> &'static str {
        match self {
            Mark::Match => "match",
            Mark::Raises => "raises",
            Mark::Alias => "alias",
            Mark::Kept => "kept",
            Mark::Global => "global",
        }
    }

    pub(crate) fn head(self) -> Head {
        Head::Op(Symbol::new(MARKS, self.name(), Laws::FREE))
    }

    pub(crate) fn formula(self, args: [Expr; 2]) -> Expr {
        Expr::new(self.head(), args, Type::bool())
    }

    pub(crate) fn of(expr: &Expr) -> Option<Mark> {
        match &expr.head {
            Head::Op(symbol) if **symbol.module() == *MARKS => {
                Mark::ALL.into_iter().find(|mark| mark.name() == &**symbol.name())
            }
            _ => None,
        }
    }

    /// The exception that a clause is about.
    pub(crate) fn raised(clause: &Expr) -> Option<&Symbol> {
        match &clause.args.first()?.head {
            Head::Op(exception) if Mark::of(clause) == Some(Mark::Raises) => Some(exception),
            _ => None,
        }
    }

    /// The global variables that a contract writes to, each with the input that stands for it.
    pub(crate) fn globals(contract: &Contract) -> impl Iterator<Item = (usize, &Symbol)> {
        let marks = contract.pre.iter().filter(|clause| Mark::of(clause) == Some(Mark::Global));
        marks.filter_map(|mark| match (&mark.args[0].head, &mark.args[1].head) {
            (Head::Local(at), Head::Op(symbol)) => Some((*at as usize, symbol)),
            _ => None,
        })
    }

    /// A string, a real or a number of a range type: a constant that is known by its text.
    pub(crate) fn literal(text: &str, ty: Type) -> Expr {
        Expr::leaf(Head::Op(Symbol::new(LITERALS, text, Laws::FREE)), ty)
    }

    pub(crate) fn literal_text(symbol: &Symbol) -> Option<&str> {
        (**symbol.module() == *LITERALS).then(|| &**symbol.name())
    }
}
