//! Declarations. After an error, reading resumes at the next clause or member.

use chumsky::prelude::*;

use super::expressions::{expression, path, span_of, ty, type_arguments, variable};
use super::state::{
    Expected, Grammar, Reads, commas, finished, miss, peek, quiet, recover, token, token_if,
};
use crate::tree::{
    Argument, Block, By, Clause, Content, Contract, Expr, Function, Item, Parameter, Problem,
    Scheme, SchemeContent,
};
use crate::{Kind, Span};

fn ends_section(kind: Kind) -> bool {
    kind.starts_section() || kind == Kind::CloseBlock
}

fn section_end() -> impl Reads<()> + Copy {
    custom(|reader| match peek(reader, 0) {
        Some(token) if !ends_section(token.kind) => Err(miss(reader, Expected::NOTHING)),
        _ => Ok(()),
    })
}

/// `rule` if it reads up to the next section. Otherwise reports it and skips it.
fn section<T: 'static>(rule: impl Reads<T>) -> Grammar<Option<T>> {
    rule.then_ignore(section_end()).map(Some).or(recover(ends_section).map(|()| None)).boxed()
}

pub(super) fn declaration() -> Grammar<Option<Item>> {
    use Kind::*;
    let expr = expression();
    let import = quiet(Import).ignore_then(path(Name.into())).map_with(|name, extra| {
        let (span, content) = (span_of(extra), Content::Import);
        let doc = Span::default();
        Item { keyword: Import, span, doc, name, type_parameters: Vec::new(), content }
    });
    let alias = token(Equal).ignore_then(ty()).map(Some);
    let without_alias = custom(|reader| match peek(reader, 0) {
        Some(token) if matches!(token.kind, Equal | Less) => Err(EmptyErr::default()),
        _ => Ok(None),
    });
    let def = item(Def, function(Some(expr.clone())));
    let param = item(Param, function(None));
    let component = item(Component, contract(&expr, &[Pre, Post, Body]));
    let needs = item(Needs, contract(&expr, &[Pre, Post]));
    let spec = item(Spec, contract(&expr, &[Pre, Post, By]));
    let member = |item: &Grammar<Item>, keyword| announced(keyword, item.clone().map(Member::Item));
    let given = announced(Given, clause(&expr, Given).map(Member::Given));
    let template = vec![
        member(&param, Param),
        member(&component, Component),
        member(&needs, Needs),
        given.clone(),
    ];
    let rule =
        vec![member(&param, Param), scheme(From, &expr, &def), scheme(To, &expr, &def), given];
    let group = vec![member(&spec, Spec)];
    let no_theory = empty().map(|()| Vec::new());
    let unknown = custom(|reader| Err(miss(reader, Expected::DECLARATION)));
    let declarations = vec![
        item(Template, block(no_theory, template)),
        spec,
        component,
        item(Op, function(None)),
        item(Lemma, statement(&expr, &[])),
        item(Goal, statement(&expr, &[By])),
        def,
        item(Type, alias.or(without_alias).map(Content::Type)),
        item(Group, block(no_theory, group)),
        item(Rule, block(modulo(), rule)),
        item(Match, problem(&expr, Against)),
        item(Unify, problem(&expr, With)),
        import.boxed(),
        unknown.boxed(),
    ];
    finished(choice(declarations), Expected::DECLARATION)
}

/// A keyword, a name, any type parameters, then `content`. Never fails once the name is read.
fn item(keyword: Kind, content: impl Reads<Content>) -> Grammar<Item> {
    let type_parameters = commas(token(Kind::Name), 1)
        .delimited_by(quiet(Kind::Less), token(Kind::Greater))
        .or_not()
        .map(Option::unwrap_or_default);
    let broken = recover(|kind| ends_section(kind) && !kind.is_clause()).map(|()| Content::Broken);
    quiet(keyword)
        .ignore_then(group((token(Kind::Name), type_parameters, content.boxed().or(broken))))
        .map_with(move |(name, type_parameters, content), extra| {
            let first: SimpleSpan = extra.span();
            let doc = extra.state().gap(first.start);
            Item { keyword, span: span_of(extra), doc, name, type_parameters, content }
        })
        .boxed()
}

