//! A spec for each of a template's needs, and a goal for each of its conditions.

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Name, Type, Variable};
use specmatch_retrieval::{Argument, Contract, Need, Query};

use super::choices::locals;
use super::{Refiner, names};

fn types(contract: &Contract) -> Vec<&Type> {
    let nodes = || contract.clauses().flat_map(Expr::nodes);
    let variables = nodes().flat_map(|node| match &node.head {
        Head::Bind(binder) => &binder.variables[..],
        _ => &[],
    });
    let arguments = contract.arguments.iter().map(|argument| &argument.ty);
    arguments.chain(nodes().map(|node| &node.ty)).chain(variables.map(|own| &own.ty)).collect()
}

fn renumbered(expr: &Expr, position: &impl Fn(u32) -> u32) -> Expr {
    expr.rewrite(&mut |node, _| match node.head {
        Head::Local(index) => Expr { head: Head::Local(position(index)), ..node },
        _ => node,
    })
}

impl Refiner<'_, '_> {
    pub(super) fn add_obligations(&mut self) {
        let Some(template) = &self.cited[0].entry.template else { return };
        for need in &template.needs {
            self.add_need(need);
        }
        for (number, condition) in template.given.iter().enumerate() {
            let part = match template.given.len() {
                1 => "given".into(),
                _ => format!("given{}", number + 1),
            };
            self.add_condition(&part, condition);
        }
    }

    /// A part of the template in the user's terms. The spec's inputs that it comes to mention
    /// follow its own arguments, and bring along what the spec assumes of them.
    fn instantiated(&mut self, part: &Contract) -> Contract {
        let (values, query) = (&self.cited[0].values, self.cited[0].member.query);
        let own = part.arguments.len() as u32;
        let apart = |value: &Option<Expr>| Some(renumbered(value.as_ref()?, &|index| own + index));
        let parameters: Vec<_> = values.parameters.iter().map(apart).collect();
        let conjuncts = |clauses: &[Expr]| -> Vec<Expr> {
            let clauses = clauses.iter().map(|it| it.instantiate(&values.types, &[], &parameters));
            Expr::conjunction(clauses).conjuncts().into_iter().cloned().collect()
        };
        let (mut pre, post) = (conjuncts(&part.pre), conjuncts(&part.post));
        let extras = locals(pre.iter().chain(&post)).split_off(&own);
        for assumed in query.contract.pre_conjuncts() {
            let assumed = renumbered(assumed, &|index| own + index);
            let mentioned = locals([&assumed].into_iter());
            if !mentioned.is_empty() && mentioned.is_subset(&extras) && !pre.contains(&assumed) {
                pre.push(assumed);
            }
        }
        let argument = |own: &Argument| Argument {
            name: self.user_name(own),
            ty: values.apply_type(&own.ty),
            mode: own.mode,
        };
        let mut arguments: Vec<Argument> = part.arguments.iter().map(argument).collect();
        let extra = |index: &u32| query.contract.arguments.get((index - own) as usize).cloned();
        arguments.extend(extras.iter().filter_map(extra));
        let wishes: Vec<Name> = arguments.iter().map(|argument| argument.name.clone()).collect();
        let names = names::arguments(&wishes, pre.iter().chain(&post));
        arguments.iter_mut().zip(names).for_each(|(argument, name)| argument.name = name);
        let position = |index: u32| index.min(own) + extras.range(..index).count() as u32;
        let mut clause = |parts: Vec<Expr>| match parts.is_empty() {
            true => Vec::new(),
            false => vec![self.written(&renumbered(&Expr::conjunction(parts), &position))],
        };
        Contract { arguments, pre: clause(pre), post: clause(post) }
    }

    fn add_need(&mut self, need: &Need) {
        let contract = self.instantiated(&need.contract);
        if self.is_declared(need.symbol.name(), &contract) {
            return;
        }
        let mut ordered: Vec<&Argument> = contract.arguments.iter().collect();
        ordered.sort_by_key(|argument| !argument.is_input());
        let argument = |own: &&Argument| {
            let mode = if own.is_input() { "in" } else { "out" };
            format!("{mode} {}: {}", own.name, self.type_text(&own.ty))
        };
        let arguments = ordered.iter().map(argument).collect::<Vec<_>>().join(", ");
        let generics = self.generics(types(&contract).into_iter());
        let mut text: String = need.doc.lines().map(|line| format!("/// {line}\n")).collect();
        let name = self.names.declaration(need.symbol.name());
        text += &format!("spec {name}{generics}({arguments})");
        let printer = self.printer().locals(contract.arguments.iter().map(|own| own.name.clone()));
        for (keyword, clauses) in [("pre ", &contract.pre), ("post", &contract.post)] {
            text.extend(clauses.iter().map(|it| format!("\n  {keyword} {}", printer.text(it))));
        }
        self.declarations.push(text);
    }

    fn add_condition(&mut self, part: &str, condition: &Expr) {
        let contract = self.instantiated(&Contract::statement(condition));
        if contract.post.is_empty() || self.is_declared(part, &contract) {
            return;
        }
        let mut formula = contract.post[0].clone();
        if let Some(hypothesis) = contract.pre.first() {
            formula = Expr::formula(Builtin::Implies, [hypothesis.clone(), formula]);
        }
        let count = contract.arguments.len() as u32;
        let body = formula.rewrite(&mut |node, depth| match node.head {
            Head::Local(index) => Expr { head: Head::Bound(depth + count - 1 - index), ..node },
            _ => node,
        });
        let variable = |own: &Argument| Variable { name: own.name.clone(), ty: own.ty.clone() };
        let variables = contract.arguments.iter().map(variable).collect();
        let mut formula = Expr::bind(BinderKind::Forall, variables, body);
        formula.spelling.verbose |= count > 0;
        let generics = self.generics(types(&contract).into_iter());
        let (name, formula) = (self.names.declaration(part), self.printer().text(&formula));
        self.declarations.push(format!("goal {name}{generics}: {formula}"));
    }

    /// Whether an earlier application has left this very spec or goal in the file.
    fn is_declared(&self, part: &str, contract: &Contract) -> bool {
        let stem = self.names.stem(part);
        let printer = self.printer();
        let text = |contract: &Contract| {
            let printer =
                printer.clone().locals(contract.arguments.iter().map(|own| own.name.clone()));
            let [pre, post] =
                [&contract.pre, &contract.post].map(|it| Expr::conjunction(it.clone()));
            let mut arguments = contract.arguments.clone();
            arguments.sort_by(|a, b| a.name.cmp(&b.name));
            (arguments, printer.text(&pre), printer.text(&post))
        };
        let is_same = |query: &Query| {
            query.name.starts_with(&stem) && text(&query.contract) == text(contract)
        };
        let specs = self.target.file().declarations().iter().flat_map(|own| own.lowered().specs());
        specs.filter_map(|spec| spec.query.as_deref()).any(is_same)
    }
}
