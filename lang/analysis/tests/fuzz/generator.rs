//! Random programs over a few names, so that they refer to each other, and damage to do to them.

use fastrand::Rng;
use specmatch_syntax::tokens;

/// Declares everything that [`expand`] mentions.
pub(crate) const BASE: &str = "type E type L = Seq<E> op p(Int): Bool op e: E op k: Int \
    op g(Int, Int): Int [assoc, comm] op id<T>(T): T def d(n: Int): Int = n + k ";

/// Each `$name` in a choice stands for a choice of that rule. The first choice is the shortest.
const RULES: &[(&str, &[&str])] = &[
    (
        "declaration",
        &[
            "import $module",
            "type E",
            "type L = $type",
            "type $name<T> = (T, $type)",
            "type E = $type",
            "op p($type): Bool",
            "op k: $type",
            "op g(Int, Int,): Int [$law]",
            "op $name<T,>(a: T, ($type)): $type",
            "def d(n: Int): Int = forall x: Int :: $bool",
            "def d(x: Int): Int = $int",
            "def k: Int = $number",
            "def $name(x: Int, y: Int): Int [$law] = $int",
            "def p(x: Int): Bool = $bool",
            "$component",
            "/// Doc.\n$component",
            "$spec",
            "$spec",
            "$spec",
            "group G { $spec $spec }",
            "template T { param P(Int): Bool component c(in x: Int, out y: Int) post P(y) }",
            "template $name<X> { param P(Int): Bool $component needs n(out z: X) given P(1) $component }",
            "lemma $name: forall x: Int, y :: $bool",
            "goal $name<T>: ∀ x: Int • $bool ⇒ $bool by $name",
            "match $name(x: Int) { ?F(x) + $int against $int, ?b against $bool }",
            "unify $name { p(?a) with p(k), }",
            "match $name modulo superdevelopments, eta { ?X(?Y) against fun a :: a(b) }",
            "match $name modulo products { ?h ∘ ⟨?i, fst⟩ against compose(a, pair(b, fst)) }",
            "rule $name { param x: Int from $int to $int given $bool }",
            "rule $name { from def f(x: Int): Int = $int to def f(x: Int): Int = h(x) def h(x: Int): Int = $int }",
        ],
    ),
    (
        "component",
        &[
            "component c(in x: Int, out y: Int) post y = d(x)",
            "component c(in x: Int, out y: Int) pre $bool post $bool body $int",
            "component $name<U>(in x: Int, in u: (U) -> $type, out y: Int,) post $bool",
        ],
    ),
    (
        "spec",
        &[
            "spec $name(in x: Int, out y: Int) post y = x + k $by",
            "spec $name(in x: Int, out y: Int) pre $bool post $bool $by",
            "spec $name(in x: Int, in s: $type, out y: Int) post p(y) $by",
        ],
    ),
    (
        "by",
        &[
            "",
            "by c",
            "by c(x, y)",
            "by c($int, y) proved",
            "by T.c { P = p }",
            "by $module.c(_, y)",
            "by T.c(x, y) { P = λx • $bool, }",
            "by $name.c<$type>(x, y) {}",
        ],
    ),
    (
        "bool",
        &[
            "true",
            "p($int)",
            "$int $order $int",
            "$int $order $int $order $int",
            "$bool $logic $bool",
            "$bool $logic $bool",
            "($bool)",
            "!$bool",
            "¬($bool)",
            "$int $member $set",
            "$set subset $set",
            "(forall y: Int :: $bool)",
            "∃ k: Int, x: Int • $bool",
            "(if $bool then $bool else $bool)",
            "$seq == $seq",
            "($int, e) != ($int, e: (Int, E))",
            "id(p) = (fun x :: $bool)",
            "(fun n: Int :: $bool)($int)",
        ],
    ),
    (
        "int",
        &[
            "x",
            "x",
            "k",
            "$number",
            "$int $arithmetic $int",
            "$int $arithmetic $int",
            "($int)",
            "-$int",
            "d($int)",
            "g($int, $int)",
            "g($int, $int, $int)",
            "len($seq)",
            "($seq)[$int]",
            "id($int)",
            "self.k",
            "(if $bool then $int else $int)",
        ],
    ),
    (
        "set",
        &[
            "{x}",
            "({}: Set<Int>)",
            "{$int, $int}",
            "{y: Int | $bool}",
            "$set $algebra $set",
            "ran($seq)",
            "($set)",
        ],
    ),
    ("seq", &["[x]", "([]: Seq<Int>)", "[$int, $int,]", "$seq ++ $seq", "($seq)"]),
    (
        "type",
        &[
            "Int",
            "E",
            "L",
            "Bool",
            "Seq<$type>",
            "Map<$type, $type>",
            "($type, $type)",
            "($type) -> $type",
            "$module.E",
        ],
    ),
    ("logic", &["&&", "∧", "||", "==>", "⇒", "<==>"]),
    ("order", &["=", "<", "<=", ">", "≥", "!=", "≠"]),
    ("member", &["in", "!in", "∈", "∉"]),
    ("arithmetic", &["+", "+", "-", "*", "/", "%", "−", "·"]),
    ("algebra", &["union", "∪", "inter", "diff"]),
    ("law", &["assoc", "comm", "assoc, comm"]),
    ("number", &["1", "0", "007", "99999999999999999999999"]),
    ("name", &["a", "b", "c", "T", "d", "é", "x'", "名"]),
    ("module", &["a", "b", "c.d"]),
];

