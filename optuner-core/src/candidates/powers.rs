//! `powf`, made from products and roots, or from `log2` and `exp2`.

use super::cold::guarded;
use super::compose::Recipe;
use super::ends::flushed;
use super::symmetry::{Parity, mirrored};
use super::{Call, Candidate, Supplier, fitted};
use crate::interval::Interval;
use crate::ir::{Binary, Builder, Constant, Function, NodeId, Precision, Unary};

/// Past this exponent, repeated multiplication is neither faster nor more accurate than a logarithm.
const LARGEST_MULTIPLIED: f64 = 64.0;

impl Supplier<'_> {
    pub(super) fn powers(&self, call: &Call) -> Vec<Candidate> {
        let mut all = Vec::new();
        if let Some(exponent) =
            call.constants[1].filter(|y| (4.0 * y).fract() == 0.0 && y.abs() <= LARGEST_MULTIPLIED)
        {
            let recipe = Recipe::new("multiplied", call, |builder, arguments| {
                Some(multiplied(builder, arguments[0], exponent))
            });
            all.extend(self.composed(recipe, |_| Vec::new()));
        }
        match call.constants[0] {
            Some(base) if base > 0.0 => all.extend(self.exponentials(call, base)),
            Some(_) => {}
            // Products serve a negative base better than a logarithm does.
            None if call.padded[0].lo < 0.0 && !all.is_empty() => {}
            None => all.extend(self.of_either_sign(call)),
        }
        all
    }

    fn of_either_sign(&self, call: &Call) -> Vec<Candidate> {
        // With a fractional exponent the analysis admits no negative base, so any parity is right.
        let of_constant =
            |exponent: f64| if (exponent % 2.0).abs() == 1.0 { Parity::Odd } else { Parity::Even };
        let (parity, image) = (call.constants[1].map_or(Parity::OfExponent, of_constant), call.image());
        let positive = self.through_logarithm(&call.on_magnitudes()).into_iter();
        positive.filter_map(|inner| fitted(mirrored(inner, call, parity), call, image)).collect()
    }

    /// `b^y = exp2(y * log2(b))`.
    fn exponentials(&self, call: &Call, base: f64) -> Vec<Candidate> {
        let recipe = Recipe::new("powf", call, |builder, arguments| {
            let rate = Constant::within(Interval::point(base).apply(Function::Log2), call.precision)?;
            let rate = builder.constant(rate, call.precision);
            let scaled = builder.binary(Binary::Mul, arguments[1], rate);
            Some(builder.call(Function::Exp2, scaled, None))
        });
        self.composed(recipe, |inner| self.unshifted(inner))
    }

    /// `x^y = exp2(y * log2(x))`, with a base near zero flushed or sent to a cold path.
    fn through_logarithm(&self, call: &Call) -> Vec<Candidate> {
        let from = |floor: f64| {
            let mut above = *call;
            above.arguments[0].lo = above.arguments[0].lo.max(floor);
            above.padded[0].lo = above.padded[0].lo.max(floor);
            let recipe = Recipe::new("powf", &above, |builder, arguments| {
                let logarithm = builder.call(Function::Log2, arguments[0], None);
                let scaled = builder.binary(Binary::Mul, arguments[1], logarithm);
                Some(builder.call(Function::Exp2, scaled, None))
            });
            self.composed(recipe, |inner| self.unshifted(inner))
        };
        let (base, exponent, least) = (call.padded[0], call.padded[1], call.precision.min_normal());
        if base.lo >= least {
            return from(least);
        }
        // From this base up, the exponential needs no flush of its own.
        let binades = if call.precision == Precision::F64 { 960.0 } else { 116.0 };
        let floor =
            f64::from_bits(((1023.0 - (binades / exponent.magnitude().max(1.0)).floor()) as u64) << 52);
        let dropped = |floor: f64| Interval::new(0.0, floor).apply_with(Function::Powf, exponent).hi;
        let floor = if dropped(floor) < call.precision.unit_roundoff() { floor } else { least };
        if base.hi <= floor {
            return Vec::new();
        }
        let (mut all, library) = (Vec::new(), self.fallback(call));
        let is_negligible = dropped(floor) < call.precision.unit_roundoff();
        for inner in from(floor) {
            all.extend(is_negligible.then(|| flushed(&inner, call, dropped(floor))));
            all.extend(
                library
                    .iter()
                    .filter(|_| !is_negligible || self.wants_relative)
                    .filter_map(|library| guarded(&inner, library, call)),
            );
        }
        let image = call.image();
        all.into_iter().filter_map(|candidate| fitted(candidate, call, image)).collect()
    }
}

/// A power whose exponent is a multiple of a quarter, by roots and repeated squaring.
fn multiplied(builder: &mut Builder, base: NodeId, exponent: f64) -> NodeId {
    let quarters = (4.0 * exponent.abs()) as u32;
    let mut factors = Vec::new();
    let (mut root, mut bits) = (base, quarters & 3);
    while bits > 0 {
        root = builder.unary(Unary::Sqrt, root);
        factors.extend((bits & 2 != 0).then_some(root));
        bits = (bits << 1) & 3;
    }
    let (mut square, mut bits) = (base, quarters >> 2);
    while bits > 0 {
        factors.extend((bits & 1 != 0).then_some(square));
        (square, bits) = (builder.binary(Binary::Mul, square, square), bits >> 1);
    }
    let one = builder.exact_constant(1.0, builder.precision(base));
    let product = factors.into_iter().reduce(|a, b| builder.binary(Binary::Mul, a, b)).unwrap_or(one);
    if exponent < 0.0 { builder.binary(Binary::Div, one, product) } else { product }
}
