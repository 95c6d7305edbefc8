//! From a program to verified choices: bound it as written, study it, select, and verify.

use crate::analysis::{Goal, Limits, Prover, Shape};
use crate::candidates::CONSTANT;
use crate::interval::{Interval, div_up, mul_up};
use crate::ir::{self, Op, Program};
use crate::select::{Baseline, Formulation, Menu, Selector, Study, Verified, calls_as_written};
use crate::tuning::{
    Accuracy, Choice, Form, Options, Pin, Point, Policy, Refusal, Request, Tuning, VectorPoints,
};

/// A program's verified speed-accuracy curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub baseline: Point,
    /// Cheapest first.
    pub points: Vec<Point>,
    /// How many points the integer program gave.
    pub modelled: usize,
    /// How many of those left a domain when verified.
    pub domain_violations: usize,
}

/// For each point of a curve.
const CURVE_LIMITS: Limits = Limits { enough: 0.0, too_much: f64::INFINITY, gap: 0.02, steps: 30_000 };
/// A dearer point is shown only if it is more accurate by this factor.
const LEAST_GAIN: f64 = 1.01;
/// Past this many partial solutions the solver thins them, which only programs with dozens of sites reach.
const CURVE_WIDTH: usize = 2_000;

pub fn tune(request: &Request) -> Result<Tuning, Refusal> {
    let (shape, options) = (shape_of(request.program)?, request.options);
    let baseline = match Baseline::new(&shape, options) {
        Err(_) if request.policy == Policy::AsWritten => {
            return Ok(same_in_every_form(unbounded(&shape, options), request));
        }
        baseline => baseline?,
    };
    let (goal, target) = goal_and_target(request.accuracy, baseline.bound);
    let chooses_for_vectors = request.batch && !options.deterministic && request.policy == Policy::Fastest;
    let single = options.single_form();
    let forms = &[single, Form::Avx2, Form::Avx512][..if chooses_for_vectors { 3 } else { 1 }];
    let pinned_names = request.pin.map_or(&[][..], |pin| &pin.implementations);
    let study = Study::new(&shape, &baseline, goal, options, forms, pinned_names)?;
    if request.policy == Policy::AsWritten {
        return Ok(same_in_every_form(study.baseline_point(single), request));
    }
    let mut selector = Selector::new(&study, target, options.solver);

    let scalar = match (request.policy, request.pin) {
        (Policy::MostAccurate, _) => selector.most_accurate()?,
        (_, Some(pin)) => pinned(pin, &study, &mut selector)?,
        (_, None) => selector.fastest(single)?,
    };
    let mut tuning = same_in_every_form(selector.point(scalar, single), request);
    tuning.baseline_bound = baseline.bound;
    if chooses_for_vectors {
        let mut fastest = |form| selector.fastest(form).map(|verified| selector.point(verified, form));
        tuning.vector = Some(VectorPoints { avx2: fastest(Form::Avx2)?, avx512: fastest(Form::Avx512)? });
    }
    Ok(tuning)
}

/// The bound of the program as written.
pub fn bound(program: &Program, options: &Options) -> Result<f64, Refusal> {
    Ok(Baseline::new(&shape_of(program)?, options)?.bound)
}

