//! Rounding error: Gappa proves our bounds again, fused and unfused, for polynomials and for range reductions.

use inari::Interval;
use optuner_generator::draft::{Approximation, Claim, Draft, Symmetry};
use optuner_generator::floats::{between, point};
use optuner_generator::proof::{Prover, Region};
use optuner_impls::routine::{Binary, Op, Value};
use optuner_impls::{Function, Precision};
use rayon::prelude::*;

use crate::{Sample, dyadic, run, samples};

/// Our absolute bound on the distance from the draft's result to its ideal value.
fn our_bound(draft: &Draft, domain: [f64; 2]) -> f64 {
    // A sine has no signs to keep. Every spec adds at least this margin.
    let proved = Prover::new(Function::Sin, draft).prove(Region { domain, max_result: None }).unwrap();
    proved.absolute * 1.0001
}

fn header(precision: Precision) -> String {
    format!("@rnd = float<ieee_{}, ne>;\nx = rnd(real_x);\n", &precision.name()[1..])
}

fn mul_add(a: &str, b: &str, c: &str, fused: bool) -> String {
    if fused { format!("rnd({a} * {b} + {c})") } else { format!("rnd(rnd({a} * {b}) + {c})") }
}

fn proves(script: &str) -> bool {
    run("gappa", &["-Eprecision=200", "-Echange-threshold=0"], script).0
}

/// Copies the steps of a fit into `copy`, whose input is the fit's argument.
fn copied(draft: &Draft, value: Value, claim: &Approximation, copy: &mut Draft) -> Value {
    let mut of = |value| copied(draft, value, claim, copy);
    let op = match draft.routine.steps[value.index()].op {
        _ if value == claim.argument => return Draft::INPUT,
        _ if Some(value) == claim.square => Op::Binary(Binary::Mul, Draft::INPUT, Draft::INPUT),
        Op::Binary(operation, a, b) => Op::Binary(operation, of(a), of(b)),
        Op::MulAdd(a, b, c) => Op::MulAdd(of(a), of(b), of(c)),
        ref constant => constant.clone(),
    };
    let known = copy.routine.steps.iter().position(|step| step.op == op);
    known.map_or_else(|| copy.push(op), |position| Value(position as u32))
}

/// `c0, c1, ...` are the computed steps, and `i0, i1, ...` the ideal ones.
fn polynomial_script(copy: &Draft, [lo, hi]: [f64; 2], bound: f64, fused: bool) -> String {
    let name = |kind: char, value: Value| match copy.routine.steps[value.index()].op {
        Op::Input(_) => "x".to_owned(),
        Op::Constant(constant) => format!("({})", dyadic(constant)),
        _ => format!("{kind}{}", value.0),
    };
    let (mut script, mut lemmas) = (header(copy.precision), String::new());
    let ranges = ranges(copy, between(lo, hi));
    for (value, step) in copy.routine.live_steps() {
        let [c, i] = ['c', 'i']
            .map(|kind| Vec::from_iter(step.op.operands().into_iter().map(|operand| name(kind, operand))));
        let (computed, ideal) = match step.op {
            Op::Binary(operation, ..) => {
                let sign = if operation == Binary::Mul { '*' } else { '/' };
                (format!("rnd({} {sign} {})", c[0], c[1]), format!("{} {sign} {}", i[0], i[1]))
            }
            Op::MulAdd(a, b, addend) => {
                let size = (ranges[a.index()] * ranges[b.index()]).mag() * (1.0 + 1e-5);
                if size < ranges[addend.index()].mag() * copy.precision.unit_roundoff() {
                    lemmas += &small_term_lemma(value, &c, size, fused);
                }
                (mul_add(&c[0], &c[1], &c[2], fused), format!("{} * {} + {}", i[0], i[1], i[2]))
            }
            _ => continue,
        };
        script += &format!("c{0} = {computed};\ni{0} = {ideal};\n", value.0);
    }
    let error = format!("c{0} - i{0}", copy.routine.outputs[0].0);
    let [lo, hi, bound] = [lo, hi, bound].map(dyadic);
    script + &format!("{{ x in [{lo}, {hi}]{lemmas} -> |{error}| <= {bound} }}\n")
}

/// A sum could round to its other term, so it errs by no more than a small one. Gappa has no such rule, and without
/// it gives up or searches for minutes. It still has to prove that the term is small.
fn small_term_lemma(sum: Value, operands: &[String], size: f64, fused: bool) -> String {
    let ([a, b, addend], size) = (operands.first_chunk().unwrap(), dyadic(size));
    let term = if fused { format!("{a} * {b}") } else { format!("rnd({a} * {b})") };
    format!(" /\\ (|{term}| <= {size} -> |c{} - ({term} + {addend})| <= {size})", sum.0)
}

