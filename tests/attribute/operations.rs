//! Every float operation, scalar and batch, against the same expression over the reals.

use optuner::optuner;

use crate::support::{Real, check, on_every_instruction_set, within};

macro_rules! cases {
    ($float:ident, $tolerance:expr; $($name:ident($($input:ident = $range:expr),*) $body:expr;)*) => {$(
        #[test]
        fn $name() {
            #[optuner(tolerance = $tolerance, ranges($($input = $range),*), batch = batch, report = REPORT)]
            fn tuned($($input: $float),*) -> $float {
                $body
            }
            let exact = |[$($input),*]: [&Real; _]| [$body];
            assert!(REPORT.bound <= $tolerance);
            within(REPORT.bound, [$($range),*], |[$($input),*]| [tuned($($input),*)], exact);
            on_every_instruction_set(|| {
                let row = |[$($input),*]: [$float; _]| {
                    let mut out = [0.0];
                    batch($(&[$input],)* &mut out);
                    out
                };
                within(REPORT.bound, [$($range),*], row, exact);
            });
        }
    )*};
}

cases! {
    f64, 1e-7;
    circular(x = -1.5..=1.5) x.sin() - x.cos() + x.tan();
    exponentials(x = -3.0..=3.0) x.exp() - x.exp2() + x.exp_m1();
    logarithms(x = 0.25..=9.0) x.ln() - x.log2() + x.log10() - x.ln_1p();
    logarithm_to_a_base(x = 0.25..=9.0, base = 2.0..=7.0) x.log(base) + x.log(3.0);
    inverse_circular(x = -1.0..=1.0) x.asin() - x.acos() + x.atan();
    hyperbolic(x = -3.0..=3.0) x.sinh() - x.cosh() + x.tanh();
    inverse_hyperbolic(x = -0.75..=0.75) x.asinh() + x.atanh() + (x + 2.0).acosh();
    two_arguments(x = 0.5..=4.0, y = -2.0..=2.0) x.powf(y) + y.atan2(x) + x.hypot(y);
    negative_bases(x = -1.0..=1.0, y = 1.0..=6.0) x.powf(y.round()) + x.powf(101.0) + x.powf(100.0);
    quarter_powers(x = 0.0..=4.0) x.powf(0.25) + x.powf(1.75);
    roots(x = 0.0..=8.0) x.sqrt() + x.cbrt();
    whole_powers(x = 0.5..=2.0) x.powi(0) + x.powi(1) + x.powi(7) + x.powi(-3) + x.recip();
    limits(x = -2.0..=2.0, y = -1.0..=1.0) x.sin().clamp(-0.5, 0.5) + x.min(y).abs() + x.max(y).mul_add(y, x);
    signs(x = -2.0..=2.0, y = -1.0..=1.0) x.exp().copysign(y) * x.signum();
    angles(x = -180.0..=180.0) x.to_radians().sin().to_degrees();
    whole_parts(x = -9.0..=9.0) x.floor() + x.ceil() * x.trunc() + x.round() + x.fract().sin();
    remainders(x = -20.0..=20.0) (x % 3.0).sin() + x.rem_euclid(3.0).cos();
}

cases! {
    f32, 1e-3;
    single_circular(x = -1.25..=1.25) x.sin() - x.cos() + x.tan() + x.atan();
    single_exponentials(x = 0.25..=3.0) x.exp() + x.ln() + x.tanh() + x.powf(1.5) / 3.0;
    single_negative_bases(x = -1.0..=1.0, y = 1.0..=6.0) x.powf(y.round()) + x.powf(101.0);
    single_inverse_hyperbolic(x = -0.75..=0.75) x.asinh() + x.atanh() + (x + 2.0).acosh();
    single_angles(x = -180.0..=180.0) x.to_radians().cos().to_degrees();
}

#[test]
fn paths_to_methods_and_libm() {
    use optuner::__runtime::libm;

    type Scalar = f64;

    #[optuner(tolerance = 1e-5, ranges(x = 0.5..=2.0), report = REPORT)]
    fn tuned(x: f64) -> f64 {
        let (sine, cosine) = f64::sin_cos(x);
        sine * cosine + <f64>::exp(x) + Scalar::ln(x) + x.sin_cos().1
    }
    check(REPORT, [0.5..=2.0], |[x]| [tuned(x)], |[x]| [x.sin() * x.cos() + x.exp() + x.ln() + x.cos()]);

    #[optuner(tolerance = 1e-3, ranges(x = 0.5..=2.0), report = LIBM, calls(libm::expm1f = exp_m1))]
    fn reexported(x: f32) -> f32 {
        libm::expm1f(x)
    }
    check(LIBM, [0.5..=2.0], |[x]| [reexported(x)], |[x]| [x.exp_m1()]);
}

#[test]
fn libm_by_its_own_names() {
    use libm::cosf;

    #[optuner(tolerance = 1e-3, ranges(x = 0.5..=2.0), report = REPORT)]
    fn tuned(x: f32) -> f64 {
        libm::log(f64::from(x)) + libm::fabs(libm::exp10(x as f64)) + cosf(x) as f64
    }
    check(REPORT, [0.5..=2.0], |[x]| [tuned(x)], |[x]| [x.ln() + Real::from(10).powf(x) + x.cos()]);
}

#[test]
fn an_exponent_known_at_run_time() {
    #[optuner(tolerance = 1e-5, ranges(x = 0.5..=1.5, few = -2..=3, many = 0..=20), report = REPORT)]
    fn tuned(x: f64, few: i32, many: u8) -> f64 {
        x.sin().powi(few) + (x / 2.0).powi(many as i32)
    }
    for (few, many) in [(-2, 0), (0, 7), (3, 20)] {
        let exact = |[x]: [&Real; 1]| [x.sin().powi(few) + (x / 2.0).powi(many.into())];
        check(REPORT, [0.5..=1.5], |[x]| [tuned(x, few, many)], exact);
    }
}

#[test]
fn a_literal_is_the_decimal_as_written() {
    #[optuner(tolerance = 1e-6, ranges(x = 1.0..=1.0), report = REPORT)]
    fn tenth(x: f32) -> f32 {
        0.1 * x
    }
    assert!(REPORT.bound >= Real::decimal("0.1").error_of(tenth(1.0)));
}

#[test]
fn equal_calls_share_a_site() {
    #[optuner(tolerance = 1e-6, ranges(x = -1.0..=1.0), report = REPORT)]
    fn tuned(x: f64) -> f64 {
        (x + 1.0).sin() * (1.0 + x).sin()
    }
    assert_eq!(REPORT.sites.len(), 1);
    check(REPORT, [-1.0..=1.0], |[x]| [tuned(x)], |[x]| [(x + 1.0).sin().powi(2)]);
}

#[test]
fn macros_keep_their_precedence_and_hygiene() {
    macro_rules! define {
        ($name:ident, $report:ident, $x:ident, $sum:expr) => {
            #[optuner(tolerance = 1e-5, ranges($x = 0.0..=1.0), report = $report)]
            fn $name($x: f64) -> f64 {
                let x = 5.0;
                if $x > 0.5 { $sum * x } else { x * $sum }
            }
        };
    }
    define!(tuned, REPORT, x, x.sin() + 1.0);
    check(REPORT, [0.0..=1.0], |[x]| [tuned(x)], |[x]| [(x.sin() + 1.0) * 5.0]);
    assert_eq!(tuned(7.0), (7_f64.sin() + 1.0) * 5.0);
}