const JUNK: &[&str] = &[
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "<",
    ">",
    ">=",
    ",",
    ":",
    "::",
    ".",
    "_",
    "?",
    "?x",
    "\\",
    ";",
    "\"",
    "/*",
    "*/",
    "//",
    "///",
    "\n",
    "\n\n",
    "\r",
    "\r\n",
    " ",
    "\t",
    "\u{a0}",
    "\u{200b}",
    "\u{feff}",
    "\u{301}",
    "\u{338}",
    "\u{2028}",
    "\0",
    "𝔸",
    "λ",
    "∘",
    "⟨",
    "/\\",
    "and",
    "not",
    "-",
    "!",
    "=",
    "|",
    "in",
    "out",
    "spec",
    "op",
    "type",
    "def",
    "template",
    "component",
    "group",
    "rule",
    "import",
    "param",
    "pre",
    "post",
    "by",
    "proved",
    "from",
    "to",
    "modulo",
    "forall",
    "if",
    "union",
    "x",
    "y",
    "a.",
    "prelude.",
    "1",
];

pub(crate) fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

pub(crate) fn expand(rng: &mut Rng, rule: &str, depth: u32) -> String {
    let (_, choices) = RULES.iter().find(|(name, _)| *name == rule).unwrap();
    let choice = if depth == 0 { choices[0] } else { pick(rng, choices) };
    let mut parts = choice.split('$');
    let mut text = parts.next().unwrap().to_string();
    for part in parts {
        let (inner, rest) =
            part.split_at(part.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(part.len()));
        text += &expand(rng, inner, depth.saturating_sub(1));
        text += rest;
    }
    text
}

/// It has no syntax errors.
pub(crate) fn program(rng: &mut Rng) -> String {
    let mut text = String::from(if rng.bool() { BASE } else { "" });
    for _ in 0..rng.usize(..6) {
        let depth = rng.u32(2..6);
        text += &expand(rng, "declaration", depth);
        text += pick(rng, &["\n", "\n\n", " "]);
    }
    text
}

/// An offset between two characters.
pub(crate) fn offset(rng: &mut Rng, text: &str) -> usize {
    (0..=rng.usize(..=text.len())).rfind(|&offset| text.is_char_boundary(offset)).unwrap()
}

/// One change, such as a keystroke, a paste or a cut makes.
pub(crate) fn damage(rng: &mut Rng, text: &mut String) {
    let (start, other) = (offset(rng, text), offset(rng, text));
    let token = rng.choice(tokens(text)).map_or(start..start, |token| token.span.range());
    let span = start.min(other)..start.max(other);
    let next = text[start..].chars().next().map_or(start, |c| start + c.len_utf8());
    let (range, new) = match rng.u8(..9) {
        0 => (start..next, String::new()),
        1 => (token, String::new()),
        2 => (span, String::new()),
        3 => (start..start, text[span].chars().take(80).collect()),
        4 => (start..start, rng.char(..='\u{3000}').to_string()),
        5 => (token, expand(rng, "name", 1)),
        6 => (token, pick(rng, JUNK).into()),
        _ => (start..start, pick(rng, JUNK).into()),
    };
    text.replace_range(range, &new);
}
