//! The linear model, the curve, and the choice of a point.

use optuner_core::impls::routine::{Callee, Op};
use optuner_core::impls::{Basis, Cost, ErrorBound, Function, Implementation, Precision, Spec};
use optuner_core::pipeline;
use optuner_core::tuning::{Accuracy, Choice, Form, Options, Pin, Policy, Refusal, Request};

use crate::{PHOTON, absolute, program, relative, request, tune};

const SOFTPLUS: &str = "(x) :pre (<= 0 x 1) (log (+ 1 (exp x)))";

fn calls_only_kernels(choice: &Choice) -> bool {
    choice
        .routine
        .steps
        .iter()
        .all(|step| !matches!(&step.op, Op::Call { callee, .. } if !matches!(callee, Callee::Kernel(_))))
}

/// Options with these implementations of the user's, each with a name, a domain, an absolute error and a cost.
fn with_own(rows: &[(&str, Function, [f64; 2], f64, u32)]) -> Options {
    let mut options = Options::default();
    for &(name, function, domain, delta, time) in rows {
        options.implementations.push(Implementation {
            name: name.to_owned(),
            function,
            precision: Precision::F64,
            callee: Callee::User(name.to_owned()),
            basis: Basis::Published("this test".to_owned()),
            specs: vec![Spec { domain, max_result: None, errors: vec![ErrorBound { epsilon: 0.0, delta }] }],
        });
        options.costs.insert(name.to_owned(), Cost { scalar: time, latency: time, avx2: time, avx512: time });
    }
    options
}

#[test]
fn the_photon_model_has_the_coefficients_of_the_paper() {
    let choices = tune(PHOTON, absolute(1e-9)).unwrap().scalar.choices;
    // In order: cos(theta), cos(phi), sin(theta), sin(phi).
    assert_eq!(choices.len(), 4);
    for (choice, expected) in choices.iter().zip([std::f64::consts::SQRT_2, 1.0, 1.0, 1.0]) {
        for coefficient in [choice.relative_sensitivity, choice.absolute_sensitivity] {
            assert!((0.999..1.011).contains(&(coefficient / expected)), "{coefficient} for {expected}");
        }
    }
}

#[test]
fn a_curve_trades_cost_for_accuracy_and_choices_are_no_dearer() {
    let (program, options) = (program(PHOTON), Options::default());
    let curve = pipeline::curve(&program, &options, Form::Scalar, &mut |_, _| {}).unwrap();
    assert!(curve.points.windows(2).all(|two| two[0].cost <= two[1].cost && two[0].bound > two[1].bound));
    assert!(curve.points[0].bound > 1e-2 && curve.points.last().unwrap().bound <= curve.baseline.bound);
    for point in curve.points.iter().step_by(4) {
        let tolerance = point.bound * 1.25;
        let chosen = pipeline::tune(&request(&program, absolute(tolerance), &options)).unwrap().scalar;
        assert!(
            chosen.bound <= tolerance && chosen.cost <= point.cost,
            "{tolerance:e}: {} > {}",
            chosen.cost,
            point.cost
        );
    }
}

#[test]
fn upstream_error_may_not_push_an_argument_out_of_a_domain() {
    // 1 + exp(x) lies in [2, 3.72]. Both kernels are free, but the coarse exponential could give 1.9.
    let logarithm = ("narrow_ln", Function::Ln, [1.99, 3.73], 1e-6, 0);
    let program = program(SOFTPLUS);
    for (delta, fits) in [(1e-3, true), (0.1, false)] {
        let options = with_own(&[("own_exp", Function::Exp, [0.0, 1.0], delta, 0), logarithm]);
        let both =
            Pin { implementations: vec!["own_exp".to_owned(), "narrow_ln".to_owned()], relaxed: false };
        let request = request(&program, absolute(0.2), &options);
        assert_eq!(pipeline::tune(&request).unwrap().scalar.pin() == both, fits);
        assert_eq!(pipeline::tune(&Request { pin: Some(&both), ..request }).is_ok(), fits);
        let curve = pipeline::curve(&program, &options, Form::Scalar, &mut |_, _| {}).unwrap();
        assert_eq!(curve.points.iter().any(|point| point.pin() == both), fits);
    }
}

#[test]
fn a_point_that_the_linear_model_rejects_is_taken_if_it_can_be_proved() {
    // The model adds both errors in full. At any one input they are weighted by x and 1 - x.
    let program = program("(x) :pre (<= 0 x 1) (+ (* x (sin x)) (* (- 1 x) (cos x)))");
    let options = with_own(&[
        ("own_sin", Function::Sin, [0.0, 1.0], 1e-3, 0),
        ("own_cos", Function::Cos, [0.0, 1.0], 1e-3, 0),
    ]);
    let chosen = pipeline::tune(&request(&program, absolute(1.2e-3), &options)).unwrap().scalar;
    assert_eq!(chosen.pin().implementations, ["own_sin", "own_cos"]);
}

