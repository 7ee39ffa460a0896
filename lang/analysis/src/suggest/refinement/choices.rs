//! A declaration for each type and each parameter that a match leaves for the user to choose.

use std::collections::BTreeSet;

use specmatch_engine::{
    BinderKind, Expr, Head, Laws, Name, Symbol, Type, TypeHead, Unknown, Variable,
};
use specmatch_retrieval::{Contract, Entry};

use super::{Refiner, names};

/// The positions of the query's arguments that the expressions mention.
pub(super) fn locals<'e>(exprs: impl Iterator<Item = &'e Expr>) -> BTreeSet<u32> {
    let local = |node: &Expr| if let Head::Local(index) = node.head { Some(index) } else { None };
    exprs.flat_map(Expr::nodes).filter_map(local).collect()
}

fn mentions(ty: &Type, parameter: u32) -> bool {
    *ty.head() == TypeHead::Parameter(parameter)
        || (ty.is_generic() && ty.args().iter().any(|arg| mentions(arg, parameter)))
}

/// The types in the parts of a template that become declarations.
fn declared_types(entry: &Entry) -> impl Iterator<Item = &Type> {
    let parameters = entry.parameters().iter();
    let needs = entry.template.iter().flat_map(|template| &template.needs);
    let arguments = needs.flat_map(|need| &need.contract.arguments).map(|argument| &argument.ty);
    parameters.flat_map(|own| own.arguments.iter().chain([&own.result])).chain(arguments)
}

impl Refiner<'_, '_> {
    fn symbol(&mut self, part: &str) -> Symbol {
        Symbol::new(self.target.file().key().clone(), self.names.declaration(part), Laws::FREE)
    }

    /// An abstract type, which the user can turn into an alias.
    pub(super) fn choose_types(&mut self) {
        let entry = self.cited[0].entry;
        let shared = entry.template.as_ref().map_or(0, |template| template.type_parameter_count);
        for position in 0..shared {
            let is_needed = declared_types(entry).any(|ty| mentions(ty, position as u32));
            if is_needed && self.cited[0].values.types[position].is_none() {
                let symbol = self.symbol(&entry.type_parameters[position]);
                self.declarations.push(format!("type {}", symbol.name()));
                let ty = Type::new(TypeHead::Named(symbol), []);
                self.cited.iter_mut().for_each(|one| one.values.types[position] = Some(ty.clone()));
            }
        }
    }

    /// A `def` with a hole. It also gets the spec's inputs that the other parameters mention.
    pub(super) fn choose_parameters(&mut self) {
        let entry = self.cited[0].entry;
        let extras = locals(self.cited[0].values.parameters.iter().flatten());
        for (position, parameter) in entry.parameters().iter().enumerate() {
            let mut chosen = self.cited.iter().map(|one| one.values.parameters[position].clone());
            let value = match chosen.find_map(|value| value) {
                Some(_)
                    if self.cited.iter().all(|one| one.values.parameters[position].is_some()) =>
                {
                    continue;
                }
                Some(value) if locals([&value].into_iter()).is_empty() => value,
                _ => self.definition(position, parameter, &extras),
            };
            for one in &mut self.cited {
                one.values.parameters[position] = Some(value.clone());
            }
        }
    }

