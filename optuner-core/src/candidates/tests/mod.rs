//! Every composed candidate keeps its guarantee. Kernels alone are tested in `tests/kernels`.

mod interpreter;

use optuner_oracle::Real;

use super::{Call, Candidate, Supplier, limited};
use crate::interval::Interval;
use crate::ir::Function::{self, *};
use crate::ir::Precision;
use crate::tuning::{Form, Options};

/// Stands for the largest float of either precision.
const ANY: f64 = f64::INFINITY;

fn exact(function: Function, [x, y]: [f64; 2]) -> Real {
    macro_rules! by_method {
        ($($variant:ident $method:ident)*) => {
            match function {
                $($variant => Real::from(x).$method(),)*
                Powf => Real::from(x).powf(y),
                Atan2 => Real::from(x).atan2(y),
                Hypot => Real::from(x).hypot(y),
            }
        };
    }
    by_method!(
        Sin sin Cos cos Tan tan Exp exp Exp2 exp2 ExpM1 exp_m1 Ln ln Log2 log2 Log10 log10 Ln1p ln_1p Cbrt cbrt
        Atan atan Asin asin Acos acos Tanh tanh Sinh sinh Cosh cosh Asinh asinh Acosh acosh Atanh atanh
    )
}

/// Ends, roots and their neighbours, then by turns even in value and even in bits.
fn floats(range: Interval, precision: Precision, random: &mut fastrand::Rng) -> Vec<f64> {
    let tiny = [precision.min_subnormal(), precision.min_normal(), 1e-20, 1e-5];
    let sizes = [0.0, 1.0, precision.next_down(1.0), -precision.next_down(-1.0), 1e18, 2e18, 1e150, 2e150];
    let mut all = vec![range.lo, range.hi];
    all.extend(tiny.into_iter().chain(sizes).flat_map(|size| [size, -size]));
    let [least, most] = [range.mignitude(), range.magnitude()].map(|size| precision.to_bits(size));
    let usual = range.clamped(Interval::symmetric(200.0));
    for _ in 0..20 {
        let size = precision.with_bits(random.u64(least..=most));
        all.extend([usual.lo + random.f64() * usual.width(), if random.bool() { size } else { -size }]);
    }
    all.into_iter().map(|x| precision.round(x)).filter(|&x| range.contains(x)).collect()
}

fn check(candidate: &Candidate, call: &Call, point: [f64; 2], exact: &Real) {
    for fused in [false, true] {
        let result = interpreter::run(&candidate.routine, point, fused);
        let (error, size) = (exact.error_of(result), exact.to_f64().abs());
        let context = || format!("{} at {point:?} gives {result:e}, {error:e} off", candidate.name);
        for bound in &candidate.errors {
            assert!(error <= bound.epsilon * size + bound.delta, "{}, against {bound:?}", context());
        }
        // The sign that is promised at a root depends on the side from which a box reaches it.
        let [x, y] = point.map(Interval::point);
        let sides = [Interval::new(call.arguments[0].lo, x.hi), Interval::new(x.lo, call.arguments[0].hi)];
        for first in [x, sides[0], sides[1]] {
            let (arguments, image) = ([first, y], call.image_of([first, y]));
            let promise = candidate.guarantee.promise(call.function, call.precision, &arguments, image);
            let promise = promise.unwrap_or_else(|| panic!("{}, with no promise", context()));
            assert!(promise.range.contains(result), "{}, outside {:?}", context(), promise.range);
            assert!(error <= promise.error.0, "{}, against {:e}", context(), promise.error.0);
        }
    }
}

/// Checks each composed candidate, in both precisions, and that one's name starts with `expected`. A range that is
/// one float is a constant.
#[track_caller]
fn composed(function: Function, ranges: &[[f64; 2]], expected: &str) {
    for precision in Precision::ALL {
        let float = |end: f64| precision.round(end.clamp(-precision.max_finite(), precision.max_finite()));
        let range = |at: usize| {
            ranges.get(at).map_or(Interval::ZERO, |ends| Interval::new(float(ends[0]), float(ends[1])))
        };
        let arguments = [range(0), range(1)];
        let constants =
            [0, 1].map(|at| (at < ranges.len() && range(at).width() == 0.0).then(|| range(at).lo));
        let call = Call { function, precision, arguments, padded: arguments, constants };
        let (options, forms) = (&Options::default(), &[Form::Scalar, Form::Avx512]);
        let mut all = Supplier { options, forms, wants_relative: true, pinned: &[] }.candidates(&call);
        all.extend(
            all.first_chunk::<8>()
                .into_iter()
                .flatten()
                .filter_map(|one| limited(one, &call))
                .collect::<Vec<_>>(),
        );
        all.retain(|one| {
            optuner_impls::implementations(function, precision).iter().all(|row| row.name != one.name)
        });
        assert!(all.iter().any(|one| one.name.starts_with(expected)), "no {expected} for {call:?}");

        let mut random = fastrand::Rng::with_seed(1);
        let seconds = floats(arguments[1], precision, &mut random);
        for (index, x) in floats(arguments[0], precision, &mut random).into_iter().enumerate() {
            let y = if index < 4 { seconds[index / 2] } else { seconds[random.usize(..seconds.len())] };
            // Only a whole exponent gives a negative base a power. The reals have no negative zero to take an angle of.
            let y = if function == Powf && x < 0.0 { y.round() } else { y };
            let point = if function == Atan2 { [x + 0.0, y + 0.0] } else { [x, y] };
            let exact = exact(function, point);
            all.iter().for_each(|candidate| check(candidate, &call, point, &exact));
        }
    }
}

