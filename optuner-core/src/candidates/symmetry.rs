//! A routine for either sign of the first argument, from one for its magnitude.

use optuner_impls::routine::{Binary, Op};

use super::wrapper::Wrapper;
use super::{Call, Candidate};
use crate::analysis::{Guarantee, Piece};
use crate::interval::Interval;

/// How `f(-x)` follows from `f(x)`, which is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parity {
    Even,
    /// To keep signs, the routine for magnitudes must give zero at zero. Powers promise no sign there.
    Odd,
    /// That of the second argument. A power of a negative base is only defined where that is whole.
    OfExponent,
}

impl Call {
    pub(super) fn on_magnitudes(&self) -> Self {
        let mut call = *self;
        (call.arguments[0], call.padded[0]) = (self.arguments[0].abs(), self.padded[0].abs());
        call.constants[0] = self.constants[0].map(f64::abs);
        call
    }
}

/// `inner` itself if no argument is negative. Its errors carry over: a sign is exact, and if `inner` errs below
/// zero, dropping its own sign moves it toward the exact result.
pub(super) fn mirrored(inner: Candidate, call: &Call, parity: Parity) -> Candidate {
    if call.padded[0].lo >= 0.0 {
        return inner;
    }
    let mut wrapper = Wrapper::new(call);
    let mut arguments = wrapper.arguments.clone();
    let x = arguments[0];
    arguments[0] = wrapper.abs(x);
    let value = wrapper.call(&inner, &arguments);
    let mut positive = inner.guarantee.clone();
    positive.restrict(0, Interval::NON_NEGATIVE);
    let result = match parity {
        Parity::Even => value,
        Parity::Odd => wrapper.binary(Binary::CopySign, value, x),
        Parity::OfExponent => {
            // The counter stays in its binade for a whole number below a third of the offset.
            let offset = call.precision.counter_offset();
            positive.restrict(1, Interval::symmetric(offset / 3.0 - 1.0));
            let [zero, offset] = [0.0, offset].map(|value| wrapper.constant(value));
            let counter = wrapper.binary(Binary::Add, arguments[1], offset);
            let flipped = wrapper.step(Op::FlipSign { value, counter, bit: 0 });
            wrapper.if_less(x, zero, flipped, value)
        }
    };
    let both_sides = |piece: &Piece| {
        let [sizes, second] = piece.domain;
        let negative = if sizes.lo == 0.0 { Interval::symmetric(sizes.hi) } else { -sizes };
        [piece.clone(), Piece { domain: [negative, second], ..piece.clone() }]
    };
    let pieces = positive.pieces.iter().flat_map(both_sides).collect();
    let either_sign = Interval::symmetric(positive.limits.magnitude());
    let guarantee = Guarantee {
        limits: if parity == Parity::Even { positive.limits } else { either_sign },
        ..Guarantee::new(pieces, parity == Parity::Odd || positive.keeps_signs)
    };
    wrapper.finish("signed", &inner, result, guarantee)
}
