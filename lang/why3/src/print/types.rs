//! Types as text.

use specmatch_engine::{Symbol, Type, TypeHead};

use super::{Piece, Printer};
use crate::syntax::level;
use crate::theory::{Space, bare_name};

/// With each type by its own name, whatever is in scope.
pub(crate) fn plain_type(ty: &Type, parameter: &dyn Fn(u32) -> String) -> String {
    piece(ty, parameter, &|symbol| bare_name(symbol).into()).0
}

fn piece(ty: &Type, parameter: &dyn Fn(u32) -> String, name: &dyn Fn(&Symbol) -> String) -> Piece {
    let all = |lowest: u8| ty.args().iter().map(move |arg| piece(arg, parameter, name).at(lowest));
    match ty.head() {
        TypeHead::Bool => Piece::atom("bool"),
        TypeHead::Int => Piece::atom("int"),
        TypeHead::Parameter(index) => Piece::atom(parameter(*index)),
        TypeHead::Tuple if ty.args().is_empty() => Piece::atom("unit"),
        TypeHead::Function => {
            let sides = ty.args().iter().zip([level::APPLICATION, level::ARROW]);
            let sides: Vec<String> =
                sides.map(|(side, lowest)| piece(side, parameter, name).at(lowest)).collect();
            Piece(sides.join(" -> "), level::ARROW)
        }
        TypeHead::Named(symbol) if ty.args().is_empty() => Piece::atom(name(symbol)),
        TypeHead::Named(symbol) => Piece(
            [name(symbol)].into_iter().chain(all(level::ATOM)).collect::<Vec<_>>().join(" "),
            level::APPLICATION,
        ),
        TypeHead::Tuple | TypeHead::Set | TypeHead::Seq => {
            Piece::atom(format!("({})", all(level::ARROW).collect::<Vec<_>>().join(", ")))
        }
    }
}

impl Printer<'_> {
    pub(crate) fn ty(&self, ty: &Type) -> String {
        let parameter = |index: u32| {
            self.type_parameters
                .get(index as usize)
                .map_or_else(|| self.flawed("_".into()), ToString::to_string)
        };
        piece(ty, &parameter, &|symbol| self.symbol(Space::Type, symbol)).0
    }
}
