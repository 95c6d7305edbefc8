//! Recipes for any function: a constant, the other precision, and a shifted argument.

use std::f64::consts::FRAC_PI_2;

use optuner_impls::ErrorBound;

use super::compose::Recipe;
use super::ends::with_signs;
use super::wrapper::assembled;
use super::{Call, Candidate, Supplier, fitted};
use crate::analysis::{Guarantee, Piece};
use crate::interval::Interval;
use crate::ir::{Binary, Builder, Constant, Function, NodeId, Precision, Unary};
use optuner_impls::routine::{Op, Routine};

/// The name of the candidate that [`constant`] gives.
pub const CONSTANT: &str = "constant";
/// The label of f32 arithmetic inside an f64 call.
pub const NARROWED: &str = "narrowed";

/// The middle of the call's results. It is exact to an ulp if the arguments are constants.
pub(super) fn constant(call: &Call) -> Option<Candidate> {
    let value = Constant::within(call.image_of(call.padded), call.precision)?;
    let mut routine = Routine { inputs: vec![call.precision; call.function.arity()], ..Routine::default() };
    let result = routine.push(Op::Constant(value.float), call.precision);
    routine.outputs.push(result);
    let range = |at: usize| if call.constants[at].is_some() { Interval::ENTIRE } else { call.padded[at] };
    let errors = vec![ErrorBound { epsilon: 0.0, delta: value.error }];
    let piece = Piece { domain: [range(0), range(1)], max_result: f64::INFINITY, errors };
    let guarantee = Guarantee { limits: Interval::point(value.float), ..Guarantee::new(vec![piece], false) };
    fitted(with_signs(assembled(CONSTANT, &[], routine, guarantee), call)?, call, call.image())
}

impl Supplier<'_> {
    /// f32 arithmetic for an f64 call, which is faster, and f64 for an f32 call, which is more accurate.
    pub(super) fn other_precision(&self, call: &Call) -> Vec<Candidate> {
        let (label, other) = match call.precision {
            Precision::F64 => (NARROWED, Precision::F32),
            Precision::F32 => ("widened", Precision::F64),
        };
        let recipe = Recipe::new(label, call, |builder, arguments| {
            let converted: Vec<NodeId> = arguments.iter().map(|&x| builder.convert(x, other)).collect();
            let result = builder.call(call.function, converted[0], converted.get(1).copied());
            Some(builder.convert(result, call.precision))
        });
        // Conversion is monotonic and keeps 0 and 1.
        let mut all = self.composed(recipe.map(Recipe::inheriting_signs), |inner| self.own_precision(inner));
        // An f64 loop gives an f32 kernel half the registers that it was timed with, which measures a quarter slower.
        for Candidate { cost, .. } in all.iter_mut().filter(|_| other == Precision::F32) {
            [cost.avx2, cost.avx512] = [cost.avx2, cost.avx512].map(|time| time.saturating_add(time / 4));
        }
        all
    }

    /// Moves the argument to the middle of a narrow kernel's domain, which costs less than reducing it.
    pub(super) fn shifted(&self, call: &Call) -> Vec<Candidate> {
        let range = call.padded[0];
        if !range.is_finite() || call.constants[0].is_some() {
            return Vec::new();
        }
        let write = match call.function {
            Function::Exp | Function::Exp2 if range.width() <= 64.0 => shifted_exponential,
            Function::Ln | Function::Log2 | Function::Log10 if range.hi <= 256.0 * range.lo => {
                scaled_logarithm
            }
            Function::Sin | Function::Cos if range.width() <= 32.0 => turned,
            _ => return Vec::new(),
        };
        let recipe = Recipe::new("shifted", call, |builder, arguments| write(builder, arguments[0], call));
        // A kernel that covers the range as it is gains nothing from a shift.
        let gains =
            |kernel: &Candidate| !kernel.guarantee.pieces.iter().any(|piece| piece.domain[0].encloses(range));
        self.composed(recipe, |inner| {
            let kernels = self.kernels(inner).0.into_iter();
            kernels.filter(|kernel| inner.function != call.function || gains(kernel)).collect()
        })
    }
}

/// `f(x) = f(x - c) * f(c)`.
fn shifted_exponential(builder: &mut Builder, x: NodeId, call: &Call) -> Option<NodeId> {
    let centre = call.precision.round(call.padded[0].midpoint());
    let factor = Constant::within(Interval::point(centre).apply(call.function), call.precision)?;
    let (centre, factor) =
        (builder.exact_constant(centre, call.precision), builder.constant(factor, call.precision));
    let offset = builder.binary(Binary::Sub, x, centre);
    let near_one = builder.call(call.function, offset, None);
    Some(builder.binary(Binary::Mul, near_one, factor))
}

/// `f(x) = f(k * x) - f(k)`.
fn scaled_logarithm(builder: &mut Builder, x: NodeId, call: &Call) -> Option<NodeId> {
    let range = call.padded[0];
    let scale =
        Some(call.precision.round(1.0 / (range.lo.sqrt() * range.hi.sqrt()))).filter(|k| k.is_normal())?;
    let excess = Constant::within(Interval::point(scale).apply(call.function), call.precision)?;
    let (scale, excess) =
        (builder.exact_constant(scale, call.precision), builder.constant(excess, call.precision));
    let near_one = builder.binary(Binary::Mul, x, scale);
    let logarithm = builder.call(call.function, near_one, None);
    Some(builder.binary(Binary::Sub, logarithm, excess))
}

/// A sine or cosine of the distance from the nearest multiple of a right angle.
fn turned(builder: &mut Builder, x: NodeId, call: &Call) -> Option<NodeId> {
    let turns =
        Some((call.padded[0].midpoint() / FRAC_PI_2).round()).filter(|n| *n != 0.0 && n.abs() < 1e9)?;
    let right_angle = Constant::standard("FRAC_PI_2", Precision::F64)?;
    let centre = right_angle.combined(Binary::Mul, Constant::exact(turns), Precision::F64)?;
    let centre = builder.constant(centre.converted(call.precision)?, call.precision);
    // A cosine is a sine one right angle ahead.
    let quadrant = (turns as i64 + i64::from(call.function == Function::Cos)) & 3;
    let offset = if quadrant == 2 {
        builder.binary(Binary::Sub, centre, x)
    } else {
        builder.binary(Binary::Sub, x, centre)
    };
    let value = builder.call(if quadrant % 2 == 0 { Function::Sin } else { Function::Cos }, offset, None);
    Some(if quadrant == 3 { builder.unary(Unary::Neg, value) } else { value })
}
