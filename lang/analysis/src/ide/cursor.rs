//! What can stand at a cursor. It reads tokens, since text that is half typed has no tree.

use specmatch_syntax::{Kind, Span, Token, comments, tokens};

use super::SymbolKind;
use super::headers::{header, one_line};
use crate::file::Namespace;

/// A name that the declaration around the cursor introduces.
pub(super) struct Local<'a> {
    pub(super) name: &'a str,
    /// The offset of the name.
    pub(super) start: usize,
    pub(super) kind: SymbolKind,
    pub(super) detail: String,
}

/// An open bracket.
pub(super) struct Frame {
    /// The position of its token.
    pub(super) opener: usize,
    pub(super) commas: usize,
    /// How many names were in scope before it.
    outer: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Expression,
    Type,
    Module,
    Entry,
    /// The name of a parameter in a `by` clause.
    Parameter,
    /// After an operand: an operator, or the keyword of what comes next.
    Keyword,
    /// One of these words. None, where the user chooses a new name.
    Words(&'static [&'static str]),
}

pub(super) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: Vec<Token>,
    /// The word that is being typed, which may be empty.
    pub(super) word: Span,
    /// How many tokens come before the word.
    before: usize,
    /// The keywords of the declaration, of the member, and of the member or its clause.
    pub(super) declaration: Option<Kind>,
    pub(super) item: Option<Kind>,
    pub(super) section: Option<Kind>,
    /// The position of the section's keyword.
    pub(super) section_start: usize,
    pub(super) is_in_block: bool,
    /// Past the `=` of a `def`, the `:` of a statement or the `{` of a problem, or in a clause.
    pub(super) is_in_formula: bool,
    pub(super) frames: Vec<Frame>,
    /// The number of frames where the current type started.
    type_depth: Option<usize>,
    /// Between a binder and its `::`.
    is_binding: bool,
    /// The positions of the names in scope, outermost first.
    names: Vec<(usize, SymbolKind)>,
    /// How many of them belong to the declaration, and how many to it or its member.
    shared: usize,
    own: usize,
}

impl<'a> Cursor<'a> {
    /// `text` is a declaration. `None` in a comment.
    pub(super) fn new(text: &'a str, offset: usize) -> Option<Self> {
        let holds = |comment: Span| {
            let is_open_ended = comment.text(text).starts_with("//");
            (comment.start as usize) < offset
                && offset < comment.end as usize + usize::from(is_open_ended)
        };
        if !text.is_char_boundary(offset) || comments(text).any(holds) {
            return None;
        }
        let tokens = tokens(text);
        let word = word_at(text, &tokens, offset);
        let before = tokens.partition_point(|token| token.span.start < word.start);
        let mut cursor = Cursor {
            text,
            tokens,
            word,
            before,
            declaration: None,
            item: None,
            section: None,
            section_start: 0,
            is_in_block: false,
            is_in_formula: false,
            frames: Vec::new(),
            type_depth: None,
            is_binding: false,
            names: Vec::new(),
            shared: 0,
            own: 0,
        };
        (0..before).for_each(|position| cursor.read(position));
        (cursor.previous() != Some(Kind::UnclosedComment)).then_some(cursor)
    }

    pub(super) fn kind(&self, position: usize) -> Option<Kind> {
        self.tokens.get(position).map(|token| token.kind)
    }

    fn previous(&self) -> Option<Kind> {
        self.kind(self.before.checked_sub(1)?)
    }

    /// Whether the innermost bracket holds type parameters that are being declared.
    fn is_in_type_parameters(&self) -> bool {
        let is_list = |frame: &Frame| {
            frame.opener == self.section_start + 2 && self.kind(frame.opener) == Some(Kind::Less)
        };
        self.section == self.item && !self.is_in_formula && self.frames.last().is_some_and(is_list)
    }

