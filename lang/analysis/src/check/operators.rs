//! Prefix operators and chains of infix ones.

use specmatch_engine::{Builtin, Expr, Type, TypeHead};
use specmatch_syntax::tree::{self, Link};
use specmatch_syntax::{Kind, Span};

use super::Checker;
use super::expressions::builtin;
use crate::Code;

/// `a < b < c` holds `b` twice, so nested chains can double at each level.
const MAX_COPIED: usize = 1_000_000;

/// The operator, and the kind of type that its operands and its result share.
fn uniform(operator: Kind) -> (Builtin, TypeHead) {
    match operator {
        Kind::Iff => (Builtin::Iff, TypeHead::Bool),
        Kind::Or => (Builtin::Or, TypeHead::Bool),
        Kind::And => (Builtin::And, TypeHead::Bool),
        Kind::Plus => (Builtin::Add, TypeHead::Int),
        Kind::Minus => (Builtin::Subtract, TypeHead::Int),
        Kind::Star => (Builtin::Multiply, TypeHead::Int),
        Kind::Slash => (Builtin::Divide, TypeHead::Int),
        Kind::Percent => (Builtin::Remainder, TypeHead::Int),
        Kind::Concat => (Builtin::Concat, TypeHead::Seq),
        Kind::Union => (Builtin::Union, TypeHead::Set),
        Kind::Inter => (Builtin::Inter, TypeHead::Set),
        _ => (Builtin::Diff, TypeHead::Set),
    }
}

/// What to write instead of an arithmetic operator that was used on sets or sequences.
fn hint(operator: Kind, found: &TypeHead) -> &'static str {
    match (operator, found) {
        (Kind::Plus | Kind::Union, TypeHead::Seq) => "; `++` joins sequences",
        (Kind::Plus | Kind::Concat, TypeHead::Set) => "; `union` joins sets",
        (Kind::Minus, TypeHead::Set) => "; `diff` subtracts sets",
        (Kind::Star, TypeHead::Set) => "; `inter` intersects sets",
        (Kind::LessEqual | Kind::Less, TypeHead::Set) => "; `subset` compares sets",
        _ => "",
    }
}

