//! `atan2` and `hypot`: the angle and the length of a point.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use optuner_impls::ErrorBound;
use optuner_impls::routine::Op;

use super::compose::Recipe;
use super::wrapper::Wrapper;
use super::{Call, Candidate, Supplier, fitted};
use crate::analysis::{Guarantee, Piece};
use crate::interval::{Interval, Upper};
use crate::ir::{Binary, Function, Unary};

impl Supplier<'_> {
    pub(super) fn angles(&self, call: &Call) -> Vec<Candidate> {
        let mut all = Vec::new();
        if call.padded[1].lo > 0.0 {
            let recipe = Recipe::new("quotient", call, |builder, arguments| {
                let slope = builder.binary(Binary::Div, arguments[0], arguments[1]);
                Some(builder.call(Function::Atan, slope, None))
            });
            all.extend(self.composed(recipe, |inner| self.unshifted(inner)));
        }
        let (kernels, image) = (
            self.kernels(&Call::of_one(Function::Atan, call.precision, Interval::new(0.0, 1.0))).0,
            call.image(),
        );
        all.extend(kernels.iter().filter_map(|kernel| fitted(by_octants(kernel, call), call, image)));
        all
    }

    pub(super) fn hypotenuses(&self, call: &Call) -> Vec<Candidate> {
        let recipe = Recipe::new("root_of_squares", call, |builder, sides| {
            let [a, b] = [sides[0], sides[1]].map(|side| builder.binary(Binary::Mul, side, side));
            let sum = builder.binary(Binary::Add, a, b);
            Some(builder.unary(Unary::Sqrt, sum))
        });
        self.composed(recipe, |_| Vec::new())
    }
}

/// The angle within an octant, reflected into place.
///
/// With `u` the unit roundoff, the quotient's rounding moves that angle by at most `u` of itself, or by an underflow.
/// Each reflection gives an angle that is no smaller, and at least half of its constant, so it adds at most `3u` of
/// the result. That makes `7u`, and the eighth covers the products of these errors.
fn by_octants(kernel: &Candidate, call: &Call) -> Candidate {
    let (mut wrapper, precision) = (Wrapper::new(call), call.precision);
    let (y, x) = (wrapper.arguments[0], wrapper.arguments[1]);
    let [zero, one, right, straight] =
        [0.0, 1.0, FRAC_PI_2, PI].map(|value| wrapper.constant(precision.round(value)));
    let (height, width) = (wrapper.abs(y), wrapper.abs(x));
    let (short, long) =
        (wrapper.binary(Binary::Min, height, width), wrapper.binary(Binary::Max, height, width));
    let slope = wrapper.binary(Binary::Div, short, long);
    let slope = wrapper.if_less(zero, long, slope, zero);
    let angle = wrapper.call(kernel, &[slope]);
    let steep = wrapper.binary(Binary::Sub, right, angle);
    let angle = wrapper.if_less(width, height, steep, angle);
    let (side, leftward) =
        (wrapper.binary(Binary::CopySign, one, x), wrapper.binary(Binary::Sub, straight, angle));
    let angle = wrapper.if_less(side, zero, leftward, angle);
    let result = wrapper.step(Op::Binary(Binary::CopySign, angle, y));

    let u = precision.unit_roundoff();
    let errors = kernel.errors.iter().flat_map(|bound| {
        let [epsilon, delta] = [bound.epsilon, bound.delta].map(|error| Upper(error) * (1.0 + 4.0 * u));
        let delta = delta + Upper(4.0 * precision.min_subnormal());
        [
            ErrorBound { epsilon: (epsilon + Upper(8.0 * u)).0, delta: delta.0 },
            // The kernel's share is of the octant's angle, which is at most 45 degrees.
            ErrorBound { epsilon: 8.0 * u, delta: (delta + epsilon * FRAC_PI_4.next_up()).0 },
        ]
    });
    let domain = [Interval::symmetric(precision.max_finite()); 2];
    let piece = Piece { domain, max_result: f64::INFINITY, errors: errors.collect() };
    wrapper.finish("octants", kernel, result, Guarantee::new(vec![piece], false))
}