#[test]
fn nothing_slower_than_std_is_taken_unless_the_tolerance_needs_it() {
    let (program, mut options) = (program("(x) :pre (<= 0 x 0.6) (exp x)"), Options::default());
    options.costs.insert("std_exp_f64".to_owned(), Cost { scalar: 1, latency: 1, avx2: 1, avx512: 1 });
    let chosen = |tolerance| pipeline::tune(&request(&program, absolute(tolerance), &options)).unwrap();
    let loose = chosen(1e-3);
    assert_eq!(loose.scalar.choices[0].implementation, "std_exp_f64");
    let tight = chosen(loose.baseline_bound / 2.0);
    assert!(tight.scalar.cost > loose.scalar.cost && tight.bound() <= loose.baseline_bound / 2.0);
}

#[test]
fn slack_multiplies_the_bound_as_written() {
    let tuning = tune(PHOTON, Accuracy::Slack(1e6)).unwrap();
    assert!((10.0..=1e6).contains(&(tuning.bound() / tuning.baseline_bound)));
}

#[test]
fn the_policies_order_the_bounds() {
    let (program, options) = (program(PHOTON), Options::default());
    let bound = |policy| {
        pipeline::tune(&Request { policy, ..request(&program, absolute(1e-6), &options) }).unwrap().bound()
    };
    assert!(
        bound(Policy::MostAccurate) < bound(Policy::AsWritten)
            && bound(Policy::AsWritten) < bound(Policy::Fastest)
    );
}

#[test]
fn a_stale_pin_is_refused() {
    let (program, options) = (program(SOFTPLUS), Options::default());
    let coarse = tune(SOFTPLUS, absolute(1e-3)).unwrap().scalar.pin();
    let pinned = |tolerance| {
        pipeline::tune(&Request { pin: Some(&coarse), ..request(&program, absolute(tolerance), &options) })
    };
    assert_eq!(pinned(1.0).unwrap().scalar.pin(), coarse);
    assert!(matches!(pinned(1e-12), Err(Refusal::Pin(_))));
}

#[test]
fn released_pins_still_hold() {
    for line in include_str!("released-pins.txt").lines().skip(1) {
        let [core, tolerance, name] = line.split(" | ").collect::<Vec<_>>()[..] else { panic!("{line}") };
        let (program, options) = (program(core), Options::default());
        let pin = Pin { implementations: vec![name.to_owned()], relaxed: false };
        let request = request(&program, absolute(tolerance.parse().unwrap()), &options);
        let tuning = pipeline::tune(&Request { pin: Some(&pin), ..request });
        assert_eq!(tuning.unwrap_or_else(|refusal| panic!("{line}: {refusal}")).scalar.pin(), pin);
    }
}

#[test]
fn a_pinned_composition_outlives_a_change_of_costs() {
    let core = "(x) :pre (<= 0.1 x 8) (pow x 1.7)";
    let (program, mut options) = (program(core), Options::default());
    for tolerance in [1e-2, 1e-9] {
        let pin = tune(core, absolute(tolerance)).unwrap().scalar.pin();
        let parts = pin.implementations[0].split(['(', ')', ',', ' ']).filter(|part| part.contains("_f"));
        let slow = Cost { scalar: 90_000, latency: 90_000, avx2: 90_000, avx512: 90_000 };
        options.costs.extend(parts.map(|part| (part.to_owned(), slow)));
        let request = request(&program, absolute(tolerance), &options);
        assert_ne!(pipeline::tune(&request).unwrap().scalar.pin(), pin);
        assert_eq!(pipeline::tune(&Request { pin: Some(&pin), ..request }).unwrap().scalar.pin(), pin);
    }
}

#[test]
fn zeros_and_far_tails_take_no_cold_path_unless_the_tolerance_needs_it() {
    for core in
        ["(x) :pre (<= x 0) (exp x)", "(x) :pre (<= 0 x 1) (pow x 0.4)", "(x) :pre (<= 0 x 1) (cbrt x)"]
    {
        let (program, options) = (program(core), Options::default());
        let tuning =
            pipeline::tune(&Request { batch: true, ..request(&program, absolute(1e-9), &options) }).unwrap();
        let vector = tuning.vector.unwrap();
        for point in [tuning.scalar, vector.avx2, vector.avx512] {
            assert!(!point.choices[0].implementation.contains("guarded"), "{core}: {:?}", point.pin());
        }
    }
}

