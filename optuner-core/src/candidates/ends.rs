//! Wrappers for the ends of a range: past a kernel's domain, and at the limits of a function's results.

use optuner_impls::{ErrorBound, Implementation};

use super::cold::{guarded, is_seldom_left, second_to, usual_arguments};
use super::symmetry::{Parity, mirrored};
use super::wrapper::Wrapper;
use super::{Call, Candidate, Supplier, fitted};
use crate::analysis::{Guarantee, Piece, sign_limits};
use crate::interval::{Interval, Upper, add_up};
use crate::ir::Function;

impl Supplier<'_> {
    /// Makes kernels whose domains are too short cover the call.
    pub(super) fn extended(&self, call: &Call, short: &[&Implementation]) -> Vec<Candidate> {
        if call.function == Function::Cbrt {
            return self.cube_roots(call, short);
        }
        let usual = usual_arguments(call.function);
        let fallback = if usual.encloses(call.arguments[0]) { None } else { self.fallback(call) };
        let wrap: Option<fn(&Candidate, &Call) -> Option<Candidate>> = match call.function {
            Function::Exp | Function::Exp2 => Some(saturated),
            Function::Tanh | Function::Atan | Function::ExpM1 => Some(clamped),
            _ => None,
        };
        let (mut all, image) = (Vec::new(), call.image());
        for row in short {
            let reaches = |range: Interval| {
                row.specs.iter().any(|spec| spec.domain[0] <= range.lo && range.hi <= spec.domain[1])
            };
            let is_guardable =
                fallback.is_some() && call.arguments[0].intersection(usual).is_some_and(reaches);
            if wrap.is_some() || is_guardable {
                let kernel = self.kernel(row);
                let wrapped = wrap.and_then(|wrap| wrap(&kernel, call));
                let library =
                    fallback.as_ref().filter(|_| is_guardable && is_seldom_left(call, widest(&kernel)));
                let cold = library.and_then(|library| guarded(&kernel, library, call));
                let cold = cold.map(|cold| second_to(cold, wrapped.as_ref()));
                all.extend([wrapped, cold].into_iter().flatten());
            }
        }
        all.into_iter().filter_map(|candidate| fitted(candidate, call, image)).collect()
    }

    /// Of either sign, or of zero, from kernels for positive numbers. What is too small for them is flushed, or
    /// for relative accuracy takes a cold path.
    fn cube_roots(&self, call: &Call, short: &[&Implementation]) -> Vec<Candidate> {
        let (sizes, mut all) = (call.on_magnitudes(), Vec::new());
        let library = if self.wants_relative { self.fallback(call) } else { None };
        for kernel in short.iter().map(|row| self.kernel(row)) {
            let least = reach(&kernel, call).lo;
            if least <= sizes.padded[0].lo {
                all.push(kernel);
            } else if least <= 1e-30 {
                all.push(flushed(&kernel, call, Interval::point(least).apply(call.function).hi));
                all.extend(library.as_ref().and_then(|library| guarded(&kernel, library, &sizes)));
            }
        }
        let image = call.image();
        all.into_iter().filter_map(|inner| fitted(mirrored(inner, call, Parity::Odd), call, image)).collect()
    }
}

pub(super) fn widest(candidate: &Candidate) -> &Piece {
    let pieces = candidate.guarantee.pieces.iter();
    let size = |piece: &Piece| (piece.domain[0].width().to_bits(), piece.max_result.to_bits());
    pieces.max_by_key(|piece| size(piece)).expect("a kernel has a spec")
}

/// The floats of the widest piece's first domain.
pub(super) fn reach(candidate: &Candidate, call: &Call) -> Interval {
    let domain = widest(candidate).domain[0];
    Interval::new(call.precision.round_up(domain.lo), call.precision.round_down(domain.hi))
}

/// The guarantee of a wrapper that leaves arguments in `kept` alone. The widest piece grows to `domain`, with each
/// of its errors changed by `widen`.
pub(super) fn stretched(
    inner: &Candidate,
    kept: Interval,
    domain: Interval,
    widen: impl Fn(ErrorBound) -> ErrorBound,
) -> Guarantee {
    let (mut guarantee, mut whole) = (inner.guarantee.clone(), widest(inner).clone());
    guarantee.restrict(0, kept);
    whole.domain[0] = domain;
    whole.errors = whole.errors.into_iter().map(widen).collect();
    guarantee.pieces.push(whole);
    guarantee
}

/// An exponential that is zero below its kernel's domain, and infinite above one that ends near overflow.
fn saturated(kernel: &Candidate, call: &Call) -> Option<Candidate> {
    let (range, reach) = (call.padded[0], reach(kernel, call));
    let at = |x: f64| Interval::point(x).apply(call.function).hi;
    let (flushes, overflows) = (range.lo < reach.lo, call.arguments[0].hi > reach.hi);
    if (overflows && at(reach.hi) < call.precision.max_finite() * 1e-5) || (flushes && reach.lo > -4.0) {
        return None;
    }
    let mut wrapper = Wrapper::new(call);
    let (x, mut result, mut domain) = (wrapper.arguments[0], wrapper.forward(kernel), reach);
    if flushes {
        let [floor, zero] = [reach.lo, 0.0].map(|value| wrapper.constant(value));
        (result, domain.lo) = (wrapper.if_less(x, floor, zero, result), f64::NEG_INFINITY);
    }
    if overflows {
        let [ceiling, infinity] = [reach.hi, f64::INFINITY].map(|value| wrapper.constant(value));
        (result, domain.hi) = (wrapper.if_less(ceiling, x, infinity, result), f64::INFINITY);
    }
    let dropped = if flushes { at(reach.lo) } else { 0.0 };
    let mut guarantee =
        stretched(kernel, reach, domain, |bound| ErrorBound { delta: bound.delta.max(dropped), ..bound });
    guarantee.infinite_above = if overflows { reach.hi } else { f64::INFINITY };
    Some(wrapper.finish("saturated", kernel, result, guarantee))
}

