//! A fast path for the usual arguments, and a library on a cold path for the rest.

use optuner_impls::routine::{Comparison, Op, Value};
use optuner_impls::{Cost, ErrorBound};

use super::ends::{reach, stretched, widest};
use super::wrapper::Wrapper;
use super::{Call, Candidate, Supplier};
use crate::analysis::{Piece, sign_limits};
use crate::interval::Interval;
use crate::ir::Function;

impl Supplier<'_> {
    /// The library for a cold path.
    pub(super) fn fallback(&self, call: &Call) -> Option<Candidate> {
        self.libraries(call).into_iter().next()
    }
}

/// Where the arguments of a call with an unknown range are expected to be.
pub(super) fn usual_arguments(function: Function) -> Interval {
    match function {
        Function::Ln | Function::Log2 | Function::Log10 => Interval::new(1e-30, 1e30),
        Function::Ln1p => Interval::new(-0.999, 1e30),
        Function::Sin | Function::Cos | Function::Tan => Interval::symmetric(256.0),
        _ => Interval::symmetric(80.0),
    }
}

/// A cold path pays only if it is cold: the range says nothing about usual values, or is nearly all covered.
pub(super) fn is_seldom_left(call: &Call, piece: &Piece) -> bool {
    let range = call.arguments[0];
    range.magnitude() >= 1e12 || range.clamped(piece.domain[0]).width() >= 0.99 * range.width()
}

/// Prices a cold path above a routine that has none, so that it is taken only for its accuracy. The far tail of a
/// Gaussian or a masked softmax is common enough to cost more than the select that a cold path saves.
pub(super) fn second_to(cold: Candidate, steady: Option<&Candidate>) -> Candidate {
    let Some(steady) = steady else { return cold };
    let above = |time: fn(Cost) -> u32| time(cold.cost).max(time(steady.cost) + 1);
    let cost = Cost {
        scalar: above(|cost| cost.scalar),
        latency: above(|cost| cost.latency),
        avx2: above(|cost| cost.avx2),
        avx512: above(|cost| cost.avx512),
    };
    Candidate { cost, ..cold }
}

/// `inner` where its first argument is in its domain, and `library` on a cold path elsewhere.
pub(super) fn guarded(inner: &Candidate, library: &Candidate, call: &Call) -> Option<Candidate> {
    let Op::Call { callee, .. } = &library.routine.steps.last()?.op else { return None };
    let (reach, cold) = (reach(inner, call), widest(library));
    let slow = *cold.errors.first()?;
    let mut wrapper = Wrapper::new(call);
    let (x, mut fast) = (wrapper.arguments[0], wrapper.forward(inner));
    let (mut inside, guarded) = is_within(&mut wrapper, reach, call.padded[0])?;
    // Real data is full of exact zeros, which would make the path anything but cold.
    if reach.lo > 0.0 && call.padded[0].contains(0.0) && vanishes_at_zero(inner, call) {
        let zero = wrapper.constant(0.0);
        let is_zero = wrapper.step(Op::Compare(Comparison::Equal, x, zero));
        (inside, fast) =
            (wrapper.step(Op::Or(inside, is_zero)), wrapper.step(Op::Select(is_zero, zero, fast)));
    }
    let arguments = wrapper.arguments.clone();
    let result = wrapper.step(Op::Fallback { inside, fast, callee: callee.clone(), arguments });
    let widen = |fast: ErrorBound| ErrorBound {
        epsilon: fast.epsilon.max(slow.epsilon),
        delta: fast.delta.max(slow.delta),
    };
    let mut guarantee = stretched(inner, reach, cold.domain[0].intersection(guarded)?, widen);
    let whole = guarantee.pieces.last_mut()?;
    whole.domain[1] = whole.domain[1].intersection(cold.domain[1])?;
    // A composed routine's sign is known from its limits, which the cold path does not share.
    guarantee.keeps_signs |= sign_limits(call.function, reach).lo >= 0.0 && guarantee.limits.lo >= 0.0;
    guarantee.limits = Interval::ENTIRE;
    Some(Candidate { basis: library.basis.clone(), ..wrapper.finish("guarded", inner, result, guarantee) })
}

/// Tests the first argument against those ends of `reach` that `range` passes. Also gives the arguments for which
/// that test is right.
fn is_within(wrapper: &mut Wrapper, reach: Interval, range: Interval) -> Option<(Value, Interval)> {
    let x = wrapper.arguments[0];
    let [low, high] = [reach.lo, reach.hi].map(|end| wrapper.constant(end));
    if reach.lo == -reach.hi {
        let size = wrapper.abs(x);
        return Some((wrapper.step(Op::Compare(Comparison::LessEqual, size, high)), Interval::ENTIRE));
    }
    let mut at_most = |a: Value, b: Value| wrapper.step(Op::Compare(Comparison::LessEqual, a, b));
    match (range.lo < reach.lo, range.hi > reach.hi) {
        (true, true) => {
            let [above, below] = [at_most(low, x), at_most(x, high)];
            Some((wrapper.step(Op::And(above, below)), Interval::ENTIRE))
        }
        (true, false) => Some((at_most(low, x), Interval::new(f64::NEG_INFINITY, reach.hi))),
        (false, true) => Some((at_most(x, high), Interval::new(reach.lo, f64::INFINITY))),
        (false, false) => None,
    }
}

/// For every second argument that `inner` covers.
fn vanishes_at_zero(inner: &Candidate, call: &Call) -> bool {
    match call.function {
        Function::Cbrt => true,
        Function::Powf => call.constants[1].unwrap_or(widest(inner).domain[1].lo) > 0.0,
        _ => false,
    }
}
