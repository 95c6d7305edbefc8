//! The functions that have no kernels of their own. They are composed to measure, so each is shown on one range.

use optuner_core::tuning::{Form, Options};
use optuner_core::{fpcore, pipeline};
use optuner_impls::{Basis, Function, Precision};

use crate::entry::{Entry, Origin, PRECISIONS};

/// The range of every argument, chosen for results of about 1.
pub const RANGES: [(Function, [f64; 2]); 6] = [
    (Function::Powf, [0.01, 2.0]),
    (Function::Atan2, [-1.0, 1.0]),
    (Function::Hypot, [-1.0, 1.0]),
    (Function::Asinh, [-3.0, 3.0]),
    (Function::Acosh, [1.0, 3.0]),
    (Function::Atanh, [-0.9, 0.9]),
];

/// The proved points of the macro's curves for one call, then the libraries.
pub fn entries(function: Function, domain: [f64; 2]) -> Result<Vec<Entry>, String> {
    let mut all = Vec::new();
    for precision in PRECISIONS {
        let mut ours = points(function, precision, domain)?;
        ours.sort_by(|a, b| a.shape.cmp(&b.shape));
        all.extend(ours);
        all.extend(optuner_impls::implementations(function, precision).iter().map(Entry::of_row));
    }
    Ok(all)
}

fn points(function: Function, precision: Precision, domain: [f64; 2]) -> Result<Vec<Entry>, String> {
    let names = &["x", "y"][..function.arity()];
    let limits: String =
        names.iter().map(|name| format!("(<= {} {name} {})", domain[0], domain[1])).collect();
    let (arguments, bits) = (names.join(" "), &precision.name()[1..]);
    let core = format!(
        "(FPCore ({arguments}) :precision binary{bits} :pre (and {limits}) ({} {arguments}))",
        function.c_name()
    );
    let program = fpcore::read(&core).remove(0).map_err(|error| format!("{core}: {error}"))?.program;
    let mut entries = Vec::new();
    for (column, form) in [Form::Scalar, Form::Avx2].into_iter().enumerate() {
        let curve = pipeline::curve(&program, &Options::default(), form, &mut |_, _| {});
        let points = curve.map_err(|refusal| format!("{core}: {refusal}"))?.points;
        entries.extend(
            points.iter().filter(|point| point.choices[0].basis == Basis::Proved && point.bound < 1.0).map(
                |point| Entry {
                    shape: without_kernels(&point.choices[0].implementation),
                    precision,
                    origin: Origin::Ours,
                    domain,
                    error: point.bound,
                    nanoseconds: std::array::from_fn(|at| (at == column).then_some(point.cost)),
                },
            ),
        );
    }
    Ok(entries)
}

/// `powf(log2, exp2)` for `powf(log2_f64_table256_h2, exp2_f64_chord_h1)`.
fn without_kernels(name: &str) -> String {
    let mut pieces = name.split("_f64_").flat_map(|piece| piece.split("_f32_"));
    let start = pieces.next().unwrap_or(name).to_owned();
    pieces.fold(start, |shape, piece| shape + piece.trim_start_matches(|c| c != ',' && c != ')'))
}