    /// Declares it, and gives the parameter's value.
    fn definition(&mut self, position: usize, parameter: &Unknown, extras: &BTreeSet<u32>) -> Expr {
        let symbol = self.symbol(&parameter.name);
        let (values, query) = (&self.cited[0].values, self.cited[0].member.query);
        let extras = extras.iter().map(|&index| (index, &query.contract.arguments[index as usize]));
        let mut wishes = self.argument_names(position, parameter);
        let mut types: Vec<_> =
            parameter.arguments.iter().map(|ty| values.apply_type(ty)).collect();
        let own = types.len();
        let bound =
            |(at, ty): (usize, &Type)| Expr::leaf(Head::Bound((own - 1 - at) as u32), ty.clone());
        let mut arguments: Vec<Expr> = types.iter().enumerate().map(bound).collect();
        for (index, extra) in extras {
            wishes.push(extra.name.clone());
            types.push(extra.ty.clone());
            arguments.push(Expr::leaf(Head::Local(index), extra.ty.clone()));
        }
        let (names, result) =
            (names::arguments(&wishes, [].iter()), values.apply_type(&parameter.result));
        let variable = |(name, ty): (&Name, &Type)| Variable { name: name.clone(), ty: ty.clone() };
        let mut variables: Vec<Variable> = names.iter().zip(&types).map(variable).collect();
        let generics = self.generics(types.iter().chain([&result]));
        let list = match self.variables(&variables) {
            list if list.is_empty() => list,
            list => format!("({list})"),
        };
        let (name, result_text) = (symbol.name(), self.type_text(&result));
        self.declarations.push(format!("def {name}{generics}{list}: {result_text} = _"));
        self.is_risky |= !generics.is_empty();
        variables.truncate(own);
        let call = Expr::new(Head::Op(symbol), arguments, result);
        let mut value = Expr::bind(BinderKind::Lambda, variables, call);
        value.spelling.contracted = own > 0;
        value
    }

    /// The names that the template gives the parameter's arguments where it applies it.
    fn argument_names(&self, position: usize, parameter: &Unknown) -> Vec<Name> {
        let entry = self.cited[0].entry;
        let needs = entry.template.iter().flat_map(|template| &template.needs);
        let mut contracts = needs.map(|need| &need.contract).chain([&entry.contract]);
        let in_contract = |contract: &Contract| {
            let name = |arg: &Expr| match arg.head {
                Head::Local(index) => Some(self.user_name(&contract.arguments[index as usize])),
                _ => None,
            };
            let nodes = contract.clauses().flat_map(Expr::nodes);
            let mut uses = nodes.filter(|node| node.head == Head::Unknown(position as u32));
            uses.find_map(|node| node.args.iter().map(name).collect::<Option<Vec<Name>>>())
        };
        let numbered =
            || (1..=parameter.arguments.len()).map(|at| format!("x{at}").into()).collect();
        contracts.find_map(in_contract).unwrap_or_else(numbered)
    }

    /// What the user calls the value that the component has under the same name and type.
    pub(super) fn user_name(&self, argument: &specmatch_retrieval::Argument) -> Name {
        let cited = &self.cited[0];
        let mut pairs = cited.entry.contract.arguments.iter().zip(&cited.values.arguments);
        let value = pairs.find(|(own, _)| own.name == argument.name && own.ty == argument.ty);
        match value.and_then(|(_, value)| value.as_ref()).map(|value| &value.head) {
            Some(&Head::Local(index)) => cited.member.query.contract.arguments.get(index as usize),
            _ => None,
        }
        .map_or(&argument.name, |theirs| &theirs.name)
        .clone()
    }

    pub(super) fn type_text(&self, ty: &Type) -> String {
        self.target.type_text(self.cited[0].member, ty)
    }

    /// `x: T, y: U`
    pub(super) fn variables(&self, variables: &[Variable]) -> String {
        let typed = |own: &Variable| format!("{}: {}", own.name, self.type_text(&own.ty));
        variables.iter().map(typed).collect::<Vec<_>>().join(", ")
    }

    /// `<T, U>`, with those of the spec's type parameters that the types mention.
    pub(super) fn generics<'y>(&self, types: impl Iterator<Item = &'y Type> + Clone) -> String {
        let names = self.cited[0].member.query.type_parameters.iter().zip(0..);
        let used = names.filter(|&(_, index)| types.clone().any(|ty| mentions(ty, index)));
        let used: Vec<&str> = used.map(|(name, _)| &**name).collect();
        if used.is_empty() { String::new() } else { format!("<{}>", used.join(", ")) }
    }
}
