//! `sin`, `cos` and `tan`.

use optuner_impls::Function::{Cos, Sin, Tan};
use optuner_impls::routine::{Op, Unary, Value};
use optuner_impls::{Function, Precision};

use super::{Shape, by_precision, fine, register_sizes, spelled, within};
use crate::draft::{Draft, Fit, Goal, Reduced, Reduction};
use crate::proof::Region;
use crate::target::Target;
use crate::wide::Wide;

/// A little beyond multiples of pi, so that an argument with some error of its own still fits.
const EIGHTH_TURN: f64 = 0.79;
const QUARTER_TURN: f64 = 1.575;
const HALF_TURN: f64 = 3.15;
const TURN: f64 = 6.3;

/// As fast as scaling, and it leaves a slope of one at zero, which a short polynomial needs no product for.
const CHEAP: Reduction = Reduction::Split(1);

pub fn sine_or_cosine(function: Function, precision: Precision) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for radius in [0.2, 0.41, EIGHTH_TURN, 1.05] {
        shapes.push(direct(function, radius, Goal::Relative));
    }
    if function == Sin {
        shapes.push(direct(function, QUARTER_TURN, Goal::Relative));
    }
    shapes.extend([QUARTER_TURN, HALF_TURN].map(|radius| direct(function, radius, Goal::Absolute)));
    shapes.push(direct(function, TURN, Goal::Absolute).finest(1e-8));

    let whole_turns = move |draft: &mut Draft| {
        let Reduced { r, unit, domain, .. } = draft.reduce(CHEAP, Wide::pi() * 2.0, 1);
        draft.polynomial(r, Fit::new(Target::new(function).stretched(&unit), domain, Goal::Absolute))
    };
    shapes.push(reduced("turn", CHEAP, 1, precision, whole_turns).finest(1e-6));
    // Short of its other zeros, a precise reduction leaves a sine only relative error, which `sin(x) / x` needs.
    let with_root = |mut shape: Shape, reduction: Reduction| {
        if function == Sin && reduction.is_precise() {
            shape.regions.insert(0, Region { domain: within(1.5), max_result: None });
        }
        shape
    };
    let halved = |reduction| {
        let build = move |draft: &mut Draft| half_turns(draft, function, reduction);
        with_root(reduced("half", reduction, 2, precision, build), reduction)
    };
    for reduction in [CHEAP, Reduction::Split(2)] {
        shapes.push(halved(reduction));
        for size in register_sizes(precision).into_iter().chain([512]) {
            let build = move |draft: &mut Draft| tabled(draft, function, reduction, size);
            let shape =
                with_root(reduced(&format!("table{size}"), reduction, size, precision, build), reduction);
            shapes.push(if size < 16 { shape.coarsest(fine(precision)) } else { shape });
        }
    }
    if precision == Precision::F32 {
        shapes.push(halved(Reduction::Split(3)));
    }
    shapes
}

fn direct(function: Function, radius: f64, goal: Goal) -> Shape {
    let kind = if goal == Goal::Relative { "rel" } else { "abs" };
    Shape::new(format!("{kind}{}", spelled(radius)), [within(radius / 2.0), within(radius)], move |draft| {
        let fit = Fit::new(Target::new(function), within(radius * 1.0001), goal);
        draft.polynomial(Draft::INPUT, fit.anchored(goal == Goal::Relative))
    })
}

/// A shape that reduces by a turn divided by `steps`, on the domains that its reduction can serve.
fn reduced(
    label: &str,
    reduction: Reduction,
    steps: usize,
    precision: Precision,
    build: impl Fn(&mut Draft) -> Option<Value> + Send + Sync + 'static,
) -> Shape {
    let widest = match (precision, reduction) {
        (Precision::F32, Reduction::Split(2)) => 1024.0,
        (Precision::F32, _) => (131_072.0 / steps as f64).clamp(512.0, 32_768.0),
        (Precision::F64, CHEAP) => 1e9,
        (Precision::F64, _) => 1e7,
    };
    let radii = [HALF_TURN, TURN, 16.0, 64.0, 256.0, 2048.0, 1e5];
    let domains = radii.into_iter().filter(|&radius| radius < widest).chain([widest]).map(within);
    let label = format!("{label}_{}", reduction.label());
    let shape = Shape::new(&label, domains, build).paired(&label);
    if reduction.is_precise() { shape.coarsest(fine(precision)) } else { shape }
}

/// `f(k pi + r) = (-1)^k f(r)`.
fn half_turns(draft: &mut Draft, function: Function, reduction: Reduction) -> Option<Value> {
    let Reduced { counter, r, unit, domain } = draft.reduce(reduction, Wide::pi(), 2);
    let relative = function == Sin && reduction.is_precise();
    let goal = if relative { Goal::Relative } else { Goal::Absolute };
    let value = draft
        .polynomial(r, Fit::new(Target::new(function).stretched(&unit), domain, goal).anchored(relative))?;
    Some(draft.push(Op::FlipSign { value, counter, bit: 0 }))
}

