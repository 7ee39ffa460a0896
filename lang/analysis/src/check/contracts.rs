//! Components, templates, lemmas, specs, goals and groups.

use std::sync::Arc;

use specmatch_engine::{Expr, Laws, Name, Symbol, Type, TypeHead};
use specmatch_retrieval::{
    Argument, Contract, Entry, EntryKind, Group, Mode, Need, Query, Template,
};
use specmatch_syntax::tree::{self, Block, Clause, Content, ExprKind, Item};
use specmatch_syntax::{Kind, Span, documentation, tokens};

use super::{Callable, Checker, Context, Table, engine_span};
use crate::SymbolKind;
use crate::{Code, Lowered, Spec};

/// How many combinations the `else` clauses of one component may have.
const MAX_PRECONDITIONS: usize = 64;

/// The one output, or a tuple of them.
fn result_type(arguments: &[Argument]) -> Option<Type> {
    let outputs = arguments.iter().filter(|argument| !argument.is_input());
    let mut types: Vec<Type> = outputs.map(|output| output.ty.clone()).collect();
    if types.len() > 1 { Some(Type::new(TypeHead::Tuple, types)) } else { types.pop() }
}

fn body_of(contract: &tree::Contract) -> impl Iterator<Item = &Clause> {
    contract.clauses.iter().filter(|clause| clause.keyword == Kind::Body)
}

fn contracts(items: &[Item]) -> impl Iterator<Item = (&Item, &tree::Contract)> {
    items.iter().filter_map(|item| match &item.content {
        Content::Contract(contract) => Some((item, contract)),
        _ => None,
    })
}

