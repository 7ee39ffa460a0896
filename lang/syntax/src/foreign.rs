//! What to write for the notation of other languages and of papers.

use crate::grammar::{Expected, Failure};
use crate::{Kind, Span, SyntaxError, Token};

/// Each symbol, with the names that it has after a `\`.
pub const SYMBOL_NAMES: &[(&str, &[&str])] = &[
    ("∀", &["forall", "all"]),
    ("∃", &["exists"]),
    ("λ", &["lambda", "fun"]),
    ("•", &["bullet", "spot"]),
    ("⇔", &["iff", "Leftrightarrow"]),
    ("⇒", &["implies", "Rightarrow"]),
    ("∨", &["or", "lor", "vee"]),
    ("∧", &["and", "land", "wedge"]),
    ("¬", &["not", "lnot", "neg"]),
    ("≠", &["neq", "ne"]),
    ("≤", &["leq", "le"]),
    ("≥", &["geq", "ge"]),
    ("∈", &["in"]),
    ("∉", &["notin"]),
    ("⊆", &["subseteq"]),
    ("∪", &["union", "cup"]),
    ("∩", &["inter", "cap"]),
    ("∖", &["diff", "setminus"]),
    ("∅", &["emptyset"]),
    ("∘", &["circ", "compose"]),
    ("⟨", &["langle"]),
    ("⟩", &["rangle"]),
];

/// What this language writes for a word or a symbol of another one.
pub fn native_spelling(foreign: &str) -> Option<&'static str> {
    Some(match foreign {
        "/\\" | "and" | "AND" | "&" | "⋀" => "&&",
        "\\/" | "or" | "OR" | "|" | "⋁" => "||",
        "not" | "NOT" | "~" | "∼" => "!",
        "->" | "=>" | "-->" | "→" | "⟶" | "⊃" | "implies" => "==>",
        "<=>" | "<->" | "↔" | "⟷" | "≡" | "iff" => "<==>",
        "<>" | "/=" | "!==" => "!=",
        "===" | ":=" | "≔" | "≜" | "≙" | "＝" => "=",
        "=<" => "<=",
        "＜" => "<",
        "＞" => ">",
        "＋" => "+",
        "⌀" => "{}",
        "mod" => "%",
        "div" | "÷" | "∕" => "/",
        "－" | "—" | "‐" | "‑" | "‒" => "-",
        "@" | "⧺" | "⌢" | "⁀" => "++",
        "\\" | "setminus" => "diff",
        "subseteq" => "subset",
        "⋃" | "cup" => "union",
        "⋂" | "cap" | "intersect" => "inter",
        "notin" => "!in",
        "⊤" | "True" | "TRUE" => "true",
        "⊥" | "False" | "FALSE" => "false",
        "lambda" | "fn" => "fun",
        "requires" | "require" | "precondition" => "pre",
        "ensures" | "ensure" | "postcondition" => "post",
        "function" | "predicate" | "let" => "def",
        "theorem" | "axiom" => "lemma",
        "use" | "include" | "open" => "import",
        "（" => "(",
        "）" => ")",
        "，" => ",",
        "：" | "∶" => ":",
        _ => return None,
    })
}

fn replace(text: &str, span: Span, native: &'static str) -> SyntaxError {
    let message = format!("write `{native}` instead of `{}`", span.text(text));
    SyntaxError { replacement: Some(native), ..SyntaxError::new(span, message) }
}

/// The error for the place where the parser stopped, if what stands there is a known habit.
pub(crate) fn advice(failure: Failure, text: &str, tokens: &[Token]) -> Option<SyntaxError> {
    let found = *tokens.get(failure.at)?;
    let previous = failure.at.checked_sub(1).map(|at| tokens[at]);
    let next = tokens.get(failure.at + 1).copied();
    let words = [previous, Some(found), next].map(|any| any.map_or("", |any| any.span.text(text)));
    let expects = |kind: Kind| failure.expected.has(kind.into());
    let with_next = found.span.to(next.unwrap_or(found).span);
    let (span, native) = match words {
        [_, ";", _] => {
            let error =
                SyntaxError::new(found.span, "remove this `;`: nothing ends with one".into());
            return Some(SyntaxError { replacement: Some(""), ..error });
        }
        [_, "." | "=>" | "->" | "|" | "↦" | "@", _] if expects(Kind::Bullet) => {
            (found.span, "::")
        }
        [_, "->" | "→", _] if expects(Kind::Colon) => (found.span, ":"),
        [_, "not" | "!" | "¬", "in" | "∈"] if is_one_line(with_next, text) => (with_next, "!in"),
        ["⟨", "⟩", _] => (previous?.span.to(found.span), "[]"),
        [_, "\\", name]
            if with_next.range().len() == 1 + name.len() && symbol_named(name).is_some() =>
        {
            (with_next, symbol_named(name)?)
        }
        [_, "#", _] if text[found.span.end as usize..].starts_with([' ', '#']) => {
            (found.span, "//")
        }
        [_, "-", "-"] if with_next.range().len() == 2 => (with_next, "//"),
        [_, word, _] => {
            match native_spelling(word).filter(|own| fits(failure.expected, found, own)) {
                Some(native) => (found.span, native),
                // In `not p` and `lambda x`, the foreign word was taken for a name.
                None => match native_spelling(words[0]) {
                    Some(native @ ("!" | "fun")) => (previous?.span, native),
                    _ => return rephrasing(failure.expected, words, previous, found),
                },
            }
        }
    };
    Some(replace(text, span, native))
}

