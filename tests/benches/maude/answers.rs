//! The output of either program, as a sorted list of answers that can be compared.

use serde_json::Value;

use crate::workloads::Job;

/// The operands of the AC operator `f`, however it is nested, in alphabetical order.
fn operands(term: &str) -> Vec<&str> {
    let Some(inside) = term.strip_prefix("f(").and_then(|rest| rest.strip_suffix(')')) else {
        return vec![term];
    };
    let mut depth = 0;
    let parts = inside.split(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    });
    let mut operands: Vec<_> = parts.flat_map(|part| operands(part.trim())).collect();
    operands.sort_unstable();
    operands
}

fn solution<'a>(values: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let mut values: Vec<_> = values.map(|(name, value)| (name, operands(value))).collect();
    values.sort();
    format!("{values:?}")
}

fn sorted(answers: impl Iterator<Item = String>) -> Vec<String> {
    let mut answers: Vec<_> = answers.collect();
    answers.sort();
    answers
}

pub(crate) fn of_specmatch(job: Job, output: &str) -> Vec<String> {
    let output: Value = serde_json::from_str(output).unwrap();
    let (searches, results) = match job {
        Job::Solve => ("problems", "solutions"),
        Job::Find => ("specs", "matches"),
    };
    let searches = output[searches].as_array().unwrap().iter().enumerate();
    sorted(searches.flat_map(|(number, search)| {
        assert_eq!(search["complete"], true);
        search[results].as_array().unwrap().iter().map(move |result| match job {
            Job::Solve => {
                let values = result.as_object().unwrap().iter();
                solution(values.map(|(name, value)| (&**name, value.as_str().unwrap())))
            }
            Job::Find => format!("{number}: {}", result["component"].as_str().unwrap()),
        })
    }))
}

pub(crate) fn of_maude(job: Job, output: &str) -> Vec<String> {
    match job {
        Job::Solve => {
            let blocks = output.split("\n\n").filter(|block| block.contains(" --> "));
            sorted(
                blocks.map(|block| solution(block.lines().filter_map(|it| it.split_once(" --> ")))),
            )
        }
        Job::Find => {
            let mut number = 0;
            sorted(output.lines().filter_map(|line| {
                number += usize::from(line == "No solution." || line == "No more solutions.");
                let template = line.strip_prefix("H:S --> hit(")?.strip_suffix(')')?;
                Some(format!("{number}: L{template}.run"))
            }))
        }
    }
}
