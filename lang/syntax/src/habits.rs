//! Advice on the habits of other languages that no single replacement mends.

use crate::grammar::{Expected, Failure};
use crate::{Kind, Token};

const BINDER: &str = "write a binder as `forall x: T, y: U :: p`, with any condition in `p`";
const NO_DATA: &str =
    "there are no enumerations or records; declare a `type`, and an `op` for each value or field";

/// The place where the parser stopped.
#[derive(Clone, Copy)]
pub(crate) struct Stop<'a> {
    pub(crate) text: &'a str,
    pub(crate) expected: Expected,
    pub(crate) previous: Option<Token>,
    pub(crate) found: Token,
    pub(crate) next: Option<Token>,
    /// The texts of those three.
    pub(crate) words: [&'a str; 3],
    /// The innermost open one.
    pub(crate) bracket: Option<Kind>,
    /// The keyword of the declaration, member or clause.
    section: Option<Kind>,
}

impl<'a> Stop<'a> {
    /// `None` at the end of the text.
    pub(crate) fn new(failure: Failure, text: &'a str, tokens: &[Token]) -> Option<Self> {
        let (found, before) = (*tokens.get(failure.at)?, &tokens[..failure.at]);
        let (previous, next) = (before.last().copied(), tokens.get(failure.at + 1).copied());
        let words =
            [previous, Some(found), next].map(|any| any.map_or("", |any| any.span.text(text)));
        let kinds = || before.iter().rev().map(|token| token.kind);
        let mut depth = 0;
        let bracket = kinds().take_while(|kind| !kind.starts_section()).find(|kind| {
            depth += i32::from(kind.closes()) - i32::from(kind.opens());
            depth < 0
        });
        let (expected, section) = (failure.expected, kinds().find(|kind| kind.starts_section()));
        Some(Stop { text, expected, previous, found, next, words, bracket, section })
    }

    pub(crate) fn expects(&self, kind: Kind) -> bool {
        self.expected.has(kind.into())
    }

    fn is_after_operand(&self) -> bool {
        self.expected.has(Expected::OPERATOR)
    }

    pub(crate) fn is_in_set(&self) -> bool {
        self.bracket == Some(Kind::OpenBrace) && self.is_after_operand()
    }

    pub(crate) fn is_after_type(&self) -> bool {
        self.expected.has(Expected::AFTER_TYPE)
    }

    /// Whether no space stands before the token that was found.
    fn is_attached(&self) -> bool {
        self.previous.is_some_and(|previous| previous.span.end == self.found.span.start)
    }

    fn follows(&self, kind: Kind) -> bool {
        self.previous.is_some_and(|previous| previous.kind == kind)
    }

