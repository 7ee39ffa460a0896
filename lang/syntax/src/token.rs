//! The kinds of token.

use logos::Logos;

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Both spellings of a symbol have one kind.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
// A token with no padding is copied several times faster.
#[repr(u32)]
#[logos(skip r"[ \t\r\n\x0B\x0C\x1A]+")]
pub enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_']*")]
    Name,
    /// Names joined by dots.
    Path,
    /// `?x`
    #[token("?")]
    Unknown,
    #[regex("[0-9]+")]
    Integer,

    // Reserved words.
    Hole,
    True,
    False,
    Forall,
    Exists,
    Fun,
    If,
    Then,
    Else,
    In,

    // Words that are keywords only where a name cannot stand. First those that declare.
    Import,
    Type,
    Op,
    Def,
    Component,
    Template,
    Spec,
    Group,
    Lemma,
    Goal,
    Match,
    Unify,
    Rule,
    // Those that start a part of a declaration.
    Param,
    Needs,
    Given,
    From,
    To,
    Pre,
    Post,
    Body,
    By,
    // The others.
    Modulo,
    Against,
    With,
    Out,
    Proved,
    Subset,
    Union,
    Inter,
    Diff,

    #[token("<==>")]
    Iff,
    #[token("==>")]
    Implies,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("!")]
    Not,
    #[token("=")]
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    NotIn,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("++")]
    Concat,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    /// `∘`
    Compose,
    /// `·`, which papers use for `*` and for `::`.
    MiddleDot,
    /// `∅`
    EmptySet,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    /// `⟨`
    OpenPair,
    ClosePair,
    /// The `{` of a template, a group or a rule.
    OpenBlock,
    CloseBlock,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("::")]
    Bullet,
    #[token("|")]
    Bar,
    #[token("->")]
    Arrow,

    /// Only the lexer sees these three.
    #[token("//")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[regex(r"[^\x00-\x7F]")]
    Wide,

    UnclosedComment,
    /// Anything else. Operators of other languages are kept whole, for the message.
    #[token("/\\")]
    #[token("\\/")]
    #[token("=>")]
    #[token("<=>")]
    #[token("<->")]
    #[token("<==")]
    #[token("-->")]
    #[token("<>")]
    #[token("/=")]
    #[token("=<")]
    #[token("===")]
    #[token("!==")]
    #[token(":=")]
    Stray,
}

macro_rules! words {
    ($($word:literal $kind:ident)*) => {
        impl Kind {
            pub(crate) const WORDS: &[Kind] = &[$(Kind::$kind),*];

            /// The keyword that `word` can be, or else `Name`.
            pub fn of_word(word: &str) -> Kind {
                match word {
                    $($word => Kind::$kind,)*
                    _ => Kind::Name,
                }
            }

            fn word(self) -> Option<&'static str> {
                match self {
                    $(Kind::$kind => Some($word),)*
                    _ => None,
                }
            }
        }
    };
}

words! {
    "_" Hole "true" True "false" False "forall" Forall "exists" Exists "fun" Fun
    "if" If "then" Then "else" Else "in" In
    "import" Import "type" Type "op" Op "def" Def "component" Component "template" Template
    "spec" Spec "group" Group "lemma" Lemma "goal" Goal "match" Match "unify" Unify "rule" Rule
    "param" Param "needs" Needs "given" Given "from" From "to" To
    "pre" Pre "post" Post "body" Body "by" By
    "modulo" Modulo "against" Against "with" With "out" Out "proved" Proved
    "subset" Subset "union" Union "inter" Inter "diff" Diff
}

