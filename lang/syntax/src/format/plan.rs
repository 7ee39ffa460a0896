//! Works out from a tree what goes between each token and the one before it.

use crate::tree::{
    Block, By, Content, Contract, Expr, ExprKind, Item, Link, Problem, SchemeContent,
};
use crate::{Kind, Span, Token};

pub(super) const INDENT: usize = 2;

/// A token, and what goes before it.
pub(super) struct Word {
    pub(super) token: Token,
    pub(super) spaces: u8,
    pub(super) split: Option<Split>,
}

/// A place where a line may end.
#[derive(Clone, Copy)]
pub(super) struct Split {
    /// All the splits of one group are taken, or none.
    pub(super) group: usize,
    /// From the line that the group starts on.
    pub(super) indent: usize,
    /// It is always taken, and may keep a blank line.
    pub(super) is_hard: bool,
    /// The source has a line end here.
    pub(super) is_written: bool,
}

/// The positions of its first and its last word.
pub(super) struct Group {
    pub(super) first: usize,
    pub(super) last: usize,
}

pub(super) struct Plan<'a> {
    pub(super) text: &'a str,
    pub(super) words: Vec<Word>,
    /// The first stands for the file.
    pub(super) groups: Vec<Group>,
    /// The offset and the first word of the current declaration.
    origin: u32,
    base: usize,
}