fn is_one_line(span: Span, text: &str) -> bool {
    !span.text(text).contains(['\n', '\r'])
}

fn symbol_named(name: &str) -> Option<&'static str> {
    SYMBOL_NAMES.iter().find(|(_, names)| names.contains(&name)).map(|(symbol, _)| *symbol)
}

fn fits(expected: Expected, found: Token, native: &str) -> bool {
    crate::tokens(native).first().map(|token| token.kind).is_none_or(|kind| {
        expected.has(kind.into())
            || (expected.has(Expected::OPERATOR) && kind.precedence().is_some())
            || (expected.has(Expected::EXPRESSION) && kind.precedence().is_none())
            || (found.kind == Kind::Name && kind.starts_section())
    })
}

/// For what no single replacement mends.
fn rephrasing(
    expected: Expected,
    words: [&str; 3],
    previous: Option<Token>,
    found: Token,
) -> Option<SyntaxError> {
    let expects = |kind: Kind| expected.has(kind.into());
    let is_after_operand = expected.has(Expected::OPERATOR);
    let message = match words {
        [_, "⊇" | "⊃", _] => "write `b subset a` instead of `a ⊇ b`",
        [_, "⊂" | "⊊", _] => "write `a subset b`, with `a != b` if it must be a proper subset",
        [_, "⊈", _] => "write `!(a subset b)` instead of `a ⊈ b`",
        [_, "<==" | "⇐" | "⟸", _] => "write `b ==> a` instead of `a <== b`",
        [_, "∄", _] => "write `!exists` instead of `∄`",
        [_, "^", _] => {
            "there is no `^`: `&&` is conjunction, `++` joins sequences, and a power needs an `op`"
        }
        ["*", "*", _] => "there is no `**`: a power needs an `op`",
        [_, "#" | "|", _] if expected.has(Expected::EXPRESSION) => {
            "write `len(s)` for the length of a sequence `s`"
        }
        [_, "?", _] if is_after_operand => "write `if c then a else b` instead of `c ? a : b`",
        [_, "\"" | "“" | "'", _] if expects(Kind::Name) => {
            "write a name without quotes, as in `import a.b`"
        }
        [_, "\"" | "“" | "'", _] => {
            "there are no strings; declare a type and an `op` for each value"
        }
        [_, ".", _] if previous?.kind == Kind::Integer && is_after_operand => {
            "there are only integers"
        }
        [_, "(", "*"] if !is_after_operand => "write a comment as `/* … */`",
        [_, "in" | "∈", _] if expects(Kind::Bullet) => {
            "a binder takes a type, not a set: write `forall x :: x in s ==> …`"
        }
        [_, "(", _] if previous?.kind.is_binder() => {
            "write the variables without brackets: `forall x: T, y: U :: …`"
        }
        ["Seq" | "Set" | "Map" | "Bag" | "Option", "[" | "(", _] if !is_after_operand => {
            "write type arguments in angle brackets, as in `Seq<Int>`"
        }
        [_, "×", _] if !expected.has(Expected::EXPRESSION) => "write a pair type as `(A, B)`",
        [_, _, ":"] if expects(Kind::Out) && found.kind == Kind::Name => {
            "write `in` or `out` before each argument"
        }
        [_, ",", _] if is_after_operand && expects(Kind::Post) => {
            "write `&&` between conditions, or give each a clause of its own"
        }
        ["let", _, "="] => "there is no `let`; give the value a name with `def`",
        _ => return None,
    };
    Some(SyntaxError::new(found.span, message.into()))
}

/// The foreign operators in the rest of a clause whose first one stopped the parser.
pub(crate) fn later_operators(text: &str, rest: &[Token]) -> impl Iterator<Item = SyntaxError> {
    let clause = rest.windows(2).take_while(|two| !two[1].kind.starts_section());
    clause.filter_map(move |two| {
        let is_infix =
            two[0].kind.ends_operand() && matches!(two[1].kind, Kind::Stray | Kind::Name);
        let native = native_spelling(two[1].span.text(text)).filter(|_| is_infix)?;
        matches!(native, "&&" | "||" | "<==>" | "!=").then(|| replace(text, two[1].span, native))
    })
}

/// The expected keyword that `word` is most likely a misspelling of.
pub(crate) fn meant_keyword(expected: Expected, word: &str) -> Option<&'static str> {
    let is_wanted = |kind: &&Kind| {
        expected.has((**kind).into()) || kind.declares() && expected.has(Expected::DECLARATION)
    };
    let keywords = Kind::WORDS.iter().filter(is_wanted).map(|kind| kind.spelling());
    let scored =
        keywords.map(|keyword| (strsim::osa_distance(&word.to_lowercase(), keyword), keyword));
    let near =
        scored.filter(|(distance, keyword)| *distance <= keyword.len() / 3 && *keyword != word);
    near.min().map(|(_, keyword)| keyword)
}