/// Zero for a first argument below the inner domain, where the function is between 0 and `dropped`.
pub(super) fn flushed(inner: &Candidate, call: &Call, dropped: f64) -> Candidate {
    let reach = reach(inner, call);
    let mut wrapper = Wrapper::new(call);
    let [floor, zero] = [reach.lo, 0.0].map(|value| wrapper.constant(value));
    let result = wrapper.forward(inner);
    let result = wrapper.if_less(wrapper.arguments[0], floor, zero, result);
    let widen = |bound: ErrorBound| ErrorBound { delta: bound.delta.max(dropped), ..bound };
    let mut guarantee = stretched(inner, reach, Interval::new(0.0, reach.hi), widen);
    guarantee.limits = guarantee.limits.hull(Interval::ZERO);
    wrapper.finish("flushed", inner, result, guarantee)
}

/// For a function that levels off away from its root at 0: the argument is clamped to the kernel's domain.
fn clamped(kernel: &Candidate, call: &Call) -> Option<Candidate> {
    let (range, reach) = (call.padded[0], reach(kernel, call));
    // What is lost past an end, as a share of the value there, which is no larger than the true one.
    let lost = |beyond: Interval| {
        let image = beyond.apply(call.function);
        (Upper(image.width()) / image.mignitude()).0
    };
    let (mut limits, mut share) = (Interval::ENTIRE, 0.0_f64);
    if range.lo < reach.lo {
        (limits.lo, share) = (reach.lo, lost(Interval::new(range.lo, reach.lo)));
    }
    if range.hi > reach.hi {
        (limits.hi, share) = (reach.hi, share.max(lost(Interval::new(reach.hi, range.hi))));
    }
    if share > 0.1 || limits.lo >= 0.0 || limits.hi <= 0.0 {
        return None;
    }
    let mut wrapper = Wrapper::new(call);
    let argument = wrapper.clamp(wrapper.arguments[0], limits);
    let result = wrapper.call(kernel, &[argument]);
    let widen = |bound: ErrorBound| ErrorBound { epsilon: add_up(bound.epsilon, share), ..bound };
    Some(wrapper.finish("clamped", kernel, result, stretched(kernel, reach, reach.hull(range), widen)))
}

/// `inner`, kept to the results that the function has on the call's range, so that `sqrt(1 - cos(x))` and its
/// like stay defined. `None` if it keeps to them already, or the function has no such limit.
pub fn limited(inner: &Candidate, call: &Call) -> Option<Candidate> {
    let (domain, limits) = match call.function {
        Function::Sin | Function::Cos | Function::Tanh => (Interval::ENTIRE, Interval::symmetric(1.0)),
        Function::Cosh => (Interval::ENTIRE, Interval::new(1.0, f64::INFINITY)),
        Function::Exp | Function::Exp2 if call.arguments[0].hi <= 0.0 => {
            (Interval::NON_POSITIVE, Interval::new(f64::NEG_INFINITY, 1.0))
        }
        Function::Exp | Function::Exp2 if call.arguments[0].lo >= 0.0 => {
            (Interval::NON_NEGATIVE, Interval::new(1.0, f64::INFINITY))
        }
        _ => return None,
    };
    if limits.encloses(inner.guarantee.limits) {
        return None;
    }
    Some(Candidate { errors: inner.errors.clone(), ..held("limited", inner, call, domain, limits) })
}

/// Makes a routine that was composed for `call.padded` keep the function's signs. `None` if that takes more than
/// a clamp.
pub(super) fn with_signs(inner: Candidate, call: &Call) -> Option<Candidate> {
    let range = call.padded[0];
    let limits = sign_limits(call.function, range);
    let has_signs = sign_limits(call.function, Interval::point(range.hi)) != Interval::ENTIRE;
    if inner.guarantee.keeps_signs {
        Some(inner)
    } else if limits == Interval::ENTIRE && has_signs && call.function != Function::Powf {
        None
    } else if limits.encloses(inner.guarantee.limits) {
        Some(inner)
    } else {
        Some(held("signed", &inner, call, range, limits))
    }
}

/// Clamping to `limits` moves a result toward the exact one, which is within them on all of `domain`.
fn held(label: &str, inner: &Candidate, call: &Call, domain: Interval, limits: Interval) -> Candidate {
    let mut wrapper = Wrapper::new(call);
    let result = wrapper.forward(inner);
    let result = wrapper.clamp(result, limits);
    let mut guarantee = inner.guarantee.clone();
    guarantee.restrict(0, domain);
    guarantee.limits = guarantee.limits.clamped(limits);
    wrapper.finish(label, inner, result, guarantee)
}
