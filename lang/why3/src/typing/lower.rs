//! From typed trees to expressions of the shared model, in one normal form.

use rustc_hash::FxHashMap;
use specmatch_engine::{BinderKind, Builtin, Expr, Head, Name, Type, TypeHead, Variable};

use super::tree::MAX_HEIGHT;
use super::{Node, Typed, Typer, parameters_of};
use crate::fault::{Fault, Outcome};
use crate::syntax::ast::Literal;
use crate::theory::Mark;

/// Changing the base of a number takes quadratic time.
const MAX_CONVERTED_DIGITS: usize = 4096;

/// An expression, and the number of variables that were bound where it was made.
pub(super) type Value = (Expr, u32);

pub(crate) struct Lowering<'a> {
    pub(super) typer: &'a Typer<'a>,
    pub(super) values: FxHashMap<u32, Value>,
    pub(super) depth: u32,
    /// The position of each type variable among the type parameters.
    positions: FxHashMap<u32, u32>,
    written_names: Vec<Option<Name>>,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(typer: &'a Typer<'a>) -> Self {
        let (values, positions, written_names) = Default::default();
        Lowering { typer, values, depth: 0, positions, written_names }
    }

    /// The type variables that are left become type parameters, in the order in which they are met.
    pub(crate) fn ty(&mut self, ty: &Type) -> Outcome<Type> {
        let ty = self.typer.unifier.resolve(ty)?;
        for variable in parameters_of(&ty) {
            self.positions.entry(variable).or_insert_with(|| {
                self.written_names.push(self.typer.unifier.name(variable).cloned());
                self.written_names.len() as u32 - 1
            });
        }
        Ok(ty.substitute(&|variable| Some(Type::parameter(self.positions[&variable]))))
    }

    pub(crate) fn generics(&self) -> u32 {
        self.written_names.len() as u32
    }

    pub(crate) fn type_parameters(&self) -> Vec<Name> {
        let written: rustc_hash::FxHashSet<&Name> = self.written_names.iter().flatten().collect();
        let letters = ('a'..='z').map(|letter| format!("'{letter}"));
        let made = letters.chain((1..).map(|number| format!("'a{number}"))).map(Name::from);
        let mut unused = made.filter(|name| !written.contains(name));
        self.written_names
            .iter()
            .filter_map(|name| name.clone().or_else(|| unused.next()))
            .collect()
    }

    /// Makes a variable the argument at `position` of the declaration.
    pub(crate) fn argument(&mut self, id: u32, position: usize) -> Outcome<Expr> {
        let ty = self.ty(&self.typer.variables[id as usize].ty)?;
        let local = Expr::leaf(Head::Local(position as u32), ty);
        self.values.insert(id, (local.clone(), 0));
        Ok(local)
    }

    /// Makes the variables the first arguments, and gives their types.
    pub(crate) fn arguments(&mut self, ids: &[u32]) -> Outcome<Vec<Type>> {
        ids.iter().enumerate().map(|(at, &id)| Ok(self.argument(id, at)?.ty)).collect()
    }

    /// The body of a function whose signature has been lowered, unless it has a type variable of
    /// its own.
    pub(crate) fn definition(&mut self, body: &Typed) -> Outcome<Option<Expr>> {
        let generics = self.generics();
        let body = self.expr(body)?;
        Ok((self.generics() == generics).then_some(body))
    }

    /// A copy of `value` for use here.
    pub(super) fn fetch(&self, (expr, depth): &Value) -> Outcome<Expr> {
        self.typer.fuel.spend(expr.nodes().count())?;
        Ok(expr.shifted(self.depth - depth))
    }

    /// Refuses a term that `let` has made too deep.
    pub(super) fn checked(&self, expr: Expr) -> Outcome<Expr> {
        fn height(expr: &Expr) -> u32 {
            expr.args.iter().map(|arg| height(arg) + 1).max().unwrap_or(0)
        }
        self.typer.fuel.spend(expr.nodes().count() / 8)?;
        if height(&expr) > MAX_HEIGHT {
            Err(Fault::too_deep(self.typer.fuel.span()))
        } else {
            Ok(expr)
        }
    }

    pub(crate) fn expr(&mut self, typed: &Typed) -> Outcome<Expr> {
        let expr = self.part(typed)?;
        self.checked(expr)
    }

    pub(super) fn part(&mut self, typed: &Typed) -> Outcome<Expr> {
        self.typer.fuel.spend(1)?;
        let ty = self.ty(&typed.ty)?;
        let mut all =
            |args: &[Typed]| args.iter().map(|arg| self.part(arg)).collect::<Outcome<Vec<Expr>>>();
        let expr = match &*typed.node {
            Node::Variable(id) => {
                let unbound = || {
                    Fault::error(
                        self.typer.fuel.span(),
                        "a variable is bound in only some choices of a pattern",
                    )
                };
                return self.fetch(self.values.get(id).ok_or_else(unbound)?);
            }
            Node::Literal(literal) => self.literal(literal, ty)?,
            Node::Head(head, spelling, args) => {
                Expr { spelling: *spelling, ..Expr::new(head.clone(), all(args)?, ty) }
            }
            Node::Logic(logic, args) => logic.apply(all(args)?, ty),
            Node::Inline(routine, args) => {
                let (args, mut types) = (all(args)?, Vec::new());
                routine.result.bind(&ty, &mut types);
                for (parameter, arg) in routine.inputs().zip(&args) {
                    parameter.ty.bind(&arg.ty, &mut types);
                }
                let value = routine
                    .value
                    .as_ref()
                    .ok_or_else(|| Fault::too_large(self.typer.fuel.span()))?;
                self.afford_copies(value, &args)?;
                self.checked(value.instantiate(
                    &types,
                    &args.into_iter().map(Some).collect::<Vec<_>>(),
                    &[],
                ))?
            }
            Node::Bind(kind, ids, body) => {
                let variables = ids.iter().map(|&id| {
                    let Variable { name, ty } = &self.typer.variables[id as usize];
                    Ok(Variable { name: name.clone(), ty: self.ty(ty)? })
                });
                let variables = variables.collect::<Outcome<Vec<_>>>()?;
                self.under(*kind, variables, |lowering, values| {
                    lowering.values.extend(ids.iter().copied().zip(values));
                    lowering.part(body)
                })?
            }
            Node::Match(subject, cases) => self.cases(subject, cases, &ty)?,
        };
        self.simplified(expr)
    }

    /// Pays for putting `args` in place of the variables of `body`.
    fn afford_copies(&self, body: &Expr, args: &[Expr]) -> Outcome<()> {
        let largest = args.iter().map(|arg| arg.nodes().count()).max().unwrap_or(1);
        let is_variable = |node: &Expr| matches!(node.head, Head::Local(_) | Head::Bound(_));
        self.typer
            .fuel
            .spend(body.nodes().map(|node| if is_variable(node) { largest } else { 1 }).sum())
    }

    pub(super) fn under(
        &mut self,
        kind: BinderKind,
        variables: Vec<Variable>,
        body: impl FnOnce(&mut Self, Vec<Value>) -> Outcome<Expr>,
    ) -> Outcome<Expr> {
        let count = variables.len() as u32;
        self.depth += count;
        let value = |(index, variable): (u32, &Variable)| {
            (Expr::leaf(Head::Bound(index), variable.ty.clone()), self.depth)
        };
        let values = (0..count).rev().zip(&variables).map(value).collect();
        let body = body(self, values);
        self.depth -= count;
        Ok(Expr::bind(kind, variables, body?))
    }

    /// Gives one form to what WhyML can say in several ways.
    fn simplified(&self, expr: Expr) -> Outcome<Expr> {
        let is_truth_value = |arg: &Expr| arg.is(Builtin::True) || arg.is(Builtin::False);
        let is_lambda = |arg: &Expr| matches!(&arg.head, Head::Bind(binder) if binder.kind == BinderKind::Lambda);
        Ok(match (&expr.head, &expr.args[..]) {
            (Head::Builtin(Builtin::Equal), [left, right])
                if is_truth_value(left) || is_truth_value(right) =>
            {
                let at = usize::from(is_truth_value(right));
                let mut sides = expr.args.into_vec();
                let is_true = sides.remove(at).is(Builtin::True);
                if is_true { sides.remove(0) } else { Expr::formula(Builtin::Not, sides) }
            }
            (Head::Builtin(Builtin::Implies), [_, then]) if then.is(Builtin::Implies) => {
                let mut sides = expr.args.into_vec();
                let mut inner = sides.remove(1).args.into_vec();
                sides.push(inner.remove(0));
                Expr::formula(Builtin::Implies, [Expr::conjunction(sides), inner.remove(0)])
            }
            (Head::Builtin(Builtin::Call), [function, arg]) if is_lambda(function) => {
                let arg = std::slice::from_ref(arg);
                self.afford_copies(function, arg)?;
                self.checked(function.args[0].open(arg))?
            }
            _ => expr,
        })
    }

    fn literal(&self, literal: &Literal, ty: Type) -> Outcome<Expr> {
        let signed =
            |negative: bool, digits: &str| format!("{}{digits}", if negative { "-" } else { "" });
        Ok(match literal {
            Literal::Bool(value) => {
                Expr::formula(if *value { Builtin::True } else { Builtin::False }, [])
            }
            Literal::Text(text) => Mark::literal(text, ty),
            Literal::Real { negative, digits } => {
                Mark::literal(&signed(*negative, &real(digits)), ty)
            }
            Literal::Integer { negative, digits } => {
                let digits =
                    decimal(digits).ok_or_else(|| Fault::too_large(self.typer.fuel.span()))?;
                if *ty.head() != TypeHead::Int {
                    return Ok(Mark::literal(&signed(*negative, &digits), ty));
                }
                let number = Expr::leaf(Head::Integer(digits.into()), ty.clone());
                if *negative {
                    Expr::new(Head::Builtin(Builtin::Negate), [number], ty)
                } else {
                    number
                }
            }
        })
    }
}