    pub(crate) fn rephrasing(&self) -> Option<&'static str> {
        (self.in_any_place().or_else(|| self.in_type()).or_else(|| self.in_binder()))
            .or_else(|| self.in_expression())
            .or_else(|| self.in_header())
    }

    fn in_any_place(&self) -> Option<&'static str> {
        Some(match self.words {
            [_, "\u{1b}", _] => "this is a terminal's colour code; save the text without them",
            [_, "`", "`"] => "this is a Markdown fence; keep only the text inside it",
            [_, "\"" | "“" | "'", _] if self.expects(Kind::Name) => {
                "write a name without quotes, as in `import a.b`"
            }
            [_, "\"" | "“" | "'", _] => {
                "there are no strings; declare a type and an `op` for each value"
            }
            [_, "(", "*"] if !self.is_after_operand() => "write a comment as `/* … */`",
            _ => return None,
        })
    }

    fn in_binder(&self) -> Option<&'static str> {
        let is_first = self.previous.is_some_and(|previous| previous.kind.is_binder());
        Some(match self.words {
            [_, "in" | "∈", _] if self.expects(Kind::Bullet) => {
                "a binder takes a type, not a set: write `forall x :: x in s ==> …`"
            }
            [_, "(", _] if is_first => {
                "write the variables without brackets: `forall x: T, y: U :: …`"
            }
            [_, "!", _] if self.follows(Kind::Exists) => {
                "write `exists x :: p(x) && forall y :: p(y) ==> y = x` for exactly one"
            }
            [_, ",", _] if self.expects(Kind::Bar) => {
                "a set binds one variable: write `{p: (A, B) | exists a, b :: p = (a, b) && …}`"
            }
            _ if self.expects(Kind::Bullet) && !self.found.kind.starts_section() => BINDER,
            _ => return None,
        })
    }

    fn in_type(&self) -> Option<&'static str> {
        let (is_before, is_after) = (self.expected.has(Expected::TYPE), self.is_after_type());
        Some(match self.words {
            [_, "[", "]"] if is_after => "write a sequence type as `Seq<T>`",
            [_, "[", _] if is_before => "write a sequence type as `Seq<T>`",
            [_, "{", _] if is_before && self.section == Some(Kind::Type) => NO_DATA,
            [_, "|", _] if self.section == Some(Kind::Type) => NO_DATA,
            ["Seq" | "Set" | "Map" | "Bag" | "Option" | "seq" | "set" | "list", word, _]
                if is_after && (matches!(word, "[" | "(") || self.found.kind == Kind::Name) =>
            {
                "write type arguments in angle brackets, as in `Seq<Int>`"
            }
            [_, "×" | "*", _] if is_after => "write a pair type as `(A, B)`",
            ["(", ")", "->"] if is_before => {
                "a function of no arguments is a value of its result type"
            }
            _ => return None,
        })
    }

    fn in_expression(&self) -> Option<&'static str> {
        let (is_before, is_after) =
            (self.expected.has(Expected::EXPRESSION), self.is_after_operand());
        let is_in_number = self.follows(Kind::Integer) && self.is_attached();
        Some(match self.words {
            [_, "⊇" | "⊃", _] => "write `b subset a` instead of `a ⊇ b`",
            [_, "⊂" | "⊊", _] => {
                "write `a subset b`, with `a != b` if it must be a proper subset"
            }
            [_, "⊈", _] => "write `!(a subset b)` instead of `a ⊈ b`",
            [_, "<==" | "⇐" | "⟸", _] => "write `b ==> a` instead of `a <== b`",
            [_, "∄", _] => "write `!exists` instead of `∄`",
            [_, "^", _] => {
                "there is no `^`: `&&` is conjunction, `++` joins sequences, and `pow(a, n)` is a power"
            }
            ["*", "*", _] | [_, "²" | "³", _] => "write a power as `pow(a, n)`",
            [_, "#" | "|", _] if is_before => "write `len(s)` for the length of a sequence `s`",
            [_, "\\", _] if is_before => "write a function as `fun x :: e`",
            _ if !is_after => return None,
            [_, "|", _] => {
                "write a set as `{x: T | p}`, with a variable before `|` and all else in `p`"
            }
            [_, "⟩", _] if self.expects(Kind::Comma) => "write a sequence as `[a, b]`",
            [_, "?", _] => "write `if c then a else b` instead of `c ? a : b`",
            [_, "::", _] => "write `[x] ++ s` to put `x` in front of a sequence `s`",
            [_, ".", "."] | [_, "‥" | "…", _] => {
                "there are no ranges: write `{i: Int | a <= i <= b}`, or `slice(s, a, b)`"
            }
            [_, ".", _] if is_in_number => "there are only integers",
            [_, ".", field] if self.is_attached() && field.starts_with(char::is_numeric) => {
                "name the parts of a tuple, as in `exists a, b :: p = (a, b) && …`"
            }
            [_, ".", _] if self.is_attached() && self.next?.span.start == self.found.span.end => {
                "write `f(x)` instead of `x.f`"
            }
            [_, _, _] if is_in_number && self.found.kind == Kind::Name => {
                "write a number in decimal digits alone, and `*` to multiply"
            }
            [_, ",", _] if self.expects(Kind::Post) => {
                "write `&&` between conditions, or give each a clause of its own"
            }
            ["let", _, "="] => "there is no `let`; give the value a name with `def`",
            _ => return None,
        })
    }

    fn in_header(&self) -> Option<&'static str> {
        use Kind::*;
        let is_after_header = self.expects(Post) && !self.is_after_operand();
        let (wants_colon, is_in_list) = (self.expects(Colon), self.bracket == Some(OpenParen));
        Some(match (self.section, self.words) {
            (_, [_, "inout", _]) if self.expects(Out) => {
                "write an `in` argument for the old value, and an `out` argument for the new one"
            }
            (_, [_, _, ":"]) if self.expects(Out) && self.found.kind == Name => {
                "write `in` or `out` before each argument"
            }
            (Some(Spec | Component | Needs), _) if wants_colon => {
                "write each argument with its mode and its type, as in `in x: Int`"
            }
            (_, [_, ":" | "->" | "returns", _]) if is_after_header => {
                "write the result as an argument, as in `out result: Int`"
            }
            (_, [_, "{", _]) if is_after_header => "write the clauses without braces around them",
            (_, [_, "body", _]) if self.found.kind == Body => "only a `component` has a `body`",
            (Some(Def), _) if wants_colon && is_in_list => {
                "write each argument with its name and its type, as in `x: Int`"
            }
            (Some(Def), [_, "=", _]) if wants_colon => {
                "write the type of the result before `=`, as in `def f(x: Int): Bool = …`"
            }
            (Some(Def), [_, "{", _]) if self.expects(Equal) => {
                "write the body after `=`, without braces"
            }
            (Some(Op), [_, "=", _]) => "an `op` has no body; write `def` to give it one",
            (Some(Lemma | Goal), [_, "(", _]) if wants_colon => {
                "write the variables in the statement, as in `name: forall x: Int :: …`"
            }
            (Some(Template | Type), [_, "(" | "[", _]) if !self.is_after_type() => {
                "write type parameters in angle brackets, as in `Name<T>`"
            }
            (Some(Import), [_, "/" | "\\", _]) => "write `import a.b` for the file `a/b.spm`",
            (Some(Import), [_, "." | "as" | "{" | ",", _]) => {
                "an `import` takes one path, and brings in all the names of that file"
            }
            (None, [_, "enum" | "struct" | "record" | "datatype" | "class", _]) => NO_DATA,
            (None, [_, "param" | "needs" | "given", _]) => "this can only stand in a `template`",
            _ => return None,
        })
    }
}