/// The rest of an `op` or a `param`, or with `body` that of a `def`.
fn function(body: Option<Grammar<Expr>>) -> Grammar<Content> {
    let name = token(Kind::Name).then_ignore(token(Kind::Colon));
    let (name, body) = match body {
        Some(expr) => (name.map(Some).boxed(), section(token(Kind::Equal).ignore_then(expr))),
        None => {
            let name = quiet(Kind::Name).then_ignore(quiet(Kind::Colon)).or_not();
            (name.boxed(), empty().map(|()| None).boxed())
        }
    };
    let laws = commas(token(Kind::Name), 1)
        .delimited_by(quiet(Kind::OpenBracket), token(Kind::CloseBracket))
        .or_not();
    let parameters = commas(name.then(ty()).map(|(name, ty)| Parameter { name, ty }), 0)
        .delimited_by(token(Kind::OpenParen), token(Kind::CloseParen))
        .or_not();
    group((parameters, token(Kind::Colon).ignore_then(ty()), laws, body))
        .map(|(parameters, result, laws, body)| {
            let (parameters, laws) = (parameters.unwrap_or_default(), laws.unwrap_or_default());
            Content::Function(Function { parameters, result, laws, body })
        })
        .boxed()
}

enum Part {
    /// With the `else` clauses that follow a `pre`.
    Clause(Clause, Vec<Clause>),
    By(By),
}

fn clause(expr: &Grammar<Expr>, keyword: Kind) -> impl Reads<Clause> + use<> {
    quiet(keyword).ignore_then(expr.clone()).map_with(move |expr, extra| Clause {
        keyword,
        span: span_of(extra),
        expr,
    })
}

fn by(expr: &Grammar<Expr>) -> impl Reads<By> + use<> {
    let arguments =
        commas(expr.clone(), 0).delimited_by(token(Kind::OpenParen), token(Kind::CloseParen));
    let value = token(Kind::Name).then_ignore(token(Kind::Equal)).then(expr.clone());
    let values = commas(value, 0).delimited_by(token(Kind::OpenBrace), token(Kind::CloseBrace));
    let name = quiet(Kind::By).ignore_then(path(Kind::Name.into()));
    let (types, proved) = (type_arguments(ty()).or_not(), quiet(Kind::Proved).or_not());
    group((name, types, arguments.or_not(), values.or_not(), proved)).map_with(
        |(name, types, arguments, values, proved), extra| By {
            span: span_of(extra),
            name,
            types,
            arguments,
            values: values.unwrap_or_default(),
            proved,
        },
    )
}

/// Any number of the clauses that start with one of `allowed`. Other clauses are reported.
fn clauses(expr: &Grammar<Expr>, allowed: &'static [Kind]) -> Grammar<Contract> {
    let parts = allowed.iter().map(|&keyword| match keyword {
        Kind::By => announced(keyword, by(expr).then_ignore(offer(allowed)).map(Part::By)),
        _ => {
            let most = if keyword == Kind::Pre { usize::MAX } else { 0 };
            let others = clause(expr, Kind::Else).repeated().at_most(most).collect();
            let whole = clause(expr, keyword).then(others).then_ignore(offer(allowed));
            announced(keyword, whole.map(|(first, others)| Part::Clause(first, others)))
        }
    });
    let misplaced = skipped(Kind::is_clause, Expected::DECLARATION);
    let parts = choice(parts.chain([misplaced]).collect::<Vec<_>>());
    (empty().map(|()| Contract::default()))
        .foldl(parts.repeated(), |mut contract, part| {
            match part {
                Some(Part::Clause(first, others)) => {
                    contract.clauses.extend([first].into_iter().chain(others));
                }
                Some(Part::By(by)) => contract.by.push(by),
                None => {}
            }
            contract
        })
        .boxed()
}

/// A section that starts with `keyword`. If it has errors, it is reported and skipped.
fn announced<T: 'static>(keyword: Kind, rule: impl Reads<T>) -> Grammar<Option<T>> {
    let end = section_end();
    // An item keeps what was read of it, so that its neighbours can still refer to it.
    let keeps_item = !keyword.is_clause() && keyword != Kind::Given;
    let end = if keeps_item { end.or(recover(ends_section)).boxed() } else { end.boxed() };
    let broken = quiet(keyword).then(recover(ends_section)).map(|_| None);
    token(keyword).rewind().ignore_then(rule.then_ignore(end).map(Some).or(broken)).boxed()
}

