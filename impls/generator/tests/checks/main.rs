//! The prover and the macro's intervals, against tools that we did not write. Needs `sollya` and `gappa`.

mod gappa;
mod intervals;
mod prover;
mod sollya;

use std::io::Write;
use std::process::{Command, Stdio};

use optuner_generator::draft::{Draft, Scheme};
use optuner_generator::recipes::Shape;
use optuner_generator::{ladder, library, recipes};
use optuner_impls::{Function, Precision};

/// A committed kernel, as its recipe writes it.
struct Sample {
    name: String,
    function: Function,
    draft: Draft,
}

/// For each function and precision, one kernel of every `step`th shape. Every kernel if
/// `OPTUNER_CHECK_ALL` is set.
fn samples(step: usize) -> Vec<Sample> {
    let takes_all = std::env::var_os("OPTUNER_CHECK_ALL").is_some();
    let mut samples = Vec::new();
    for (function, precision) in
        library::functions().flat_map(|function| Precision::ALL.map(|each| (function, each)))
    {
        let rows = optuner_impls::implementations(function, precision);
        let committed = |shape: &Shape| {
            let variants = Scheme::ALL
                .into_iter()
                .flat_map(|scheme| (1..=ladder::MOST_TERMS).map(move |terms| (terms, scheme)));
            let named = variants.map(|(terms, scheme)| {
                (ladder::name(function, precision, shape, terms, scheme), terms, scheme)
            });
            Vec::from_iter(named.filter(|(name, ..)| rows.iter().any(|row| row.name == *name)))
        };
        let shapes = recipes::shapes(function, precision);
        let families =
            shapes.iter().map(|shape| (shape, committed(shape))).filter(|(_, found)| !found.is_empty());
        for (shape, found) in families.step_by(if takes_all { 1 } else { step }) {
            for (name, terms, scheme) in if takes_all { &found } else { &found[found.len() / 2..][..1] } {
                let draft = ladder::draft(precision, shape, *terms, *scheme).expect(name);
                assert_eq!(Some(&draft.finish()), optuner_impls::kernel(name), "{name} is not as committed");
                samples.push(Sample { name: name.clone(), function, draft });
            }
        }
    }
    samples
}

/// Whether the program succeeded on this script, and all that it printed.
fn run(program: &str, arguments: &[&str], script: &str) -> (bool, String) {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("install `{program}`: {error}"));
    child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

/// A notation for floats that both tools read exactly.
fn dyadic(value: f64) -> String {
    let shift = if value == 0.0 { 0 } else { optuner_generator::floats::lowest_bit(value) };
    format!("{}b{shift}", value / optuner_generator::floats::power(shift))
}