impl Checker<'_> {
    pub(super) fn prefix(&mut self, operator: Kind, operand: &tree::Expr, span: Span) -> Expr {
        let (head, ty) = match operator {
            Kind::Not => (Builtin::Not, Type::bool()),
            _ => (Builtin::Negate, Type::int()),
        };
        let mut expr = builtin(head, [self.check(operand, &ty)], ty, span);
        expr.spelling.unicode = operator == Kind::Not && self.is_unicode(span);
        expr
    }

    pub(super) fn chain(&mut self, first: &tree::Expr, links: &[Link]) -> Expr {
        match links[0].operator {
            Kind::Implies => self.implications(first, links),
            Kind::Compose => self.composition(first, links),
            operator if operator.is_comparison() => self.comparisons(first, links),
            _ => self.left_chain(first, links),
        }
    }

    /// The place of `<T>` in a chain that holds `f<T>(x)`, which reads as two comparisons.
    fn type_arguments(&mut self, links: &[Link]) -> Option<Span> {
        links.windows(2).find_map(|two| {
            let operand = &two[0].operand;
            let is_type = (two[0].operator, two[1].operator) == (Kind::Less, Kind::Greater)
                && operand.kind == tree::ExprKind::Name
                && self.is_type_name(operand.span)
                && !self.is_value_name(&operand.span.name(self.text));
            is_type.then(|| two[0].span.to(two[1].span))
        })
    }

    fn left_chain(&mut self, first: &tree::Expr, links: &[Link]) -> Expr {
        let (mut left, mut span) = (self.infer(first), first.span);
        for run in links.chunk_by(|a, b| a.operator == b.operator && a.operator.is_associative()) {
            let (head, kind) = uniform(run[0].operator);
            let unicode = kind != TypeHead::Int && self.is_unicode(run[0].span);
            let ty = self.operand_type(run[0].operator, kind, &left.ty, span);
            let mut args = Vec::with_capacity(run.len() + 1);
            args.push(left);
            for link in run {
                args.push(self.check(&link.operand, &ty));
                span = span.to(link.operand.span);
            }
            left = builtin(head, args, ty, span);
            left.spelling.unicode = unicode;
        }
        left
    }

    /// The type for the other operands, given that of the first.
    fn operand_type(&mut self, operator: Kind, kind: TypeHead, first: &Type, span: Span) -> Type {
        let first = self.inference.shallow(first);
        if *first.head() == kind {
            return first;
        }
        let expected = match kind {
            TypeHead::Bool => Type::bool(),
            TypeHead::Int => Type::int(),
            _ => Type::new(kind, [self.inference.fresh()]),
        };
        if self.inference.unify(&first, &expected) {
            return expected;
        }
        let hint = hint(operator, first.head());
        self.report_mismatch(span, &first, &expected, hint);
        if hint.is_empty() { expected } else { first }
    }

    fn implications(&mut self, first: &tree::Expr, links: &[Link]) -> Expr {
        let trees = [first].into_iter().chain(links.iter().map(|link| &link.operand));
        let mut parts: Vec<_> =
            trees.map(|tree| (self.check(tree, &Type::bool()), tree.span)).collect();
        let (mut right, end) = parts.remove(links.len());
        for ((left, start), link) in parts.into_iter().zip(links).rev() {
            right = builtin(Builtin::Implies, [left, right], Type::bool(), start.to(end));
            right.spelling.unicode = self.is_unicode(link.span);
        }
        right
    }

    fn comparisons(&mut self, first: &tree::Expr, links: &[Link]) -> Expr {
        if let Some(span) = self.type_arguments(links) {
            let message = "type arguments are inferred; to state a type, write `(e: T)`";
            self.error(span, Code::Misplaced, message);
            return self.unchecked(span);
        }
        let (mut left, mut left_span) = (self.infer(first), first.span);
        let mut parts = Vec::new();
        for (position, link) in links.iter().enumerate() {
            let right = self.right_side(&left, left_span, link);
            if links.len() == 1 {
                return self.comparison(left, right, left_span, link);
            }
            let next = match position + 1 < links.len() {
                true => self.copy(&right, link.span),
                false => builtin(Builtin::True, [], Type::bool(), link.span),
            };
            parts.push(self.comparison(std::mem::replace(&mut left, next), right, left_span, link));
            left_span = link.operand.span;
        }
        let unicode = parts.iter().any(|part| part.spelling.unicode);
        let mut all = builtin(Builtin::And, parts, Type::bool(), first.span.to(left_span));
        (all.spelling.contracted, all.spelling.unicode) = (true, unicode);
        all
    }

    fn copy(&mut self, expr: &Expr, span: Span) -> Expr {
        if self.copied <= MAX_COPIED {
            self.copied += expr.nodes().count();
            if self.copied <= MAX_COPIED {
                return expr.clone();
            }
            let message = format!("chained comparisons repeat more than {MAX_COPIED} terms here");
            self.error(span, Code::Limit, message);
        }
        self.faults.push(span.start);
        self.unchecked(span)
    }

    fn right_side(&mut self, left: &Expr, left_span: Span, link: &Link) -> Expr {
        let kind = match link.operator {
            Kind::Equal | Kind::NotEqual => return self.check(&link.operand, &left.ty),
            Kind::In | Kind::NotIn => {
                let (set, element) = self.container(&link.operand, TypeHead::Set);
                self.expect(left_span, &left.ty, &element);
                return set;
            }
            Kind::Subset => TypeHead::Set,
            _ => TypeHead::Int,
        };
        let ty = self.operand_type(link.operator, kind, &left.ty, left_span);
        self.check(&link.operand, &ty)
    }

    fn comparison(&self, left: Expr, right: Expr, left_span: Span, link: &Link) -> Expr {
        let head = match link.operator {
            Kind::Equal | Kind::NotEqual => Builtin::Equal,
            Kind::Less | Kind::Greater => Builtin::Less,
            Kind::LessEqual | Kind::GreaterEqual => Builtin::LessEqual,
            Kind::In | Kind::NotIn => Builtin::In,
            _ => Builtin::Subset,
        };
        let span = left_span.to(link.operand.span);
        let flipped = matches!(link.operator, Kind::Greater | Kind::GreaterEqual);
        let args = if flipped { [right, left] } else { [left, right] };
        let mut expr = builtin(head, args, Type::bool(), span);
        let sign = link.span.text(self.text);
        expr.spelling.flipped = flipped;
        expr.spelling.verbose = sign == "==";
        expr.spelling.unicode = !sign.is_ascii();
        if matches!(link.operator, Kind::NotEqual | Kind::NotIn) {
            expr = builtin(Builtin::Not, [expr], Type::bool(), span);
            (expr.spelling.contracted, expr.spelling.unicode) = (true, !sign.is_ascii());
        }
        expr
    }
}
