//! What to write for the notation of other languages and of papers.

use crate::grammar::{Expected, Failure};
use crate::habits::Stop;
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
        "<>" | "/=" | "!==" | "≢" | "xor" | "⊕" | "⊻" => "!=",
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
        "const" | "constant" | "val" => "op",
        "sort" => "type",
        "method" | "procedure" => "spec",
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
    let stop = Stop::new(failure, text, tokens)?;
    let rephrased = || Some(SyntaxError::new(stop.found.span, stop.rephrasing()?.into()));
    replacement(&stop).or_else(rephrased)
}

fn remove(span: Span, message: &str) -> Option<SyntaxError> {
    Some(SyntaxError { replacement: Some(""), ..SyntaxError::new(span, message.into()) })
}

fn replacement(stop: &Stop) -> Option<SyntaxError> {
    let Stop { text, previous, found, words, .. } = *stop;
    let with_next = found.span.to(stop.next.unwrap_or(found).span);
    let (span, native) = match words {
        [_, ";", _] if stop.expects(Kind::Comma) && stop.bracket.is_some() => (found.span, ","),
        [_, ";", _] => return remove(found.span, "remove this `;`: nothing ends with one"),
        [_, ":", _] if previous?.kind.is_clause() => {
            return remove(found.span, "remove this `:`: a clause has none");
        }
        [_, "|", _] if stop.expects(Kind::Bullet) || stop.is_in_set() => return None,
        [_, "." | ":" | "=>" | "->" | "↦" | "@", _] if stop.expects(Kind::Bullet) => {
            (found.span, "::")
        }
        [_, "->" | "→", _] if stop.expects(Kind::Colon) => (found.span, ":"),
        [_, "=>" | "==>" | "⇒", _] if stop.is_after_type() => (found.span, "->"),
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
        [_, word, _] => match native_spelling(word).filter(|own| fits(stop.expected, found, own)) {
            Some(native) => (found.span, native),
            // In `not p` and `lambda x`, the foreign word was taken for a name.
            None => (
                previous?.span,
                native_spelling(words[0]).filter(|own| ["!", "fun"].contains(own))?,
            ),
        },
    };
    Some(replace(text, span, native))
}

pub(crate) fn is_one_line(span: Span, text: &str) -> bool {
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
