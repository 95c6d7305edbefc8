//! Runs a candidate's routine without compiling it.

use optuner_impls::Precision;
use optuner_impls::routine::{Callee, Comparison, Op, Routine, Unary, Value};

/// A mask is 1 or 0. Each library is taken to round correctly, which its figure allows.
pub fn run(routine: &Routine, inputs: [f64; 2], fused: bool) -> f64 {
    let mut values: Vec<f64> = Vec::new();
    for step in &routine.steps {
        let (at, precision) = (|value: &Value| values[value.index()], step.precision);
        let call = |callee: &Callee, arguments: &[Value]| match callee {
            Callee::Kernel(name) => optuner_impls::kernel(name)
                .unwrap()
                .evaluate(at(&arguments[0]), fused, optuner_impls::table)
                .unwrap(),
            // A fast path may overflow where a cold path replaces it.
            _ if !at(&arguments[0]).is_finite() => f64::NAN,
            Callee::Std(function) | Callee::Libm(function) | Callee::CorrectlyRounded(function) => {
                let exact =
                    super::exact(*function, [0, arguments.len() - 1].map(|index| at(&arguments[index])));
                if precision == Precision::F32 { exact.to_f32().into() } else { exact.to_f64() }
            }
            other => panic!("{other:?}"),
        };
        let value = match &step.op {
            Op::Input(index) => inputs[*index as usize],
            Op::Constant(constant) => *constant,
            Op::Unary(Unary::Neg, a) => -at(a),
            Op::Unary(Unary::Abs, a) => at(a).abs(),
            Op::Unary(Unary::Sqrt, a) => at(a).sqrt(),
            Op::Unary(Unary::Convert, a) => at(a),
            Op::Binary(operation, a, b) => operation.evaluate(at(a), at(b)),
            Op::MulAdd(a, b, c) => precision.mul_add([a, b, c].map(at), fused),
            Op::Compare(Comparison::Less, a, b) => (at(a) < at(b)).into(),
            Op::Compare(Comparison::LessEqual, a, b) => (at(a) <= at(b)).into(),
            Op::Compare(Comparison::Equal, a, b) => (at(a) == at(b)).into(),
            Op::And(a, b) => at(a).min(at(b)),
            Op::Or(a, b) => at(a).max(at(b)),
            Op::Select(mask, set, clear) => at(if at(mask) == 1.0 { set } else { clear }),
            Op::FlipSign { value, counter, bit } if precision.to_bits(at(counter)) >> bit & 1 == 1 => {
                -at(value)
            }
            Op::FlipSign { value, .. } => at(value),
            Op::Call { callee, arguments } => call(callee, arguments),
            Op::Fallback { inside, fast, .. } if at(inside) == 1.0 => at(fast),
            Op::Fallback { callee, arguments, .. } => call(callee, arguments),
            other => panic!("{other:?}"),
        };
        values.push(precision.round(value));
    }
    values[routine.outputs[0].index()]
}
