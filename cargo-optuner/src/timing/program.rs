//! The program that times one function's points. Each is emitted as the macro emits it, with any range check.

use optuner_core::emit::range_check::{Checked, in_range};
use optuner_core::emit::routine::scalar_function;
use optuner_core::emit::vector::{self, Check, RowLoop, Source, row_loop};
use optuner_core::impls::routine::{Callee, Op, Routine};
use optuner_core::ir::Input;
use optuner_core::lower;
use optuner_core::tuning::{Form, Point};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{RUNTIME, Trial};

const HARNESS: &str = include_str!("harness.rs");
/// How far past its other end, or 0, an input with no limit is sampled.
const UNLIMITED_WIDTH: f64 = 10.0;

/// It prints the time of the function as written, then of each point.
pub fn source(trial: &Trial) -> String {
    let program = &trial.job.subject.program;
    let ranges: Vec<_> = program.inputs.iter().map(sampled).collect();
    let set = match trial.form {
        form if form.is_batch() => format!("Some(runtime::InstructionSet::{form:?})"),
        _ => "None".to_owned(),
    };
    let written = [module(trial, trial.baseline, None)].into_iter();
    let modules = written.chain(trial.points.iter().map(|point| module(trial, point, Some(trial.form))));
    let modules: String =
        modules.enumerate().map(|(at, items)| format!("mod point{at} {{ {items} }}\n")).collect();
    let runs: String = (0..=trial.points.len()).map(|at| format!("point{at}::run, ")).collect();
    format!(
        "{HARNESS}\nuse {RUNTIME} as runtime;\nconst INSTRUCTION_SET: Option<runtime::InstructionSet> = {set};\n\
         const RANGES: &[(f64, f64, bool)] = &{ranges:?};\nconst OUTPUTS: usize = {};\nconst RUNS: &[Run] = &[{runs}];\n{modules}",
        program.outputs.len()
    )
}

fn sampled(input: &Input) -> (f64, f64, bool) {
    let (most, range) = (input.precision.max_finite(), input.range);
    let lo = if range.lo <= -most { range.hi.min(0.0) - UNLIMITED_WIDTH } else { range.lo };
    let hi = if range.hi >= most { range.lo.max(0.0) + UNLIMITED_WIDTH } else { range.hi };
    (lo, hi, input.integral)
}

/// The function as written has no form, and no range check.
fn module(trial: &Trial, point: &Point, form: Option<Form>) -> TokenStream {
    let (program, deterministic) = (&trial.job.subject.program, trial.job.options.deterministic);
    let routine = with_rust_kernels(lower::program(program, point));
    let runtime = &quote!(crate::runtime);
    let numbered =
        |stem: &str, count| (0..count).map(|at| format_ident!("{stem}{at}")).collect::<Vec<Ident>>();
    let (inputs, outputs) = (numbered("x", routine.inputs.len()), numbered("y", routine.outputs.len()));
    let input_types = routine.inputs.iter().map(|precision| format_ident!("{}", precision.name()));
    let output_types =
        routine.outputs.iter().map(|&value| format_ident!("{}", routine.precision(value).name()));
    let body = if !form.is_some_and(Form::is_batch) {
        let function = scalar_function(&format_ident!("compute"), &routine, runtime, deterministic);
        let is_checked = form.is_some() && !trial.job.options.unchecked;
        let checked = inputs.iter().zip(&program.inputs).filter(|_| is_checked);
        let checked = checked.map(|(name, input)| Checked {
            value: quote!(#name[row]),
            precision: input.precision,
            range: input.range,
        });
        let test = in_range(&checked.collect::<Vec<_>>(), runtime);
        quote! {
            #function
            for row in 0..crate::ROWS {
                if #test { (#(#outputs[row]),*) = compute(#(#inputs[row]),*); } else { crate::stray(row); }
            }
        }
    } else {
        let columns = inputs.iter().zip(&program.inputs);
        row_loop(&RowLoop {
            runtime,
            rows: quote!(crate::ROWS),
            inputs: columns
                .map(|(name, input)| vector::Input {
                    source: Source::Column(quote!(#name)),
                    range: input.range,
                })
                .collect(),
            outputs: outputs.iter().map(|name| quote!(#name)).collect(),
            avx2: &routine,
            avx512: &routine,
            deterministic,
            check: Check::Always,
            row: format_ident!("row"),
            fallback: quote!(crate::stray(row);),
        })
    };
    quote! {
        pub fn run(inputs: &[crate::Column], outputs: &mut [crate::Column]) {
            let ([#(#inputs),*], [#(#outputs),*]) = (inputs, outputs) else { unreachable!() };
            #(let #inputs = &#inputs.#input_types[..crate::ROWS];)*
            #(let #outputs = &mut #outputs.#output_types[..crate::ROWS];)*
            #body
        }
    }
}

/// The C kernels are built by the `optuner` crate, which a timing program does without. They compute the same.
fn with_rust_kernels(mut routine: Routine) -> Routine {
    for step in &mut routine.steps {
        if let Op::Call { callee, .. } | Op::Fallback { callee, .. } = &mut step.op
            && let Callee::CKernel(name) = callee
        {
            *callee = Callee::Kernel(std::mem::take(name));
        }
    }
    routine
}
