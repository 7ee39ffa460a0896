//! What the solver is told about sets, sequences and declared laws.
//!
//! A set is an array of Booleans. A sequence is an opaque value with a length and elements;
//! nothing is said of an index outside it.

use specmatch_engine::{Builtin, Head, Type, TypeHead};

use super::smt::{Function, Script};

impl Script<'_> {
    pub(super) fn add_axioms(&mut self, function: &Function, name: &str) {
        let (head, arguments, result) = match function {
            Function::Length(sequence) => return self.length_axioms(sequence, name),
            Function::Of(head, arguments, result) => (head, arguments, result),
        };
        match (head, result.head()) {
            (Head::Builtin(Builtin::Subset), _) => self.subset_axioms(&arguments[0], name),
            (Head::Builtin(builtin), TypeHead::Set) => self.set_axioms(*builtin, result, name),
            (Head::Builtin(builtin), TypeHead::Seq) => self.sequence_axioms(*builtin, result, name),
            (Head::Op(symbol), _) if Some(symbol) == self.prover.range.as_ref() => {
                self.range_axioms(&arguments[0], name);
            }
            _ => {}
        }
        if matches!(head, Head::Op(_) | Head::Builtin(Builtin::Concat)) && arguments.len() == 2 {
            let sort = self.sort(&arguments[0]);
            let variables = [("a", &sort), ("b", &sort), ("c", &sort)];
            if head.laws().comm {
                let trigger = format!("({name} a b)");
                self.axiom(&variables[..2], &trigger, &format!("(= {trigger} ({name} b a))"));
            }
            if head.laws().assoc {
                let trigger = format!("({name} ({name} a b) c)");
                self.axiom(&variables, &trigger, &format!("(= {trigger} ({name} a ({name} b c)))"));
            }
        }
    }

    fn set_axioms(&mut self, builtin: Builtin, set: &Type, name: &str) {
        let (sort, element) = (self.sort(set), self.sort(&set.args()[0]));
        let both = vec![("a", &sort), ("b", &sort)];
        let (mut variables, term, membership) = match builtin {
            Builtin::EmptySet => (Vec::new(), name.to_owned(), "false"),
            Builtin::UnitSet => (vec![("a", &element)], format!("({name} a)"), "(= x a)"),
            Builtin::Union => (both, format!("({name} a b)"), "(or (select a x) (select b x))"),
            Builtin::Inter => (both, format!("({name} a b)"), "(and (select a x) (select b x))"),
            Builtin::Diff => {
                (both, format!("({name} a b)"), "(and (select a x) (not (select b x)))")
            }
            _ => return,
        };
        if builtin == Builtin::UnitSet {
            self.axiom(&variables, &term, &format!("(select {term} a)"));
        }
        variables.push(("x", &element));
        let member = format!("(select {term} x)");
        let definition = format!("(= {member} {membership})");
        self.axiom(&variables, &member, &definition);
        // Also from the other end: an element of any set in sight may be in this one.
        variables.push(("s", &sort));
        self.axiom(
            &variables,
            &format!("(select s x) {term}"),
            &format!("(=> (select s x) {definition})"),
        );
    }

    fn subset_axioms(&mut self, set: &Type, name: &str) {
        let (sort, element) = (self.sort(set), self.sort(&set.args()[0]));
        let meaning = format!("(forall ((x {element})) (=> (select a x) (select b x)))");
        let trigger = format!("({name} a b)");
        self.axiom(&[("a", &sort), ("b", &sort)], &trigger, &format!("(= {trigger} {meaning})"));
    }

    fn element_at(&mut self, sequence: &Type) -> String {
        let arguments = vec![sequence.clone(), Type::int()];
        self.function(Function::Of(
            Head::Builtin(Builtin::Index),
            arguments,
            sequence.args()[0].clone(),
        ))
    }

    fn length_axioms(&mut self, sequence: &Type, len: &str) {
        let sort = self.sort(sequence);
        let empty = self.function(Function::Of(
            Head::Builtin(Builtin::EmptySeq),
            Vec::new(),
            sequence.clone(),
        ));
        let facts = format!("(and (<= 0 ({len} a)) (= (= ({len} a) 0) (= a {empty})))");
        self.axiom(&[("a", &sort)], &format!("({len} a)"), &facts);
    }

    fn sequence_axioms(&mut self, builtin: Builtin, sequence: &Type, name: &str) {
        let (sort, element) = (self.sort(sequence), self.sort(&sequence.args()[0]));
        let (len, at) =
            (self.function(Function::Length(sequence.clone())), self.element_at(sequence));
        match builtin {
            Builtin::EmptySeq => {
                self.axiom(&[] as &[(&str, &str)], "", &format!("(= ({len} {name}) 0)"))
            }
            Builtin::UnitSeq => {
                let unit = format!("({name} a)");
                self.axiom(
                    &[("a", &element)],
                    &unit,
                    &format!("(and (= ({len} {unit}) 1) (= ({at} {unit} 0) a))"),
                );
            }
            Builtin::Concat => {
                let (joined, index) = (format!("({name} a b)"), "Int".to_owned());
                let variables = [("a", &sort), ("b", &sort), ("i", &index)];
                let units = format!(
                    "(=> (= ({len} a) 0) (= {joined} b)) (=> (= ({len} b) 0) (= {joined} a))"
                );
                self.axiom(
                    &variables[..2],
                    &joined,
                    &format!("(and (= ({len} {joined}) (+ ({len} a) ({len} b))) {units})"),
                );
                let found = format!("(ite (< i ({len} a)) ({at} a i) ({at} b (- i ({len} a))))");
                let read = format!("({at} {joined} i)");
                self.axiom(
                    &variables,
                    &read,
                    &format!("(=> (and (<= 0 i) (< i ({len} {joined}))) (= {read} {found}))"),
                );
            }
            _ => {}
        }
    }

    fn range_axioms(&mut self, sequence: &Type, range: &str) {
        let (sort, element, index) =
            (self.sort(sequence), self.sort(&sequence.args()[0]), "Int".to_owned());
        let (len, at) =
            (self.function(Function::Length(sequence.clone())), self.element_at(sequence));
        let inside = format!("(and (<= 0 i) (< i ({len} a)))");
        let member = format!("(select ({range} a) x)");
        let witness = format!("(=> {member} (exists ((i Int)) (and {inside} (= ({at} a i) x))))");
        self.axiom(&[("a", &sort), ("x", &element)], &member, &witness);
        let holds = format!("(=> {inside} (select ({range} a) ({at} a i)))");
        self.axiom(&[("a", &sort), ("i", &index)], &format!("({range} a) ({at} a i)"), &holds);
        let mut builder = |builtin, arguments| {
            self.function(Function::Of(Head::Builtin(builtin), arguments, sequence.clone()))
        };
        let (concat, unit) = (
            builder(Builtin::Concat, vec![sequence.clone(); 2]),
            builder(Builtin::UnitSeq, sequence.args().to_vec()),
        );
        let member = format!("(select ({range} ({concat} a b)) x)");
        let either = format!("(= {member} (or (select ({range} a) x) (select ({range} b) x)))");
        self.axiom(&[("a", &sort), ("b", &sort), ("x", &element)], &member, &either);
        let member = format!("(select ({range} ({unit} a)) x)");
        self.axiom(&[("a", &element), ("x", &element)], &member, &format!("(= {member} (= x a))"));
    }
}