impl<'a> Plan<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Plan {
            text,
            words: Vec::new(),
            groups: vec![Group { first: 0, last: 0 }],
            origin: 0,
            base: 0,
        }
    }

    pub(super) fn declaration(
        &mut self,
        origin: u32,
        tokens: impl Iterator<Item = Token>,
        item: &Item,
    ) {
        (self.origin, self.base) = (origin, self.words.len());
        for token in tokens {
            let spaces = self.spaces_before(token);
            self.words.push(Word { token, spaces, split: None });
        }
        self.hard(0, self.base, 0);
        self.item(item);
    }

    /// Takes `<` and `>` for brackets, until a chain claims them.
    fn spaces_before(&self, token: Token) -> u8 {
        use Kind::*;
        let mut earlier = self.words[self.base..].iter().rev().map(|word| word.token);
        let Some(before) = earlier.next() else { return 1 };
        let is_tight = match (before.kind, token.kind) {
            (OpenBlock, CloseBlock) | (_, Comma | Colon | Less | Greater) | (Less, _) => true,
            (left, right) if left.opens() || right.closes() => true,
            (left, OpenParen | OpenBracket) if left.ends_operand() || left == Greater => true,
            // `!in` is one token.
            (Not, _) => !token.span.text(self.text).starts_with("in."),
            (Minus, _) => !earlier.next().is_some_and(|operand| operand.kind.ends_operand()),
            (Fun, _) => !before.span.text(self.text).starts_with(|c: char| c.is_ascii()),
            (Pre, _) => return 2,
            _ => false,
        };
        u8::from(!is_tight)
    }

    /// The word that starts at or after an offset of the declaration.
    fn at(&self, offset: u32) -> usize {
        let own = &self.words[self.base..];
        self.base + own.partition_point(|word| word.token.span.start < self.origin + offset)
    }

    fn last(&self, span: Span) -> usize {
        self.at(span.end) - 1
    }

    fn kind(&self, position: usize) -> Option<Kind> {
        self.words.get(position).map(|word| word.token.kind)
    }

    /// The source between a word and the one before it. There is one more gap than words.
    pub(super) fn gap(&self, position: usize) -> &'a str {
        let start = position.checked_sub(1).map_or(0, |before| self.words[before].token.span.end);
        let end =
            self.words.get(position).map_or(self.text.len(), |word| word.token.span.start as usize);
        &self.text[start as usize..end]
    }

    fn starts_line(&self, position: usize) -> bool {
        self.gap(position).contains(['\n', '\r'])
    }

    fn group(&mut self, first: usize, last: usize) -> usize {
        self.groups.push(Group { first, last });
        self.groups.len() - 1
    }

    fn group_of(&mut self, span: Span) -> usize {
        self.group(self.at(span.start), self.last(span))
    }

    fn soft(&mut self, group: usize, position: usize, indent: usize) {
        let is_written = self.starts_line(position);
        self.words[position].split = Some(Split { group, indent, is_hard: false, is_written });
    }

    fn hard(&mut self, group: usize, position: usize, indent: usize) {
        self.words[position].split = Some(Split { group, indent, is_hard: true, is_written: true });
    }

    /// Items in brackets, on one line or one to a line. `starts` are their first words, and `end`
    /// is the word after the last.
    fn list(&mut self, starts: &[usize], end: usize, is_padded: bool) {
        let Some(&first) = starts.first() else { return };
        let close = end + usize::from(self.kind(end) == Some(Kind::Comma));
        let group = self.group(first - 1, close);
        starts.iter().for_each(|&start| self.soft(group, start, INDENT));
        self.soft(group, close, 0);
        for position in [first, close] {
            self.words[position].spaces = is_padded.into();
        }
    }

    fn spans(&mut self, spans: impl Iterator<Item = Span>, is_padded: bool) {
        let spans: Vec<Span> = spans.collect();
        let starts: Vec<usize> = spans.iter().map(|span| self.at(span.start)).collect();
        self.list(&starts, spans.last().map_or(0, |last| self.at(last.end)), is_padded);
    }

    fn item(&mut self, item: &Item) {
        let whole = self.group_of(item.span);
        match &item.content {
            Content::Function(function) => {
                self.parameters(item);
                if let Some(law) = function.laws.first() {
                    let bracket = self.at(law.start) - 1;
                    self.words[bracket].spaces = 1;
                }
                function.body.iter().for_each(|body| self.statement(item, body));
            }
            Content::Contract(contract) => self.contract(whole, item, contract),
            Content::Block(block) => self.block(whole, item, block),
            Content::Problem(problem) => self.problem(problem),
            Content::Import | Content::Type(_) | Content::Broken => {}
        }
    }

    /// The list in parentheses after an item's name and type parameters, if there is one.
    fn parameters(&mut self, item: &Item) {
        let after_name = self.at(item.type_parameters.last().unwrap_or(&item.name).end);
        let is_skipped = |&at: &usize| matches!(self.kind(at), Some(Kind::Comma | Kind::Greater));
        let open = (after_name..).find(|at| !is_skipped(at)).unwrap_or(after_name);
        if self.kind(open) != Some(Kind::OpenParen) {
            return;
        }
        let (mut starts, mut depth, mut position) = (Vec::new(), 0, open);
        while let Some(kind) = self.kind(position) {
            match kind {
                Kind::OpenParen | Kind::Less => depth += 1,
                Kind::CloseParen | Kind::Greater => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                break;
            }
            position += 1;
            let starts_item = position == open + 1 || kind == Kind::Comma && depth == 1;
            if starts_item && self.kind(position) != Some(Kind::CloseParen) {
                starts.push(position);
            }
        }
        self.list(&starts, position, false);
    }

    /// What follows the `=` of a `def` or the `:` of a lemma. A binder stays on the first line.
    fn statement(&mut self, item: &Item, body: &Expr) {
        let start = self.at(body.span.start);
        let is_binder = matches!(body.kind, ExprKind::Bind(kind, ..) if kind.is_binder());
        if !is_binder || self.starts_line(start) {
            let group = self.group(self.at(item.span.start), self.last(body.span));
            self.soft(group, start, INDENT);
        }
        self.expr(body);
    }

    fn contract(&mut self, whole: usize, item: &Item, contract: &Contract) {
        self.parameters(item);
        for run in contract.clauses.chunk_by(|_, next| next.keyword == Kind::Else) {
            if matches!(item.keyword, Kind::Lemma | Kind::Goal) {
                self.statement(item, &run[0].expr);
                continue;
            }
            self.hard(whole, self.at(run[0].span.start), INDENT);
            if let [first, others @ ..] = run
                && let Some(last) = others.last()
            {
                let group = self.group_of(first.span.to(last.span));
                others.iter().for_each(|other| self.soft(group, self.at(other.span.start), INDENT));
            }
            run.iter().for_each(|clause| self.expr(&clause.expr));
        }
        for by in &contract.by {
            self.hard(whole, self.at(by.span.start), INDENT);
            self.by(by);
        }
    }

    fn by(&mut self, by: &By) {
        self.exprs(by.arguments.as_deref().unwrap_or_default());
        self.spans(by.values.iter().map(|(name, value)| name.to(value.span)), true);
        by.values.iter().for_each(|(_, value)| self.expr(value));
    }

    fn block(&mut self, whole: usize, item: &Item, block: &Block) {
        let members = block.items.iter().map(|any| any.span);
        let others =
            block.given.iter().map(|any| any.span).chain(block.schemes.iter().map(|any| any.span));
        for span in members.chain(others) {
            self.hard(whole, self.at(span.start), INDENT);
            self.hard(whole, self.last(item.span), 0);
        }
        block.all_items().for_each(|member| self.item(member));
        item.expressions().into_iter().for_each(|expr| self.expr(expr));
        for scheme in &block.schemes {
            if let SchemeContent::Defs(defs) = &scheme.content
                && (defs.len() > 1 || self.starts_line(self.at(defs[0].span.start)))
            {
                let group = self.group_of(scheme.span);
                defs.iter().for_each(|def| self.hard(group, self.at(def.span.start), INDENT));
            }
        }
    }

    fn problem(&mut self, problem: &Problem) {
        self.spans(problem.equations.iter().map(|(left, right)| left.span.to(right.span)), true);
        for (left, right) in &problem.equations {
            let group = self.group_of(left.span.to(right.span));
            self.operator(group, self.at(left.span.end), INDENT);
            self.expr(left);
            self.expr(right);
        }
    }

    /// A line may break before an infix word, and does if the source has a break on either side.
    fn operator(&mut self, group: usize, position: usize, indent: usize) {
        let is_written = self.starts_line(position) || self.starts_line(position + 1);
        self.words[position].split = Some(Split { group, indent, is_hard: false, is_written });
        (self.words[position].spaces, self.words[position + 1].spaces) = (1, 1);
    }

    fn exprs(&mut self, all: &[Expr]) {
        // A list of one short word gains nothing from three lines.
        if !matches!(all, [only] if only.children().next().is_none()) {
            self.spans(all.iter().map(|any| any.span), false);
        }
        all.iter().for_each(|any| self.expr(any));
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Chain(first, links) => self.chain(expr.span, first, links, INDENT),
            ExprKind::Call(parts) => {
                self.expr(&parts[0]);
                self.exprs(&parts[1..]);
            }
            // With a type, the brackets of a tuple are those of the whole.
            ExprKind::Typed(inner, _) if inner.span == expr.span => {
                inner.children().for_each(|any| self.expr(any))
            }
            ExprKind::Tuple(all) | ExprKind::Set(all) | ExprKind::Seq(all) => self.exprs(all),
            ExprKind::If(_) => self.conditional(expr),
            ExprKind::Bind(_, _, body) => {
                let group = self.group_of(expr.span);
                self.soft(group, self.at(body.span.start), INDENT);
                self.expr(body);
            }
            _ => expr.children().for_each(|child| self.expr(child)),
        }
    }

    fn chain(&mut self, span: Span, first: &Expr, links: &[Link], indent: usize) {
        let group = self.group_of(span);
        match &first.kind {
            // It starts on the same line, so it must stand further in to show that it binds tighter.
            ExprKind::Chain(inner, own) => self.chain(first.span, inner, own, indent + INDENT),
            _ => self.expr(first),
        }
        for link in links {
            self.operator(group, self.at(link.span.start), indent);
            self.expr(&link.operand);
        }
    }

    /// Each `else if` lines up with the one before.
    fn conditional(&mut self, mut expr: &Expr) {
        let whole = self.group_of(expr.span);
        while let ExprKind::If(parts) = &expr.kind {
            let [test, yes, no] = &**parts;
            let branch = self.group_of(expr.span.to(yes.span));
            self.operator(branch, self.at(test.span.end), INDENT);
            self.operator(whole, self.at(yes.span.end), INDENT);
            self.expr(test);
            self.expr(yes);
            expr = no;
        }
        self.expr(expr);
    }
}