#[test]
fn awkward_functions_still_get_kernels() {
    let cases = [
        ("(x) (/ 1 (+ 1 (exp (- x))))", absolute(1e-9)),
        ("(x y) (* (sin x) (tanh y))", absolute(1e-6)),
        ("(x) :pre (<= -20 x 20) (/ (- (exp x) (exp (- x))) (+ (exp x) (exp (- x))))", absolute(1e-9)),
        ("(a b) :pre (and (<= -20 a 20) (<= -20 b 20)) (/ (exp a) (+ (exp a) (exp b)))", absolute(1e-6)),
        ("(x) :pre (<= -10 x 10) (if (== x 0) 1 (/ (sin (* PI x)) (* PI x)))", absolute(1e-9)),
        ("(x) :pre (<= -3 x 3) (sqrt (- 1 (cos x)))", absolute(1e-3)),
        ("(x n) :pre (and (<= -1 x 1) (<= 1 n 128)) (pow (fmax x 0) n)", absolute(1e-4)),
        ("(x) :pre (<= 1e-300 x 1e300) (log x)", relative(1e-9)),
        ("(x) :pre (<= 0 x 8) (pow x 0.3)", Accuracy::Tolerance { absolute: 1e-30, relative: 1e-9 }),
        ("(x) :pre (<= 0 x 1) (pow x 2.4)", Accuracy::Slack(5.0)),
        ("(x n) :pre (and (<= 0 x 1) (<= 1 n 128)) (pow x n)", Accuracy::Slack(10.0)),
        ("(x) :pre (<= -6 x 1) (pow 10 x)", Accuracy::Slack(5.0)),
        ("(x) :pre (<= -1 x 1) (pow x 101)", absolute(1e-6)),
        ("(x) :precision binary32 (cbrt x)", relative(1e-4)),
        ("(x) (asinh x)", absolute(1e-9)),
        ("(x) :pre (<= -0.99 x 0.99) (+ (atanh x) (acosh (+ x 2)))", absolute(1e-9)),
        (
            "(l t) :pre (and (<= 1e-7 l 1e-4) (<= 300 t 1e4)) (/ 1 (* (pow l 5) (- (exp (/ 0.0144 (* l t))) 1)))",
            relative(1e-6),
        ),
    ];
    for (core, accuracy) in cases {
        let choices =
            tune(core, accuracy).unwrap_or_else(|refusal| panic!("{core}: {refusal}")).scalar.choices;
        assert!(choices.iter().all(calls_only_kernels), "{core}: {choices:?}");
    }
}

#[test]
fn a_large_function_gets_kernels_at_every_site() {
    let steps: String =
        (0..60).map(|n| format!("[y (+ (* 0.5 y) (sin (+ (* 0.25 y) (* x 1.{n:02}))))]")).collect();
    let tuning = tune(&format!("(x) :pre (<= -1 x 1) (let* ([y x] {steps}) y)"), absolute(1e-7)).unwrap();
    assert_eq!(tuning.scalar.choices.iter().filter(|choice| calls_only_kernels(choice)).count(), 60);
}

#[test]
fn unchecked_code_avoids_tables_that_would_keep_the_callers_loop_scalar() {
    let sine = program("(x) :precision binary32 :pre (<= -3.125 x 3.125) (sin x)");
    let options = Options { unchecked: true, ..Options::default() };
    let chosen = pipeline::tune(&request(&sine, absolute(1e-4), &options)).unwrap().scalar.choices;
    assert!(calls_only_kernels(&chosen[0]) && !chosen[0].implementation.contains("table"), "{chosen:?}");
}

/// A pin goes round the solver, so only the verifying pass stands in its way.
#[test]
fn the_verifying_pass_refuses_an_argument_that_may_leave_its_domain() {
    let options = with_own(&[
        ("fine_exp", Function::Exp, [0.0, 1.0], 1e-3, 20),
        ("coarse_exp", Function::Exp, [0.0, 1.0], 0.1, 10),
        ("narrow_ln", Function::Ln, [1.99, 3.73], 1e-3, 10),
    ]);
    let softplus = program(SOFTPLUS);
    let with = |exp: &str| {
        let pin = Pin { implementations: vec![exp.to_owned(), "narrow_ln".to_owned()], relaxed: false };
        pipeline::tune(&Request { pin: Some(&pin), ..request(&softplus, absolute(1.0), &options) })
    };
    assert!(with("fine_exp").is_ok());
    assert!(matches!(with("coarse_exp"), Err(Refusal::Pin(_))), "the pin was accepted");
}