    fn read(&mut self, position: usize) {
        use Kind::*;
        let kind = self.tokens[position].kind;
        let (depth, is_header) = (self.frames.len(), !self.is_in_formula);
        let is_after_name = position == self.section_start + 2;
        let is_in_angles =
            self.frames.last().is_some_and(|last| self.kind(last.opener) == Some(Less));
        if self.type_depth == Some(depth)
            && !is_in_angles
            && (matches!(kind, Comma | Bullet | MiddleDot | Bar | Equal | OpenBracket)
                || kind.closes())
        {
            self.type_depth = None;
        }
        match kind {
            _ if kind.starts_section() => self.start_section(position, kind),
            OpenBlock => (self.is_in_block, self.shared) = (true, self.names.len()),
            CloseBlock => (self.is_in_block, self.item, self.section) = (false, None, None),
            Less if self.type_depth.is_some() => self.open(position),
            Less if is_after_name && (is_header || self.section == Some(By)) => {
                self.open(position);
                self.type_depth = (!is_header).then_some(depth + 1);
            }
            Greater if is_in_angles => self.close(),
            Colon if is_header && depth == 0 && matches!(self.item, Some(Lemma | Goal)) => {
                self.start_formula()
            }
            Colon => self.type_depth = Some(depth),
            Equal if is_header && self.item == Some(Type) => self.type_depth = Some(depth),
            Equal if is_header => self.start_formula(),
            OpenParen if is_header && depth == 0 && matches!(self.item, Some(Op | Param)) => {
                self.type_depth.get_or_insert(depth);
                self.open(position);
            }
            _ if kind.opens() => {
                if kind == OpenBrace && is_header {
                    self.start_formula();
                }
                self.open(position);
            }
            _ if kind.closes() => self.close(),
            Comma if !self.is_binding || self.type_depth.is_some() => {
                if let Some(frame) = self.frames.last_mut() {
                    frame.commas += 1;
                    self.names.truncate(if is_header { usize::MAX } else { frame.outer });
                }
            }
            Forall | Exists | Fun => self.is_binding = true,
            Bullet | MiddleDot => self.is_binding = false,
            Name if self.type_depth.is_none() => {
                self.names.extend(self.declared(position).map(|kind| (position, kind)))
            }
            _ => {}
        }
    }

    /// What the name at `position` declares, if anything.
    fn declared(&self, position: usize) -> Option<SymbolKind> {
        let (before, after) = (self.kind(position.checked_sub(1)?)?, self.kind(position + 1));
        Some(match before {
            _ if self.is_binding => SymbolKind::Variable,
            Kind::OpenBrace if matches!(after, Some(Kind::Colon | Kind::Bar)) => {
                SymbolKind::Variable
            }
            _ if self.is_in_formula || self.frames.is_empty() => return None,
            _ if self.is_in_type_parameters() => SymbolKind::TypeParameter,
            Kind::Out => SymbolKind::Output,
            _ if matches!(self.item, Some(Kind::Match | Kind::Unify)) => SymbolKind::Variable,
            _ => SymbolKind::Input,
        })
    }

    fn start_section(&mut self, position: usize, keyword: Kind) {
        if !keyword.is_clause() {
            self.item = Some(keyword);
            self.names.truncate(self.shared);
        } else if !self.is_in_formula {
            self.own = self.names.len();
        } else if self.item != Some(Kind::Goal) {
            self.names.truncate(self.own);
        }
        self.declaration = self.declaration.or(self.item);
        (self.section, self.section_start) = (Some(keyword), position);
        self.is_in_formula =
            keyword.is_clause() || matches!(keyword, Kind::Given | Kind::From | Kind::To);
        (self.type_depth, self.is_binding) = (None, false);
        self.frames.clear();
    }

    fn start_formula(&mut self) {
        (self.is_in_formula, self.own) = (true, self.names.len());
    }

    fn open(&mut self, opener: usize) {
        self.frames.push(Frame { opener, commas: 0, outer: self.names.len() });
    }

    fn close(&mut self) {
        if let Some(frame) = self.frames.pop().filter(|_| self.is_in_formula) {
            self.names.truncate(frame.outer);
        }
        self.type_depth = self.type_depth.filter(|&depth| depth <= self.frames.len());
    }