impl Kind {
    /// The kind of a symbol outside ASCII, look-alikes from typeset text included.
    pub(crate) fn of_symbol(symbol: char) -> Kind {
        match symbol {
            '∀' => Kind::Forall,
            '∃' => Kind::Exists,
            'λ' | '𝜆' => Kind::Fun,
            '•' | '⦁' | '∙' | '∷' => Kind::Bullet,
            '⇔' | '⟺' => Kind::Iff,
            '⇒' | '⟹' => Kind::Implies,
            '∨' => Kind::Or,
            '∧' => Kind::And,
            '¬' => Kind::Not,
            '≠' => Kind::NotEqual,
            '≤' | '⩽' | '≦' => Kind::LessEqual,
            '≥' | '⩾' | '≧' => Kind::GreaterEqual,
            '∈' | '∊' => Kind::In,
            '∉' => Kind::NotIn,
            '⊆' => Kind::Subset,
            '∪' => Kind::Union,
            '∩' => Kind::Inter,
            '∖' => Kind::Diff,
            '−' | '–' => Kind::Minus,
            '×' | '∗' => Kind::Star,
            '·' | '⋅' => Kind::MiddleDot,
            '∘' => Kind::Compose,
            '∅' => Kind::EmptySet,
            '⟨' | '\u{2329}' | '\u{3008}' => Kind::OpenPair,
            '⟩' | '\u{232a}' | '\u{3009}' => Kind::ClosePair,
            '∣' => Kind::Bar,
            '→' | '⟶' => Kind::Arrow,
            _ => Kind::Stray,
        }
    }

    /// The usual spelling: ASCII, where there is one. Empty for names, numbers and faults.
    pub fn spelling(self) -> &'static str {
        use Kind::*;
        match self {
            Iff => "<==>",
            Implies => "==>",
            Or => "||",
            And => "&&",
            Not => "!",
            Equal => "=",
            NotEqual => "!=",
            Less => "<",
            LessEqual => "<=",
            Greater => ">",
            GreaterEqual => ">=",
            NotIn => "!in",
            Plus => "+",
            Minus => "-",
            Concat => "++",
            Star => "*",
            Slash => "/",
            Percent => "%",
            Compose => "∘",
            MiddleDot => "·",
            EmptySet => "∅",
            OpenParen => "(",
            CloseParen => ")",
            OpenBracket => "[",
            CloseBracket => "]",
            OpenBrace | OpenBlock => "{",
            CloseBrace | CloseBlock => "}",
            OpenPair => "⟨",
            ClosePair => "⟩",
            Comma => ",",
            Colon => ":",
            Bullet => "::",
            Bar => "|",
            Arrow => "->",
            _ => self.word().unwrap_or_default(),
        }
    }

    /// A word that is never a name.
    pub fn is_reserved(self) -> bool {
        (Kind::Hole..=Kind::In).contains(&self)
    }

    /// A word that is a name wherever a name can stand.
    pub fn is_contextual(self) -> bool {
        (Kind::Import..=Kind::Diff).contains(&self)
    }

    /// The keyword of a declaration that can stand at the top of a file.
    pub fn declares(self) -> bool {
        (Kind::Import..=Kind::Rule).contains(&self)
    }

    /// The keyword of a declaration, a member or a clause.
    pub fn starts_section(self) -> bool {
        (Kind::Import..=Kind::By).contains(&self)
    }

    pub fn is_clause(self) -> bool {
        (Kind::Pre..=Kind::By).contains(&self)
    }

    pub(crate) fn is_binder(self) -> bool {
        (Kind::Forall..=Kind::Fun).contains(&self)
    }

    pub fn opens(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace | Kind::OpenPair)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace | Kind::ClosePair)
    }

    /// Whether an expression can end with it.
    pub fn ends_operand(self) -> bool {
        (Kind::Name..=Kind::False).contains(&self) || self == Kind::EmptySet || self.closes()
    }

    /// How tightly an infix operator binds, from 1 for `<==>` upwards.
    pub fn precedence(self) -> Option<u8> {
        use Kind::*;
        Some(match self {
            Iff => 1,
            Implies => 2,
            Or => 3,
            And => 4,
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | In | NotIn | Subset => 6,
            Plus | Minus | Concat | Union | Diff => 7,
            Star | MiddleDot | Slash | Percent | Inter => 8,
            Compose => 9,
            _ => return None,
        })
    }

    /// The loosest infix operator that the operand of this prefix operator takes in.
    pub fn prefix_precedence(self) -> Option<u8> {
        match self {
            Kind::Not => Some(5),
            Kind::Minus => Some(10),
            _ => None,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Kind::Equal.precedence()
    }

    pub fn is_associative(self) -> bool {
        use Kind::*;
        matches!(self, Iff | Or | And | Plus | Concat | Union | Star | Inter)
    }
}