impl Checker<'_> {
    pub(super) fn doc(&self, item: &Item) -> String {
        documentation(item.doc.text(self.text))
    }

    /// The module of the symbols that only a declaration's own parts can call.
    pub(super) fn inner_module(&self, item: &Item) -> Name {
        format!("{}#{}", self.scope.own.key, item.name.name(self.text)).into()
    }

    pub(super) fn formulas(&mut self, clauses: &[Clause]) -> Vec<Expr> {
        clauses.iter().map(|clause| self.closed(&clause.expr, &Type::bool())).collect()
    }

    /// Leaves the arguments in scope.
    fn contract(&mut self, item: &Item, contract: &tree::Contract) -> Contract {
        let header_end = contract.clauses.first().map_or(item.span.end, |first| first.span.start);
        let header = item.name.end as usize..header_end as usize;
        let in_header = |start: usize| header.contains(&start);
        self.is_header_broken = self
            .diagnostics
            .iter()
            .any(|own| own.code == Code::Syntax && in_header(own.range.start));
        self.locals.truncate(0);
        let mut arguments = Vec::with_capacity(contract.arguments.len());
        for argument in &contract.arguments {
            let ty = self.declared_type(&argument.ty);
            self.declare_local(argument.name, ty.clone(), argument.is_output);
            let name = self.locals[arguments.len()].name.clone();
            let mode = if argument.is_output { Mode::Out } else { Mode::In };
            arguments.push(Argument { name, ty, mode });
        }
        let mut lowered = Contract { arguments, pre: Vec::new(), post: Vec::new() };
        for clause in &contract.clauses {
            let (list, context) = match clause.keyword {
                Kind::Pre => (&mut lowered.pre, Context::Pre),
                Kind::Post => (&mut lowered.post, Context::Plain),
                Kind::Else if item.keyword != Kind::Component => {
                    let message = "only a `component` can offer a choice of preconditions";
                    self.error(clause.span, Code::Misplaced, message);
                    continue;
                }
                _ => continue,
            };
            self.context = context;
            list.reserve_exact(usize::from(list.is_empty()));
            list.push(self.closed(&clause.expr, &Type::bool()));
        }
        self.context = Context::Plain;
        match (item.keyword, &lowered.post[..]) {
            (Kind::Lemma | Kind::Goal, [formula]) => Contract::statement(formula),
            _ => lowered,
        }
    }

    /// Gives the symbol by which a `body` calls a component or a need.
    fn declare_member(&mut self, item: &Item, arguments: &[Argument], module: &Name) -> Symbol {
        let name = self.name(item.name);
        let symbol = Symbol::new(module.clone(), name.clone(), Laws::FREE);
        let inputs = arguments.iter().filter(|argument| argument.is_input());
        let end = self.type_parameters.len() as u32;
        let callable = result_type(arguments).map(|result| Callable {
            symbol: symbol.clone(),
            type_parameters: end - item.type_parameters.len() as u32..end,
            arguments: inputs.map(|input| input.ty.clone()).collect(),
            result,
        });
        if callable.is_some() {
            // A name that is declared twice has been reported.
            self.members.add(name, item.name, callable);
        }
        symbol
    }

    /// The arguments of `tree` must be in scope.
    fn body(&mut self, tree: &tree::Contract, lowered: &Contract) -> Option<Expr> {
        let mut bodies = body_of(tree);
        let body = bodies.next()?;
        for extra in bodies {
            self.error(extra.span, Code::Duplicate, "a component has at most one `body`");
        }
        let Some(result) = result_type(&lowered.arguments) else {
            self.error(body.span, Code::Misplaced, "a `body` needs an output to compute");
            return None;
        };
        self.context = Context::Body;
        let body = self.closed(&body.expr, &result);
        self.context = Context::Plain;
        Some(body)
    }

    /// Each other way to take one alternative of every `pre`. The arguments must be in scope.
    fn other_preconditions(&mut self, tree: &tree::Contract, usual: &[Expr]) -> Box<[Vec<Expr>]> {
        let runs = tree.clauses.chunk_by(|_, next| next.keyword == Kind::Else);
        let mut others: Vec<Vec<Expr>> = Vec::new();
        self.context = Context::Pre;
        for (position, run) in runs.filter(|run| run[0].keyword == Kind::Pre).enumerate() {
            let earlier = others.len();
            for (clause, formula) in run[1..].iter().zip(self.formulas(&run[1..])) {
                if others.len() + earlier + 1 >= MAX_PRECONDITIONS {
                    let message = format!("this makes more than {MAX_PRECONDITIONS} preconditions");
                    self.error(clause.span, Code::Limit, message);
                    break;
                }
                let start = others.len();
                others.push(usual.to_vec());
                others.extend_from_within(..earlier);
                others[start..].iter_mut().for_each(|other| other[position] = formula.clone());
            }
        }
        self.context = Context::Plain;
        others.into()
    }

    fn entry(
        &mut self,
        item: &Item,
        tree: &tree::Contract,
        name: Name,
        contract: Contract,
    ) -> Entry {
        Entry {
            other_preconditions: self.other_preconditions(tree, &contract.pre),
            name,
            module: self.scope.own.key.clone(),
            kind: if item.keyword == Kind::Lemma { EntryKind::Lemma } else { EntryKind::Component },
            doc: self.doc(item),
            type_parameters: self.type_parameters.names(),
            template: None,
            contract,
            body: None,
        }
    }

    pub(super) fn lone_entry(&mut self, item: &Item, tree: &tree::Contract) -> Option<Lowered> {
        let contract = self.contract(item, tree);
        let mut entry = self.entry(item, tree, self.name(item.name), contract);
        if body_of(tree).next().is_some() {
            self.declare_member(item, &entry.contract.arguments, &self.inner_module(item));
            entry.body = self.body(tree, &entry.contract);
        }
        Some(Lowered::Entries(vec![Arc::new(entry)]))
    }

    /// Runs `check` with a member's own type parameters in scope.
    fn within<T>(&mut self, member: &Item, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.type_parameters.len();
        self.declare_type_parameters(&member.type_parameters);
        let result = check(self);
        self.type_parameters.truncate(outer);
        self.is_header_broken = false;
        result
    }

    fn declare_names<'t>(&mut self, members: impl Iterator<Item = &'t Item>) {
        let mut names = Table::default();
        for member in members {
            self.note_declaration(member.name, SymbolKind::declared_by(member.keyword), None);
            let error = names.add(self.name(member.name), member.name, ());
            self.report_if(error);
        }
    }

    pub(super) fn template(&mut self, item: &Item, block: &Block) -> Lowered {
        let parameters = self.declare_parameters(&block.items);
        let given = self.formulas(&block.given);
        self.declare_names(block.items.iter().filter(|any| any.keyword != Kind::Param));
        let name = self.name(item.name);
        let (mut needs, mut components) = (Vec::new(), Vec::new());
        let has_calls = contracts(&block.items)
            .any(|(member, tree)| member.keyword == Kind::Needs || body_of(tree).next().is_some());
        let module = has_calls.then(|| self.inner_module(item));
        // Only bodies may call members, so those are declared in a table that stays aside.
        let mut members = Table::default();
        for (member, tree) in contracts(&block.items) {
            self.within(member, |checker| {
                let contract = checker.contract(member, tree);
                std::mem::swap(&mut checker.members, &mut members);
                let declare = |module| checker.declare_member(member, &contract.arguments, module);
                let symbol = module.as_ref().map(declare);
                std::mem::swap(&mut checker.members, &mut members);
                match symbol.filter(|_| member.keyword == Kind::Needs) {
                    Some(symbol) => {
                        checker.refuse_type_parameters(member);
                        needs.push(Need { symbol, doc: checker.doc(member), contract });
                    }
                    None => {
                        let full = [&name, ".", &member.name.name(checker.text)].concat();
                        let entry = checker.entry(member, tree, full.into(), contract);
                        components.push((member, tree, entry, std::mem::take(&mut checker.locals)));
                    }
                }
            });
        }
        self.members = members;
        for (member, tree, entry, locals) in &mut components {
            if body_of(tree).next().is_some() {
                self.locals = std::mem::take(locals);
                entry.body = self.within(member, |checker| checker.body(tree, &entry.contract));
            }
        }
        let is_component = |member: &&Item| member.keyword == Kind::Component;
        if self.faults.is_empty() && components.is_empty() {
            self.error(item.name, Code::Misplaced, "a template needs at least one `component`");
        }
        let Some(broken) = self.broken_members(block.items.iter().filter(is_component)) else {
            return Lowered::Nothing;
        };
        let (doc, type_parameter_count) = (self.doc(item), item.type_parameters.len());
        let template =
            Arc::new(Template { name, doc, type_parameter_count, parameters, given, needs });
        let whole =
            components.into_iter().filter(|(own, ..)| broken.binary_search(&own.span).is_err());
        let entry =
            |(_, _, entry, _)| Arc::new(Entry { template: Some(template.clone()), ..entry });
        let mut entries = Vec::with_capacity(1);
        entries.extend(whole.map(entry));
        Lowered::Entries(entries)
    }

    /// The spans of the members with errors, in order. `None` if there is an error outside them.
    fn broken_members<'t>(&self, members: impl Iterator<Item = &'t Item>) -> Option<Vec<Span>> {
        if self.faults.is_empty() {
            return Some(Vec::new());
        }
        let spans: Vec<Span> = members.map(|member| member.span).collect();
        let holder = |&fault: &u32| {
            let after = spans.partition_point(|span| span.end <= fault);
            spans.get(after).copied().filter(|span| span.start <= fault)
        };
        let mut broken: Vec<Span> = self.faults.iter().map(holder).collect::<Option<_>>()?;
        broken.sort_unstable();
        Some(broken)
    }

    /// The `by` clause of an item, even if it could not be read.
    fn by_span(&self, item: &Item) -> Option<Span> {
        if let Content::Contract(tree::Contract { by, .. }) = &item.content
            && (!by.is_empty() || !self.has_fault_in(item.span))
        {
            return by.first().map(|by| by.span);
        }
        let tokens = tokens(item.span.text(self.text));
        let start = tokens.iter().position(|token| token.kind == Kind::By)?;
        let rest = tokens[start + 1..].iter().take_while(|token| !token.kind.starts_section());
        let span = tokens[start].span.to(rest.last().unwrap_or(&tokens[start]).span);
        Some(Span { start: item.span.start + span.start, end: item.span.start + span.end })
    }

    pub(super) fn spec(&mut self, item: &Item) -> Spec {
        let (name, by_span) = (self.name(item.name), self.by_span(item));
        let mut spec = Spec {
            name: name.clone(),
            name_span: engine_span(item.name),
            span: engine_span(item.span),
            query: None,
            by_span: by_span.map(engine_span),
            citation: None,
        };
        let Content::Contract(tree) = &item.content else { return spec };
        let contract = self.contract(item, tree);
        let is_goal = item.keyword == Kind::Goal;
        if is_goal && !tree.by.is_empty() {
            self.declare_goal_variables(tree, &contract);
        }
        let outside = by_span.unwrap_or(Span { start: item.span.end, ..item.span });
        let is_whole = !self.has_fault_in(Span { end: outside.start, ..item.span })
            && !self.has_fault_in(Span { start: outside.end, ..item.span });
        let type_parameters = self.type_parameters.names();
        spec.query = is_whole.then(|| Arc::new(Query { name, type_parameters, contract, is_goal }));
        for extra in tree.by.iter().skip(1) {
            self.error(extra.span, Code::Duplicate, "there is a `by` clause above already");
        }
        if let Some(by) = tree.by.first() {
            spec.citation = self.citation(by, spec.query.as_deref()).map(Box::new);
        }
        spec
    }

    /// The variables that [`Contract::statement`] strips are a goal's inputs, so its `by` clause can name them.
    fn declare_goal_variables(&mut self, tree: &tree::Contract, contract: &Contract) {
        let mut spans = Vec::new();
        let mut formula = tree.clauses.first().map(|clause| &clause.expr);
        while let Some(expr) = formula {
            formula = match &expr.kind {
                ExprKind::Bind(Kind::Forall, variables, body) => {
                    spans.extend(variables.iter().map(|variable| variable.name));
                    Some(body)
                }
                ExprKind::Chain(_, links) if links[0].operator == Kind::Implies => {
                    links.last().map(|link| &link.operand)
                }
                ExprKind::Paren(inner) | ExprKind::Typed(inner, _) => Some(inner),
                _ => None,
            };
        }
        for (argument, span) in contract.arguments.iter().zip(spans) {
            let local = super::Local { ty: argument.ty.clone(), is_output: false };
            self.locals.add(argument.name.clone(), span, local);
        }
    }

    pub(super) fn group(&mut self, item: &Item, block: &Block) -> Lowered {
        self.declare_names(block.items.iter());
        if self.faults.is_empty() && block.items.is_empty() {
            self.error(item.name, Code::Misplaced, "a group needs at least one `spec`");
        }
        let is_frame_whole = self.broken_members(block.items.iter()).is_some();
        let spec = |member| self.within(member, |checker| checker.spec(member));
        let specs: Vec<Spec> = block.items.iter().map(spec).collect();
        self.require_agreement(&block.items, &specs);
        let members: Option<Vec<_>> = specs.iter().map(|spec| spec.query.clone()).collect();
        let group = |members| Arc::new(Group { name: self.name(item.name), members });
        Lowered::Specs(specs, members.filter(|_| is_frame_whole).map(group))
    }
}