#[test]
fn powers_with_a_constant_exponent() {
    for exponent in [0.25, 0.5, 2.75, 5.0] {
        composed(Powf, &[[0.0, 8.0], [exponent; 2]], "multiplied");
    }
    composed(Powf, &[[0.125, 8.0], [-1.25; 2]], "multiplied");
    composed(Powf, &[[0.0, 8.0], [0.3; 2]], "flushed(powf(");
    composed(Powf, &[[0.0, 1.0], [2.4; 2]], "guarded(powf(");
    composed(Powf, &[[0.125, 8.0], [-1.7; 2]], "powf(");
}

#[test]
fn powers_with_a_varying_exponent() {
    composed(Powf, &[[10.0; 2], [-6.0, 2.0]], "powf(exp2");
    composed(Powf, &[[0.01, 10.0], [-2.0, 2.0]], "powf(log2");
    composed(Powf, &[[0.0, 1.0], [0.0, 4.0]], "guarded(");
    composed(Powf, &[[0.0, 1.0], [1.0, 128.0]], "flushed(");
}

#[test]
fn powers_of_a_negative_base() {
    composed(Powf, &[[-2.0, 2.0], [3.0; 2]], "multiplied");
    composed(Powf, &[[-1.0, 1.25], [101.0; 2]], "signed(");
    composed(Powf, &[[-1.25, 1.0], [100.0; 2]], "signed(");
    composed(Powf, &[[-1.25, -0.75], [-67.0; 2]], "signed(");
    composed(Powf, &[[-2.0, 2.0], [0.0, 7.0]], "signed(");
    composed(Powf, &[[-3.0, -0.5], [-5.0, 5.0]], "signed(");
}

#[test]
fn angles_and_lengths() {
    composed(Atan2, &[[-ANY, ANY]; 2], "octants(");
    composed(Atan2, &[[-10.0, 10.0], [1.0, 10.0]], "quotient(");
    composed(Hypot, &[[-10.0, 10.0]; 2], "root_of_squares");
}

#[test]
fn inverse_hyperbolics() {
    composed(Asinh, &[[0.0, 10.0]], "asinh(ln_1p");
    composed(Asinh, &[[-100.0, 2.0]], "signed(asinh(ln_f");
    composed(Asinh, &[[-ANY, ANY]], "guarded(signed(asinh(");
    composed(Asinh, &[[0.0, ANY]], "guarded(asinh(");
    composed(Acosh, &[[1.0, 100.0]], "acosh(ln_1p");
    composed(Acosh, &[[1.0, ANY]], "guarded(acosh(");
    composed(Atanh, &[[-0.999, 0.9999]], "signed(atanh(ln_1p");
    composed(Atanh, &[[0.25, 0.5]], "atanh(ln_f");
}

#[test]
fn cube_roots() {
    composed(Cbrt, &[[-ANY, ANY]], "signed(guarded(");
    composed(Cbrt, &[[0.0, 4.0]], "flushed(");
    composed(Cbrt, &[[-8.0, -1.0]], "signed(cbrt");
}

#[test]
fn ends_past_a_kernel() {
    composed(Exp, &[[-2000.0, 0.0]], "saturated(");
    composed(Exp2, &[[-2000.0, 100.0]], "saturated(");
    composed(ExpM1, &[[-2000.0, 3.0]], "clamped(");
    composed(Tanh, &[[-2000.0, 2000.0]], "clamped(");
    composed(Atan, &[[-ANY, ANY]], "clamped(");
    composed(Sin, &[[-1e13, 1e13]], "guarded(");
    composed(Cos, &[[0.0, 1e13]], "guarded(");
    composed(Ln1p, &[[0.0, ANY]], "guarded(");
}

#[test]
fn shifted_arguments() {
    composed(Exp, &[[3.0, 4.0]], "shifted(");
    composed(Ln, &[[100.0, 150.0]], "shifted(");
    composed(Ln, &[[1.0, 4.0]], "signed(shifted(");
    composed(Sin, &[[2.0, 4.0]], "shifted(");
    composed(Cos, &[[4.0, 5.0]], "shifted(");
}