/// Of each ideal step.
fn ranges(copy: &Draft, x: Interval) -> Vec<Interval> {
    let mut all: Vec<Interval> = Vec::new();
    for step in &copy.routine.steps {
        let at = |value: Value| all[value.index()];
        all.push(match step.op {
            Op::Constant(constant) => point(constant),
            Op::Binary(Binary::Mul, a, b) => at(a) * at(b),
            Op::Binary(_, a, b) => at(a) / at(b),
            Op::MulAdd(a, b, c) => at(a) * at(b) + at(c),
            _ => x,
        });
    }
    all
}

/// At the domain's ends, where errors are largest, and inside it. Gappa's own subdivision is too slow to match ours.
fn slices([lo, hi]: [f64; 2]) -> [[f64; 2]; 5] {
    let at = |share: f64| (lo + (hi - lo) * share).min(hi);
    [0.0, 0.21, 0.53, 0.87, 1.0 - 1e-6].map(|start| [at(start), at(start + 1e-6)])
}

fn check_polynomials(Sample { name, draft, .. }: &Sample) -> usize {
    let mut checked = 0;
    for (&step, claim) in &draft.claims {
        let Claim::Approximates(claim) = claim else { continue };
        let mut copy = Draft::new(draft.precision, draft.terms, draft.scheme, draft.widest);
        copy.routine.outputs = vec![copied(draft, step, claim, &mut copy)];
        for slice in slices(claim.domain) {
            let bound = our_bound(&copy, slice);
            for fused in [false, true].into_iter().filter(|_| bound > 0.0) {
                let script = polynomial_script(&copy, slice, bound, fused);
                assert!(proves(&script), "{name}:\n{script}");
                checked += 1;
            }
        }
    }
    checked
}

/// For `k` other than zero, where something is subtracted. That `k` is nearest is taken from the prover.
fn reduction_script(draft: &Draft, bound: f64, fused: bool) -> String {
    let periodic = draft.periodic.as_ref().unwrap();
    let period = periodic.period.estimate().to_string_radix(10, Some(50));
    let mut script = header(draft.precision) + &format!("k = int<ne>(real_k);\nexact = x - k * {period};\n");
    let (mut computed, mut ideal, mut tail, mut hints) =
        ("x".to_owned(), "x".to_owned(), period, String::new());
    for (step, _) in draft.claims.iter().filter(|(_, claim)| matches!(claim, Claim::Remainder { .. })) {
        let Op::MulAdd(_, part, _) = draft.routine.steps[step.index()].op else { unreachable!() };
        let Op::Constant(part) = draft.routine.steps[part.index()].op else { unreachable!() };
        let (part, n) = (format!("({})", dyadic(part)), step.0);
        script +=
            &format!("c{n} = {};\ni{n} = k * {part} + {ideal};\n", mul_add("k", &part, &computed, fused));
        (computed, ideal, tail) = (format!("c{n}"), format!("i{n}"), format!("{tail} + {part}"));
        hints += &format!("{ideal} -> exact + k * ({tail});\n{ideal} - exact -> k * ({tail});\n");
    }
    let (size, reach) = (periodic.period.to_f64(), periodic.reach(draft.widest, draft.precision));
    let [least, most, remainder] = [size * (1.0 - reach), draft.widest, size * reach].map(dyadic);
    let count = (draft.widest / size + reach).floor();
    hints += &format!("{computed} - exact -> ({computed} - {ideal}) + ({ideal} - exact);\n");
    let given = format!("|x| in [{least}, {most}] /\\ |k| in [1, {count}] /\\ |exact| <= {remainder}");
    script + &format!("{{ {given} -> |{computed} - exact| <= {} }}\n{hints}", dyadic(bound))
}

fn check_reduction(Sample { name, mut draft, .. }: Sample) -> usize {
    let last = draft.claims.iter().find(|(_, claim)| matches!(claim, Claim::Remainder { last: true, .. }));
    let Some((&last, _)) = last.filter(|_| name.contains("split")) else { return 0 };
    (draft.routine.outputs, draft.symmetry) = (vec![last], Symmetry::None);
    draft.routine.steps.truncate(last.index() + 1);
    draft.claims.retain(|&step, _| step <= last);
    let bound = our_bound(&draft, [-draft.widest, draft.widest]);
    for fused in [false, true] {
        let script = reduction_script(&draft, bound, fused);
        assert!(proves(&script), "{name}:\n{script}");
    }
    assert!(!proves(&reduction_script(&draft, bound / 16.0, false)), "{name}: the script proves anything");
    2
}

#[test]
fn rounding_errors_of_polynomials_agree() {
    let checked: usize = samples(6).par_iter().map(check_polynomials).sum();
    println!("Gappa proves {checked} bounds on polynomials");
    assert!(checked >= 60);
}

#[test]
fn rounding_errors_of_reductions_agree() {
    let checked: usize = samples(2).into_par_iter().map(check_reduction).sum();
    println!("Gappa proves {checked} bounds on reductions");
    assert!(checked >= 20);
}