/// Reports a section that starts with a token that `is_misplaced`, and skips it.
fn skipped<T: 'static>(is_misplaced: fn(Kind) -> bool, expected: Expected) -> Grammar<Option<T>> {
    let note = custom(move |reader| {
        miss(reader, expected);
        Ok(())
    });
    let start = token_if(is_misplaced, Expected::NOTHING);
    start.rewind().then(note).then(start).then(recover(ends_section)).map(|_| None).boxed()
}

fn contract(expr: &Grammar<Expr>, allowed: &'static [Kind]) -> impl Reads<Content> + use<> {
    let mode = token(Kind::In).to(false).or(token(Kind::Out).to(true));
    let argument = group((mode, token(Kind::Name), token(Kind::Colon).ignore_then(ty())))
        .map(|(is_output, name, ty)| Argument { is_output, name, ty });
    token(Kind::OpenParen)
        .ignore_then(commas(argument, 0))
        .then_ignore(section(token(Kind::CloseParen).then(offer(allowed))))
        .then(clauses(expr, allowed))
        .map(|(arguments, contract)| Content::Contract(Contract { arguments, ..contract }))
}

/// Reads nothing, but lets a message name these keywords.
fn offer(keywords: &'static [Kind]) -> impl Reads<()> {
    custom(move |reader| {
        for &keyword in keywords {
            miss(reader, keyword.into());
        }
        Ok(())
    })
}

fn statement(expr: &Grammar<Expr>, allowed: &'static [Kind]) -> impl Reads<Content> + use<> {
    let formula = section(token(Kind::Colon).ignore_then(expr.clone()));
    formula.then(clauses(expr, allowed)).map(|(formula, contract)| {
        let post = |expr: Expr| Clause { keyword: Kind::Post, span: expr.span, expr };
        Content::Contract(Contract { clauses: formula.map(post).into_iter().collect(), ..contract })
    })
}

enum Member {
    Item(Item),
    Given(Clause),
    Scheme(Scheme),
}

fn scheme(keyword: Kind, expr: &Grammar<Expr>, def: &Grammar<Item>) -> Grammar<Option<Member>> {
    let defs = def.clone().repeated().at_least(1).collect().map(SchemeContent::Defs);
    let content = quiet(keyword).ignore_then(defs.or(expr.clone().map(SchemeContent::Expr)));
    let scheme = content.map_with(move |content, extra| {
        Member::Scheme(Scheme { keyword, span: span_of(extra), content })
    });
    announced(keyword, scheme)
}

fn block(
    theory: impl Reads<Vec<Span>>,
    mut members: Vec<Grammar<Option<Member>>>,
) -> Grammar<Content> {
    members.push(skipped(|kind| kind != Kind::CloseBlock, Kind::CloseBlock.into()));
    let close = token(Kind::CloseBlock).ignored().or(recover(|_| false));
    theory
        .then_ignore(token(Kind::OpenBlock))
        .map(|modulo| Block { modulo, ..Block::default() })
        .foldl(choice(members).repeated(), |mut block, member| {
            match member {
                Some(Member::Item(item)) => block.items.push(item),
                Some(Member::Given(given)) => block.given.push(given),
                Some(Member::Scheme(scheme)) => block.schemes.push(scheme),
                None => {}
            }
            block
        })
        .then_ignore(close)
        .map(Content::Block)
        .boxed()
}

fn modulo() -> impl Reads<Vec<Span>> {
    let words = token(Kind::Name).separated_by(token(Kind::Comma)).at_least(1).collect();
    token(Kind::Modulo).ignore_then(words).or_not().map(Option::unwrap_or_default)
}

fn problem(expr: &Grammar<Expr>, between: Kind) -> impl Reads<Content> + use<> {
    let variables = commas(variable(), 0)
        .delimited_by(token(Kind::OpenParen), token(Kind::CloseParen))
        .or_not()
        .map(Option::unwrap_or_default);
    let equation = expr.clone().then_ignore(token(between)).then(expr.clone());
    let rest = recover(|_| false);
    let equations = commas(equation, 1)
        .then_ignore(token(Kind::CloseBrace).ignored().or(rest))
        .or(rest.map(|()| Vec::new()));
    group((variables, modulo(), token(Kind::OpenBrace).ignore_then(equations))).map(
        |(variables, modulo, equations)| Content::Problem(Problem { variables, modulo, equations }),
    )
}
