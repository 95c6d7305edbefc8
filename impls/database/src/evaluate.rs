//! Runs a kernel's steps on one float. The generator asks it for single values, and tests hold the compiled
//! kernels to it.

use crate::Precision;
use crate::routine::{Binary, Comparison, Op, Routine, Table, Unary, Value};

impl Precision {
    /// The bits of the nearest float of this format.
    pub fn to_bits(self, value: f64) -> u64 {
        match self {
            Self::F32 => (value as f32).to_bits().into(),
            Self::F64 => value.to_bits(),
        }
    }

    /// `a * b + c` for floats of this format, rounded once or twice.
    pub fn mul_add(self, [a, b, c]: [f64; 3], fused: bool) -> f64 {
        match self {
            _ if !fused => self.round(self.round(a * b) + c),
            Self::F32 => (a as f32).mul_add(b as f32, c as f32).into(),
            Self::F64 => a.mul_add(b, c),
        }
    }

    /// The float with the low bits of `bits`.
    pub fn with_bits(self, bits: u64) -> f64 {
        match self {
            Self::F32 => f32::from_bits(bits as u32).into(),
            Self::F64 => f64::from_bits(bits),
        }
    }
}

impl Routine {
    /// The result of a kernel, with its multiply-adds fused or not. `None` for a kind of step that no kernel has.
    pub fn evaluate<'a>(
        &self,
        x: f64,
        fused: bool,
        table: impl Fn(&str) -> Option<&'a Table>,
    ) -> Option<f64> {
        let precision = *self.inputs.first()?;
        let (all_bits, fraction_bits) =
            (precision.to_bits(-0.0) | (precision.to_bits(-0.0) - 1), precision.fraction_bits());
        let mut patterns: Vec<u64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let bits = |value: Value| patterns[value.index()];
            let at = |value: Value| precision.with_bits(bits(value));
            let above =
                |value: Value, from: f64| bits(value).wrapping_sub(precision.to_bits(from)) & all_bits;
            // `f64` has over twice the digits of `f32`, so rounding twice changes no sum, product, quotient or root.
            let float = |value: f64| precision.to_bits(value);
            let pattern = match step.op {
                Op::Input(_) => float(x),
                Op::Constant(constant) => float(constant),
                Op::Unary(Unary::Neg, a) => float(-at(a)),
                Op::Unary(Unary::Abs, a) => float(at(a).abs()),
                Op::Unary(Unary::Sqrt, a) => float(at(a).sqrt()),
                Op::Binary(operation, a, b) => float(operation.evaluate(at(a), at(b))),
                Op::MulAdd(a, b, c) => float(precision.mul_add([a, b, c].map(at), fused)),
                Op::Compare(Comparison::Less, a, b) => (at(a) < at(b)).into(),
                Op::Select(mask, set, clear) => bits(if bits(mask) == 1 { set } else { clear }),
                Op::Lookup { table: ref name, counter } => {
                    let entries = &table(name)?.entries;
                    float(entries[bits(counter) as usize % entries.len()])
                }
                Op::ShiftAdd { value, counter, by } => bits(value).wrapping_add(bits(counter) << by),
                Op::FlipSign { value, counter, bit } => {
                    bits(value) ^ ((bits(counter) >> bit & 1) * float(-0.0))
                }
                Op::Mantissa { value, from } => float(from) + above(value, from) % (1 << fraction_bits),
                Op::Exponent { value, from } => {
                    let unused = all_bits.leading_zeros();
                    float(((above(value, from) << unused) as i64 >> (unused + fraction_bits)) as f64)
                }
                Op::Leading { value, from, by } => above(value, from) >> by,
                _ => return None,
            };
            patterns.push(pattern & all_bits);
        }
        Some(precision.with_bits(patterns[self.outputs.first()?.index()]))
    }
}

impl Binary {
    /// The result in `f64`.
    pub fn evaluate(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Min if a < b => a,
            Self::Max if a > b => a,
            Self::Min | Self::Max => b,
            Self::CopySign => a.copysign(b),
            Self::Rem => a % b,
        }
    }
}