/// Verifies every point of the integer program's frontier. Those that nothing cheaper beats go to `on_point`,
/// each after the baseline.
pub fn curve(
    program: &Program,
    options: &Options,
    form: Form,
    on_point: &mut dyn FnMut(&Point, &Point),
) -> Result<Curve, Refusal> {
    let shape = shape_of(program)?;
    let baseline = Baseline::new(&shape, options)?;
    let forms = [form];
    let study = Study::new(&shape, &baseline, Goal::ABSOLUTE, options, &forms, &[])?;
    let mut curve =
        Curve { baseline: study.baseline_point(form), points: Vec::new(), modelled: 0, domain_violations: 0 };
    // A constant in place of a function that varies is no point of interest.
    let is_shown = |_, menu: &Menu, pick: usize| {
        let candidate = &menu.candidates[pick];
        let [own, _] = menu.sensitivities;
        (candidate.name != CONSTANT || candidate.modelled_error(own) <= 1e-3 * own.relative)
            && pick < menu.first_limited
    };
    let Some(formulation) = Formulation::new(&study, &study.model, form, &is_shown) else { return Ok(curve) };
    let mut frontier = formulation.frontier(options.solver, CURVE_WIDTH)?;
    frontier.extend(
        formulation
            .frontier_without_ranges(options.solver, CURVE_WIDTH)?
            .into_iter()
            .chain(study.as_written()),
    );
    frontier.sort_by_cached_key(|picks| (study.price(picks, form), picks.clone()));
    frontier.dedup();
    for picks in frontier {
        let prove = |picks: &[usize], relaxed| {
            Prover::new(&shape, study.setting(picks, relaxed), Goal::ABSOLUTE)
                .prove(CURVE_LIMITS.scaled(&shape), None)
        };
        let mut relaxed = program.can_relax() && Some(&picks) != study.as_written().as_ref();
        let mut proof = prove(&picks, relaxed);
        if relaxed && proof.flaw.is_some() {
            (relaxed, proof) = (false, prove(&picks, false));
        }
        curve.modelled += 1;
        curve.domain_violations += usize::from(proof.flaw.is_some());
        if proof.absolute * LEAST_GAIN < curve.points.last().map_or(f64::INFINITY, |last| last.bound) {
            let point = study.point(&picks, relaxed, &proof, form);
            on_point(&curve.baseline, &point);
            curve.points.push(point);
        }
    }
    Ok(curve)
}

fn shape_of(program: &Program) -> Result<Shape<'_>, Refusal> {
    let sizes = [
        (program.nodes.len(), ir::MAX_NODES, "operations"),
        (program.inputs.len(), ir::MAX_INPUTS, "inputs"),
        (program.sites().len(), ir::MAX_SITES, "maths calls"),
    ];
    match sizes.into_iter().find(|(size, limit, _)| size > limit) {
        Some((size, limit, what)) => Err(Refusal::TooLarge(format!(
            "this function has {size} {what}, and the limit is {limit}; split it, or tune its parts with `optuner::tuned!`"
        ))),
        None => Ok(Shape::new(program)),
    }
}

/// The unit in which to measure errors, and how many of it are allowed. Both are rounded down.
fn goal_and_target(accuracy: Accuracy, baseline_bound: f64) -> (Goal, f64) {
    match accuracy {
        Accuracy::Tolerance { absolute, relative } if relative > 0.0 => {
            (Goal { absolute: -div_up(-absolute, relative), relative: 1.0 }, relative)
        }
        Accuracy::Tolerance { absolute, .. } => (Goal::ABSOLUTE, absolute),
        Accuracy::Slack(_) if baseline_bound == f64::INFINITY => (Goal::ABSOLUTE, 0.0),
        Accuracy::Slack(slack) => (Goal::ABSOLUTE, -mul_up(-slack, baseline_bound)),
    }
}

fn pinned(pin: &Pin, study: &Study, selector: &mut Selector) -> Result<Verified, Refusal> {
    let refusal = |problem: &str| Refusal::Pin(problem.to_owned());
    if pin.implementations.len() != study.menus.len() {
        return Err(refusal("is for a function with another number of maths calls"));
    }
    let picks = study
        .named(&pin.implementations)
        .ok_or_else(|| refusal("names an implementation that does not fit its call"))?;
    selector
        .judge
        .insist(&picks, pin.relaxed)
        .ok_or_else(|| refusal("cannot be proved to keep the tolerance"))
}

fn same_in_every_form(point: Point, request: &Request) -> Tuning {
    let vector = request.batch.then(|| VectorPoints { avx2: point.clone(), avx512: point.clone() });
    Tuning { baseline_bound: point.bound, scalar: point, vector }
}

/// The program as written, where it has no bound.
fn unbounded(shape: &Shape, options: &Options) -> Point {
    let choices =
        shape.sites.iter().zip(calls_as_written(shape, options)).filter_map(|(&node, candidate)| {
            let Op::Call(function, ..) = shape.program.node(node).op else { return None };
            Some(Choice {
                node,
                function,
                implementation: candidate.name,
                basis: candidate.basis,
                routine: candidate.routine,
                arguments: vec![Interval::ENTIRE; function.arity()],
                relative_sensitivity: 0.0,
                absolute_sensitivity: 0.0,
                share: 0.0,
            })
        });
    Point { bound: f64::INFINITY, cost: 0.0, relaxed: false, choices: choices.collect() }
}