/// `f(a + r) = f(a) cos r + f'(a) sin r`. Every zero of `f` is at an entry, so the error is relative too.
fn tabled(draft: &mut Draft, function: Function, reduction: Reduction, size: usize) -> Option<Value> {
    let Reduced { counter, r, unit, domain } =
        draft.reduce(reduction, Wide::pi() * (2.0 / size as f64), size);
    let fit = |function, terms| {
        Fit::new(Target::new(function).stretched(&unit), domain, Goal::Absolute).terms(terms)
    };
    let (even_terms, odd_terms) = (draft.terms.div_ceil(2), draft.terms / 2);
    let precise = reduction.is_precise();
    let sine = draft.polynomial(r, fit(Sin, odd_terms).anchored(precise || odd_terms == 1))?;
    let cosine = if precise {
        let target = Target::new(Cos).minus_one();
        draft.polynomial(r, Fit::new(target, domain, Goal::Absolute).terms(even_terms - 1))?
    } else {
        draft.polynomial(r, fit(Cos, even_terms).anchored(even_terms == 1))?
    };
    let [sines, cosines] = circle(draft, "", counter, size, size);
    let (value, slope, sine) = match function {
        Sin => (sines, cosines, sine),
        _ => (cosines, sines, draft.unary(Unary::Neg, sine)),
    };
    let turned = draft.mul(slope, sine);
    let sum = draft.mul_add(value, cosine, turned);
    Some(if precise { draft.add(value, sum) } else { sum })
}

/// The sine and cosine of `counter / steps` turns, from tables of the first `size` steps.
fn circle(draft: &mut Draft, prefix: &str, counter: Value, size: usize, steps: usize) -> [Value; 2] {
    let sine = |step: usize| match step * 4 % steps {
        0 => Wide::from([0.0, 1.0, 0.0, -1.0][step * 4 / steps % 4]),
        _ => (Wide::pi() * (2.0 * step as f64 / steps as f64)).sin(),
    };
    [("SIN", 0), ("COS", steps / 4)].map(|(name, ahead)| {
        draft.look_up(&format!("{prefix}{name}"), &Vec::from_iter((ahead..ahead + size).map(sine)), counter)
    })
}

pub fn tangent(precision: Precision) -> Vec<Shape> {
    let mut shapes = vec![direct(Tan, 0.4, Goal::Relative), direct(Tan, EIGHTH_TURN, Goal::Relative)];
    for radius in [EIGHTH_TURN, 1.26, 1.55] {
        let label = format!("ratio{}", spelled(radius));
        shapes.push(Shape::new(label, [within(radius)], move |draft| {
            draft.rational(Draft::INPUT, Fit::new(Target::new(Tan), within(radius * 1.0001), Goal::Relative))
        }));
    }
    for reduction in [CHEAP, Reduction::Split(2)] {
        for size in [register_sizes(precision)[0], 256] {
            let build = move |draft: &mut Draft| tabled_tangent(draft, reduction, size);
            let label = format!("table{size}");
            let mut shape = Shape { pairing: None, ..reduced(&label, reduction, 2 * size, precision, build) };
            let widest = shape.regions.last().expect("a reduction has a domain").domain[1].min(1e6);
            let limits = [2.0, 64.0, by_precision(precision, 16_384.0, 1e7)];
            let regions =
                |radius| limits.map(|most| Region { domain: within(radius), max_result: Some(most) });
            shape.regions = [TURN, 128.0, widest].into_iter().flat_map(regions).collect();
            shapes.push(shape);
        }
    }
    shapes
}

/// `tan(a + r) = (sin a + cos a tan r) / (cos a - sin a tan r)`. Every zero and pole is at an entry.
fn tabled_tangent(draft: &mut Draft, reduction: Reduction, size: usize) -> Option<Value> {
    let Reduced { counter, r, unit, domain } = draft.reduce(reduction, Wide::pi() / size as f64, size);
    let fit = Fit::new(Target::new(Tan).stretched(&unit), domain, Goal::Relative);
    let tangent = draft.polynomial(r, fit.anchored(reduction.is_precise() || draft.terms == 1))?;
    let [sine, cosine] = circle(draft, "HALF_", counter, size, 2 * size);
    let (above, negated) = (draft.mul_add(cosine, tangent, sine), draft.unary(Unary::Neg, tangent));
    let below = draft.mul_add(sine, negated, cosine);
    Some(draft.div(above, below))
}
