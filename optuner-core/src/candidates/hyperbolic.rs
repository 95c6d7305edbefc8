//! `asinh`, `acosh` and `atanh`, made from logarithms.

use super::cold::guarded;
use super::compose::Recipe;
use super::symmetry::{Parity, mirrored};
use super::{Call, Candidate, Supplier, fitted};
use crate::interval::Interval;
use crate::ir::{Binary, Builder, Function, NodeId, Precision, Unary};

impl Supplier<'_> {
    /// Each has a short formula by `ln`, and one by `ln_1p` whose error vanishes with the result.
    pub(super) fn inverse_hyperbolics(&self, call: &Call) -> Vec<Candidate> {
        // Squares must not overflow, so larger arguments take a cold path.
        let squarable = Interval::new(0.0, if call.precision == Precision::F64 { 1e150 } else { 1e18 });
        let mut sizes = call.on_magnitudes();
        let library = if squarable.encloses(sizes.arguments[0]) { None } else { self.fallback(call) };
        if sizes.arguments[0].lo >= squarable.hi {
            return Vec::new();
        }
        sizes.arguments[0] = sizes.arguments[0].clamped(squarable);
        sizes.padded[0] = sizes.padded[0].clamped(squarable);

        let by = |logarithm: Function| {
            let recipe = Recipe::new(call.function.name(), &sizes, |builder, arguments| {
                Some(formula(builder, call.function, logarithm, arguments[0]))
            });
            self.composed(recipe, |inner| self.unshifted(inner))
        };
        let image = call.image();
        let complete = |inner: Candidate| {
            let signed = mirrored(inner, call, Parity::Odd);
            let whole = match &library {
                Some(library) => guarded(&signed, library, call)?,
                None => signed,
            };
            fitted(whole, call, image)
        };
        [Function::Ln, Function::Ln1p].into_iter().flat_map(by).filter_map(complete).collect()
    }
}

/// The function of an `x` that is not negative, by `ln` or by `ln_1p`.
fn formula(builder: &mut Builder, function: Function, logarithm: Function, x: NodeId) -> NodeId {
    let precision = builder.precision(x);
    let (one, less_one) = (builder.exact_constant(1.0, precision), logarithm == Function::Ln1p);
    let argument = match function {
        Function::Asinh => exp_of_asinh(builder, x, one, less_one),
        Function::Acosh => exp_of_acosh(builder, x, one, less_one),
        _ => exp_of_twice_atanh(builder, x, one, less_one),
    };
    let result = builder.call(logarithm, argument, None);
    if function != Function::Atanh {
        return result;
    }
    let half = builder.exact_constant(0.5, precision);
    builder.binary(Binary::Mul, result, half)
}

/// `x + sqrt(x^2 + 1)`. Less one, that is `x + x^2 / (1 + sqrt(x^2 + 1))`.
fn exp_of_asinh(builder: &mut Builder, x: NodeId, one: NodeId, less_one: bool) -> NodeId {
    let square = builder.binary(Binary::Mul, x, x);
    let sum = builder.binary(Binary::Add, square, one);
    let mut root = builder.unary(Unary::Sqrt, sum);
    if less_one {
        let divisor = builder.binary(Binary::Add, one, root);
        root = builder.binary(Binary::Div, square, divisor);
    }
    builder.binary(Binary::Add, x, root)
}

/// `x + sqrt((x - 1) * (x + 1))`, whose factors lose nothing near 1. Less one, `x - 1` is the first term.
fn exp_of_acosh(builder: &mut Builder, x: NodeId, one: NodeId, less_one: bool) -> NodeId {
    let [below, above] = [Binary::Sub, Binary::Add].map(|op| builder.binary(op, x, one));
    let product = builder.binary(Binary::Mul, below, above);
    let root = builder.unary(Unary::Sqrt, product);
    builder.binary(Binary::Add, if less_one { below } else { x }, root)
}

/// `(1 + x) / (1 - x)`. Less one, that is `(x + x) / (1 - x)`.
fn exp_of_twice_atanh(builder: &mut Builder, x: NodeId, one: NodeId, less_one: bool) -> NodeId {
    let sum = builder.binary(Binary::Add, if less_one { x } else { one }, x);
    let gap = builder.binary(Binary::Sub, one, x);
    builder.binary(Binary::Div, sum, gap)
}