/// `1.`, `1.0` and `1.00` are one number.
fn real(written: &str) -> String {
    match written.split_once('.') {
        Some((whole, fraction)) if !written.contains(char::is_alphabetic) => {
            let or_zero = |digits: &str| {
                if digits.is_empty() { "0".to_owned() } else { digits.replace('_', "") }
            };
            format!(
                "{}.{}",
                or_zero(whole.trim_start_matches(['0', '_'])),
                or_zero(fraction.trim_end_matches('0'))
            )
        }
        _ => written.to_ascii_lowercase(),
    }
}

/// The decimal digits of an integer in any base, unless it is too long to convert.
fn decimal(written: &str) -> Option<String> {
    let written = written.replace('_', "").to_ascii_lowercase();
    let bases = [("0x", 16), ("0o", 8), ("0b", 2)];
    let based =
        bases.into_iter().find_map(|(prefix, base)| Some((written.strip_prefix(prefix)?, base)));
    let Some((digits, base)) = based else {
        let digits = written.trim_start_matches('0');
        return Some(if digits.is_empty() { "0" } else { digits }.to_owned());
    };
    if digits.len() > MAX_CONVERTED_DIGITS {
        return None;
    }
    let mut lowest_first = vec![0];
    for digit in digits.chars() {
        let mut carry = digit.to_digit(base)?;
        for place in &mut lowest_first {
            carry += *place * base;
            (*place, carry) = (carry % 10, carry / 10);
        }
        while carry > 0 {
            lowest_first.push(carry % 10);
            carry /= 10;
        }
    }
    lowest_first.into_iter().rev().map(|digit| char::from_digit(digit, 10)).collect()
}