    pub(super) fn slot(&self) -> Slot {
        use Kind::*;
        let Some(previous) = self.previous() else { return Slot::Keyword };
        let opener = self.frames.last().and_then(|frame| self.kind(frame.opener));
        let starts_item = previous.opens() || previous == Comma;
        let is_theory =
            self.tokens[self.section_start..self.before].iter().any(|any| any.kind == Modulo);
        match previous {
            Import => Slot::Module,
            By => Slot::Entry,
            OpenBlock | CloseBlock | Proved => Slot::Keyword,
            Greater if self.type_depth.is_some() || !self.is_in_formula => Slot::Keyword,
            Greater if self.section == Some(By) && opener.is_none() => Slot::Keyword,
            _ if previous.ends_operand() => Slot::Keyword,
            _ if self.type_depth.is_some() => Slot::Type,
            _ if self.is_binding => Slot::Words(&[]),
            _ if self.section == Some(By)
                && starts_item
                && self.frames.len() == 1
                && opener == Some(OpenBrace) =>
            {
                Slot::Parameter
            }
            _ if self.is_in_formula => Slot::Expression,
            Modulo | Comma if is_theory && !self.is_in_block => Slot::Words(&[
                "superdevelopments",
                "products",
                "distributivity",
                "eta",
                "recursion",
                "no_pairs",
            ]),
            _ if starts_item && opener == Some(OpenBracket) => Slot::Words(&["assoc", "comm"]),
            _ if starts_item
                && opener == Some(OpenParen)
                && matches!(self.item, Some(Spec | Component | Needs)) =>
            {
                Slot::Words(&["in", "out"])
            }
            _ => Slot::Words(&[]),
        }
    }

    /// The names in scope, innermost first.
    pub(super) fn locals_in(&self, namespace: Namespace) -> impl Iterator<Item = Local<'a>> {
        let hides_outputs = matches!(self.section, Some(Kind::Pre | Kind::Body));
        let shown = self
            .names
            .iter()
            .rev()
            .filter(move |(_, kind)| !hides_outputs || *kind != SymbolKind::Output);
        let variables = shown.map(|&(position, kind)| {
            let rest = &self.tokens[position..];
            let length = if self.kind(position + 1) == Some(Kind::Colon) {
                list_item_length(rest)
            } else {
                1
            };
            self.local(rest[0].span, kind, one_line(&rest[..length], self.text))
        });
        let members = (0..self.tokens.len()).filter_map(|position| self.member(position));
        let is_type = namespace == Namespace::Type;
        variables
            .chain(members)
            .filter(move |any| (any.kind == SymbolKind::TypeParameter) == is_type)
    }

    fn local(&self, name: Span, kind: SymbolKind, detail: String) -> Local<'a> {
        Local { name: name.text(self.text), start: name.start as usize, kind, detail }
    }

    /// A member or an unknown that the token at `position` introduces, if the cursor can use it.
    fn member(&self, position: usize) -> Option<Local<'a>> {
        let Token { kind, span } = self.tokens[position];
        let is_usable = match kind {
            Kind::Unknown if span != self.word => {
                return Some(self.local(span, SymbolKind::Unknown, String::new()));
            }
            Kind::Param => true,
            Kind::Component | Kind::Needs => self.section == Some(Kind::Body),
            _ => kind == Kind::Def && self.declaration == Some(Kind::Rule),
        };
        let name =
            self.tokens.get(position + 1).filter(|name| is_usable && name.kind == Kind::Name)?;
        let detail = header(&self.tokens[position..], self.text);
        Some(self.local(name.span, SymbolKind::declared_by(kind), detail))
    }
}

/// How many tokens belong to the argument or variable that they start with.
pub(super) fn list_item_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let ends = |token: &Token| {
        match token.kind {
            Kind::OpenParen | Kind::Less => depth += 1,
            Kind::CloseParen | Kind::Greater => depth -= 1,
            Kind::Comma => return depth == 0,
            Kind::Name
            | Kind::Path
            | Kind::Colon
            | Kind::Arrow
            | Kind::Hole
            | Kind::In
            | Kind::Out => {}
            _ => return true,
        }
        depth < 0
    };
    tokens.iter().position(ends).unwrap_or(tokens.len())
}

/// The word that the cursor is in or just after, with any `.` at its end or `\` or `?` before it.
fn word_at(text: &str, tokens: &[Token], offset: usize) -> Span {
    let is_word = |token: &&Token| {
        let first = token.span.text(text).chars().next();
        matches!(token.kind, Kind::Name | Kind::Path | Kind::Unknown)
            || first.is_some_and(|c| c.is_ascii_alphanumeric())
    };
    let reaches = |end: usize| {
        let last =
            tokens[..tokens.partition_point(|token| (token.span.start as usize) < end)].last();
        last.filter(is_word).filter(|token| token.span.touches(end)).map(|token| token.span)
    };
    let with_dot =
        || Some(Span { end: offset as u32, ..reaches(text[..offset].strip_suffix('.')?.len())? });
    let mut word = reaches(offset).or_else(with_dot).unwrap_or(Span::new(offset, offset));
    word.start -= u32::from(text[..word.start as usize].ends_with(['\\', '?']));
    word
}
