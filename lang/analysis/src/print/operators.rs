//! Prints prefix and infix operators, with only the parentheses that they need.

use specmatch_engine::{Builtin, Expr, Head};
use specmatch_syntax::Kind;

use super::expressions::{Place, Writer, is_literal};

/// An infix operator's token and its Unicode form.
fn infix(builtin: Builtin, expr: &Expr) -> Option<(Kind, &'static str)> {
    let flipped = expr.spelling.flipped;
    Some(match builtin {
        Builtin::Iff => (Kind::Iff, "⇔"),
        Builtin::Implies => (Kind::Implies, "⇒"),
        Builtin::Or => (Kind::Or, "∨"),
        Builtin::And => (Kind::And, "∧"),
        Builtin::Equal => (Kind::Equal, "="),
        Builtin::Less if flipped => (Kind::Greater, ">"),
        Builtin::Less => (Kind::Less, "<"),
        Builtin::LessEqual if flipped => (Kind::GreaterEqual, "≥"),
        Builtin::LessEqual => (Kind::LessEqual, "≤"),
        Builtin::In => (Kind::In, "∈"),
        Builtin::Subset => (Kind::Subset, "⊆"),
        Builtin::Add => (Kind::Plus, "+"),
        Builtin::Subtract => (Kind::Minus, "-"),
        Builtin::Concat => (Kind::Concat, "++"),
        Builtin::Union => (Kind::Union, "∪"),
        Builtin::Diff => (Kind::Diff, "∖"),
        Builtin::Multiply => (Kind::Star, "*"),
        Builtin::Divide => (Kind::Slash, "/"),
        Builtin::Remainder => (Kind::Percent, "%"),
        Builtin::Inter => (Kind::Inter, "∩"),
        _ => return None,
    })
}

/// A comparison as it reads from left to right.
struct Comparison<'e> {
    node: &'e Expr,
    left: &'e Expr,
    signs: [&'static str; 2],
    right: &'e Expr,
}

fn comparison(node: &Expr) -> Option<Comparison<'_>> {
    let (signs, inner) = match (&node.head, &node.args[..]) {
        (Head::Builtin(Builtin::Not), [inner]) if node.spelling.contracted => match inner.head {
            Head::Builtin(Builtin::Equal) => (["!=", "≠"], inner),
            Head::Builtin(Builtin::In) => (["!in", "∉"], inner),
            _ => return None,
        },
        (Head::Builtin(Builtin::Equal), _) if node.spelling.verbose => (["==", "=="], node),
        (Head::Builtin(builtin), _) => {
            let (kind, unicode) = infix(*builtin, node).filter(|(kind, _)| kind.is_comparison())?;
            ([kind.spelling(), unicode], node)
        }
        _ => return None,
    };
    let [left, right] = &inner.args[..] else { return None };
    let is_order = inner.is(Builtin::Less) || inner.is(Builtin::LessEqual);
    let (left, right) =
        if is_order && inner.spelling.flipped { (right, left) } else { (left, right) };
    Some(Comparison { node, left, signs, right })
}

/// One comparison, or those of an `a < b < c` that still link up.
fn comparisons(expr: &Expr) -> Option<Vec<Comparison<'_>>> {
    if !(expr.is(Builtin::And) && expr.spelling.contracted) {
        return Some(vec![comparison(expr)?]);
    }
    let all: Vec<_> = expr.args.iter().map(comparison).collect::<Option<_>>()?;
    all.windows(2).all(|pair| pair[0].right == pair[1].left).then_some(all)
}

/// The arguments, with nested uses of an associative operator opened unless they have a short form.
fn operands(expr: &Expr) -> Vec<&Expr> {
    let has_short_form =
        |part: &Expr| part.spelling.contracted && (is_literal(part) || comparisons(part).is_some());
    let (mut parts, mut pending): (_, Vec<&Expr>) = (Vec::new(), expr.args.iter().rev().collect());
    while let Some(part) = pending.pop() {
        if expr.head.laws().assoc && part.head == expr.head && !has_short_form(part) {
            pending.extend(part.args.iter().rev());
        } else {
            parts.push(part);
        }
    }
    parts
}

impl Writer<'_> {
    pub(super) fn operator(&mut self, builtin: Builtin, expr: &Expr, place: Place) {
        if let Some(chain) = comparisons(expr) {
            return self.comparisons(expr, &chain, place);
        }
        let Some((kind, unicode)) = infix(builtin, expr) else {
            return self.prefix(builtin, expr, place);
        };
        let level = kind.precedence().unwrap_or_default();
        if level < place.floor {
            return self.parenthesized(expr);
        }
        let sign = self.sign(expr, [kind.spelling(), unicode]);
        let parts = operands(expr);
        let grouped = if kind == Kind::Implies { parts.len() - 1 } else { 0 };
        for (position, part) in parts.iter().enumerate() {
            if position > 0 {
                self.out.extend([" ", sign, " "]);
            }
            let next = if position + 1 == parts.len() { place.next } else { level };
            self.expr(part, Place { floor: level + u8::from(position != grouped), next });
        }
    }

    fn comparisons(&mut self, expr: &Expr, chain: &[Comparison], place: Place) {
        let level = Kind::Equal.precedence().unwrap_or_default();
        if level < place.floor {
            return self.parenthesized(expr);
        }
        self.expr(chain[0].left, Place { floor: level + 1, next: level });
        for (position, link) in chain.iter().enumerate() {
            let sign = self.sign(link.node, link.signs);
            self.out.extend([" ", sign, " "]);
            let next = if position + 1 == chain.len() { place.next } else { level };
            self.expr(link.right, Place { floor: level + 1, next });
        }
    }

    fn prefix(&mut self, builtin: Builtin, expr: &Expr, place: Place) {
        let (kind, unicode) =
            if builtin == Builtin::Not { (Kind::Not, "¬") } else { (Kind::Minus, "-") };
        if Some(place.next) >= kind.prefix_precedence() {
            return self.parenthesized(expr);
        }
        let sign = self.sign(expr, [kind.spelling(), unicode]);
        self.out.push_str(sign);
        // `!a = b` would do, but few read it as `!(a = b)`.
        self.expr(&expr.args[0], Place { floor: u8::MAX, ..place });
    }
}
