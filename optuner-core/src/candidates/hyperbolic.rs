//! `asinh`, `acosh` and `atanh`, made from logarithms.

use super::cold::guarded;
use super::compose::Recipe;
use super::symmetry::{Parity, mirrored};
use super::{Call, Candidate, Supplier, fitted};
use crate::interval::Interval;
use crate::ir::{Binary, Builder, Function, NodeId, Precision, Unary};

/// Writes the function of an argument that is not negative.
type Formula = fn(&mut Builder, NodeId, NodeId) -> NodeId;

impl Supplier<'_> {
    /// Each has a short formula by `ln`, and one by `ln_1p` whose error vanishes with the result.
    pub(super) fn inverse_hyperbolics(&self, call: &Call) -> Vec<Candidate> {
        let formulas: [Formula; 2] = match call.function {
            Function::Asinh => [asinh_by_ln, asinh_by_ln_1p],
            Function::Acosh => [acosh_by_ln, acosh_by_ln_1p],
            _ => [atanh_by_ln, atanh_by_ln_1p],
        };
        // Squares must not overflow, so larger arguments take a cold path.
        let squarable = Interval::new(0.0, if call.precision == Precision::F64 { 1e150 } else { 1e18 });
        let mut sizes = call.on_magnitudes();
        let library = if squarable.encloses(sizes.arguments[0]) { None } else { self.fallback(call) };
        if sizes.arguments[0].lo >= squarable.hi {
            return Vec::new();
        }
        sizes.arguments[0] = sizes.arguments[0].clamped(squarable);
        sizes.padded[0] = sizes.padded[0].clamped(squarable);

        let by = |formula: Formula| {
            let recipe = Recipe::new(call.function.name(), &sizes, |builder, arguments| {
                let one = builder.exact_constant(1.0, call.precision);
                Some(formula(builder, arguments[0], one))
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
        formulas.into_iter().flat_map(by).filter_map(complete).collect()
    }
}

/// `ln(x + sqrt(x^2 + 1))`.
fn asinh_by_ln(builder: &mut Builder, x: NodeId, one: NodeId) -> NodeId {
    let [_, root] = square_and_secant(builder, x, one);
    let sum = builder.binary(Binary::Add, x, root);
    builder.call(Function::Ln, sum, None)
}

/// `ln_1p(x + x^2 / (1 + sqrt(x^2 + 1)))`.
fn asinh_by_ln_1p(builder: &mut Builder, x: NodeId, one: NodeId) -> NodeId {
    let [square, root] = square_and_secant(builder, x, one);
    let divisor = builder.binary(Binary::Add, one, root);
    let excess = builder.binary(Binary::Div, square, divisor);
    let sum = builder.binary(Binary::Add, x, excess);
    builder.call(Function::Ln1p, sum, None)
}

/// `x^2` and `sqrt(x^2 + 1)`.
fn square_and_secant(builder: &mut Builder, x: NodeId, one: NodeId) -> [NodeId; 2] {
    let square = builder.binary(Binary::Mul, x, x);
    let sum = builder.binary(Binary::Add, square, one);
    [square, builder.unary(Unary::Sqrt, sum)]
}

/// `ln(x + sqrt((x - 1) * (x + 1)))`.
fn acosh_by_ln(builder: &mut Builder, x: NodeId, one: NodeId) -> NodeId {
    let [_, root] = excess_and_tangent(builder, x, one);
    let sum = builder.binary(Binary::Add, x, root);
    builder.call(Function::Ln, sum, None)
}

/// `ln_1p(x - 1 + sqrt((x - 1) * (x + 1)))`.
fn acosh_by_ln_1p(builder: &mut Builder, x: NodeId, one: NodeId) -> NodeId {
    let [excess, root] = excess_and_tangent(builder, x, one);
    let sum = builder.binary(Binary::Add, excess, root);
    builder.call(Function::Ln1p, sum, None)
}

/// `x - 1` and `sqrt(x^2 - 1)`, from factors, which lose nothing near 1.
fn excess_and_tangent(builder: &mut Builder, x: NodeId, one: NodeId) -> [NodeId; 2] {
    let [below, above] = [Binary::Sub, Binary::Add].map(|op| builder.binary(op, x, one));
    let product = builder.binary(Binary::Mul, below, above);
    [below, builder.unary(Unary::Sqrt, product)]
}

/// `ln((1 + x) / (1 - x)) / 2`.
fn atanh_by_ln(builder: &mut Builder, x: NodeId, one: NodeId) -> NodeId {
    half_logarithm(builder, Function::Ln, [one, x], x, one)
}

/// `ln_1p((x + x) / (1 - x)) / 2`.
fn atanh_by_ln_1p(builder: &mut Builder, x: NodeId, one: NodeId) -> NodeId {
    half_logarithm(builder, Function::Ln1p, [x, x], x, one)
}

/// `logarithm((a + b) / (1 - x)) / 2`.
fn half_logarithm(
    builder: &mut Builder,
    logarithm: Function,
    [a, b]: [NodeId; 2],
    x: NodeId,
    one: NodeId,
) -> NodeId {
    let (sum, gap) = (builder.binary(Binary::Add, a, b), builder.binary(Binary::Sub, one, x));
    let ratio = builder.binary(Binary::Div, sum, gap);
    let (twice, half) =
        (builder.call(logarithm, ratio, None), builder.exact_constant(0.5, builder.precision(x)));
    builder.binary(Binary::Mul, twice, half)
}
