//! The results of `solve`, for programs.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};
use specmatch_analysis::problems::{Derivation, Outcome, Solution, Step, Values};

use super::Sink;
use crate::cli::places::Place;

pub(super) struct Json<W> {
    out: W,
    diagnostics: Vec<Value>,
    has_problem: bool,
    solutions: usize,
    /// These go by position in the solutions, and are written after them.
    families: List,
    derivations: List,
}

/// A JSON array that is kept as text, with `null` at the positions that were given nothing.
#[derive(Default)]
struct List {
    text: Vec<u8>,
    length: usize,
}

impl List {
    fn set(&mut self, position: usize, value: &Value) -> io::Result<()> {
        for at in self.length..=position {
            self.text.push(if at == 0 { b'[' } else { b',' });
            serde_json::to_writer(
                &mut self.text,
                if at == position { value } else { &Value::Null },
            )?;
        }
        self.length = position + 1;
        Ok(())
    }
}

impl<W: Write> Json<W> {
    pub(super) fn new(mut out: W, diagnostics: Vec<Value>) -> io::Result<Self> {
        out.write_all(br#"{"problems":["#)?;
        let (families, derivations) = Default::default();
        Ok(Json { out, diagnostics, has_problem: false, solutions: 0, families, derivations })
    }

    fn field(&mut self, name: &str, value: impl Serialize) -> io::Result<()> {
        write!(self.out, r#","{name}":"#)?;
        Ok(serde_json::to_writer(&mut self.out, &value)?)
    }

    /// Terms hardly ever need an escape, and a test without branches is much quicker than escaping.
    fn string(&mut self, text: &str) -> io::Result<()> {
        let is_special = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\');
        if text.bytes().fold(false, |any, byte| any | is_special(byte)) {
            return Ok(serde_json::to_writer(&mut self.out, text)?);
        }
        self.out.write_all(b"\"")?;
        self.out.write_all(text.as_bytes())?;
        self.out.write_all(b"\"")
    }

    fn list(&mut self, name: &str, mut list: List) -> io::Result<()> {
        if list.length == 0 {
            return Ok(());
        }
        if list.length < self.solutions {
            list.set(self.solutions - 1, &Value::Null)?;
        }
        write!(self.out, r#","{name}":"#)?;
        self.out.write_all(&list.text)?;
        self.out.write_all(b"]")
    }
}

impl<W: Write> Sink for Json<W> {
    fn begin(&mut self, keyword: &str, name: &str, place: &Place) -> io::Result<()> {
        let separator = if std::mem::replace(&mut self.has_problem, true) { "," } else { "" };
        write!(self.out, r#"{separator}{{"name":{}"#, json!(name))?;
        self.field("keyword", keyword)?;
        self.field("file", &place.file)?;
        self.field("line", place.line)?;
        self.solutions = 0;
        self.out.write_all(br#","solutions":["#)
    }

    fn solution(&mut self, solution: &Solution) -> io::Result<()> {
        if self.solutions > 0 {
            self.out.write_all(b",")?;
        }
        self.out.write_all(b"{")?;
        for (position, (name, value)) in solution.values.iter().enumerate() {
            if position > 0 {
                self.out.write_all(b",")?;
            }
            self.string(name)?;
            self.out.write_all(b":")?;
            self.string(value)?;
        }
        self.out.write_all(b"}")?;
        if let Some(family) = &solution.family {
            let family = json!({"values": Object(&family.values), "selections": family.selections});
            self.families.set(self.solutions, &family)?;
        }
        if let Some(steps) = &solution.derivation {
            self.derivations.set(self.solutions, &derivation(steps))?;
        }
        self.solutions += 1;
        Ok(())
    }

    fn end(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.out.write_all(b"]")?;
        self.field("complete", outcome.is_complete())?;
        let optional = [
            ("stoppedBy", outcome.stop.map(|stop| json!(stop.to_string()))),
            ("error", outcome.refusal.as_ref().map(|reason| json!(reason))),
            ("failure", outcome.failure.as_ref().map(|reason| json!(reason))),
            ("refutation", outcome.derivation.as_ref().map(derivation)),
            ("triangular", outcome.is_triangular.then_some(json!(true))),
        ];
        for (name, value) in optional {
            value.map_or(Ok(()), |value| self.field(name, value))?;
        }
        let (families, derivations) =
            (std::mem::take(&mut self.families), std::mem::take(&mut self.derivations));
        self.list("families", families)?;
        self.list("derivations", derivations)?;
        self.out.write_all(b"}")
    }

    fn finish(&mut self) -> io::Result<()> {
        writeln!(self.out, r#"],"diagnostics":{}}}"#, json!(self.diagnostics))?;
        self.out.flush()
    }
}

struct Object<'a>(&'a Values);

impl Serialize for Object<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (&**name, &**value)))
    }
}

fn derivation(Derivation { system, steps, stop }: &Derivation) -> Value {
    let step = |Step { rule, goal, binding, subgoals, fails }: &Step| json!({"rule": rule, "goal": goal, "binding": binding, "subgoals": subgoals, "fails": fails});
    json!({"system": system, "steps": Value::from_iter(steps.iter().map(step)), "complete": stop.is_none()})
}
