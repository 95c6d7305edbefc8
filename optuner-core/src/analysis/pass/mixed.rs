//! Errors as a share of the real value, plus a little.
//!
//! One such bound can cover many binades, which saves the search from visiting each, and it survives `sqrt` at 0.

use std::f64::consts::{LN_2, LOG2_E, LOG10_E};

use super::call::{cbrt_modulus, power_modulus};
use super::{Enclosure, Site, Step};
use crate::analysis::ties::is_like_identity_near_zero;
use crate::interval::{Interval, Upper, add_up};
use crate::ir::{Binary, Function, Op, Unary};

/// `|computed - real| <= relative * |real| + absolute`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mixed {
    pub relative: Upper,
    pub absolute: Upper,
}

/// The rules below assume that no share exceeds this.
pub(super) const LARGEST_SHARE: f64 = 0.5;
const ONE: Upper = Upper(1.0);

impl Mixed {
    pub const ZERO: Self = Self::absolute(Upper::ZERO);
    pub const UNKNOWN: Self = Self::absolute(Upper::INFINITY);

    pub const fn absolute(absolute: Upper) -> Self {
        Self { relative: Upper::ZERO, absolute }
    }

    pub const fn relative(relative: Upper) -> Self {
        Self { relative, absolute: Upper::ZERO }
    }

    /// An absolute error, as a share where that loses little.
    pub fn from_error(error: Upper, range: Interval) -> Self {
        let least = range.mignitude();
        if error.0 < least * LARGEST_SHARE / 2.0 && range.magnitude() < 4.0 * least {
            Self::relative(error / least)
        } else {
            Self::absolute(error)
        }
    }

    /// The error where the real value has this magnitude.
    pub fn at(self, magnitude: f64) -> Upper {
        self.relative * magnitude + self.absolute
    }

    /// Whether the computed and the real value are both negative, both zero or both positive.
    pub fn keeps_sign(self) -> bool {
        self.absolute.0 == 0.0
    }

    /// Followed by an error that is relative to the value as computed so far.
    pub fn then(self, next: Self) -> Self {
        Self {
            relative: self.relative + next.relative * (ONE + self.relative),
            absolute: self.absolute * (ONE + next.relative) + next.absolute,
        }
    }

    /// This, or the plain bound `error` if that is better all over `range`.
    pub(super) fn tightened(self, error: Upper, range: Interval) -> Self {
        let is_useful = self.relative.0 <= LARGEST_SHARE && self.at(range.mignitude()).0 <= error.0;
        if is_useful { self } else { Self::from_error(error, range) }
    }

    /// Holds wherever either does.
    pub fn worst(self, other: Self) -> Self {
        Self { relative: self.relative.max(other.relative), absolute: self.absolute.max(other.absolute) }
    }

    /// Of a sum whose terms do not cancel.
    fn beside(self, other: Self) -> Self {
        Self { relative: self.relative.max(other.relative), absolute: self.absolute + other.absolute }
    }

    /// What the operands' errors do to the exact operation.
    pub(super) fn carried(site: &Site, step: &Step) -> Self {
        let [a, b, c] = site.operands;
        match *site.op {
            Op::Unary(Unary::Neg | Unary::Abs | Unary::Convert, _) | Op::Binary(Binary::CopySign, ..) => {
                a.mixed
            }
            Op::Unary(Unary::Sqrt, _) => {
                // 1 - sqrt(1 - r) <= r / (2 - r).
                let shift = a.mixed.absolute.sqrt().min(a.mixed.absolute / step.image.lo);
                Self { relative: a.mixed.relative / -add_up(a.mixed.relative.0, -2.0), absolute: shift }
            }
            Op::Binary(Binary::Add, ..) => sum(a.mixed, a.range, b.mixed, b.range),
            Op::Binary(Binary::Sub, ..) => sum(a.mixed, a.range, b.mixed, -b.range),
            Op::Binary(Binary::Mul, ..) => product(a, b),
            Op::MulAdd(..) => sum(product(a, b), a.range * b.range, c.mixed, c.range),
            Op::Binary(Binary::Div, ..) => {
                let divisor = share(b);
                let relative = (a.mixed.relative + divisor) / -add_up(divisor.0, -1.0);
                Self { relative, absolute: a.mixed.absolute / b.range.mignitude() }
            }
            // These are monotonic in each operand, and so is `v + relative * |v| + absolute`.
            Op::Binary(Binary::Min | Binary::Max, ..) | Op::AtLeast(..) | Op::AtMost(..) => {
                either(a, step.slopes[0], b, step.slopes[1])
            }
            Op::Select(..) => either(b, step.slopes[1], c, step.slopes[2]),
            Op::Call(function, ..) => called(function, a, b, step),
            _ => Self::UNKNOWN,
        }
    }
}

fn either(a: &Enclosure, a_slope: Interval, b: &Enclosure, b_slope: Interval) -> Mixed {
    let used =
        |operand: &Enclosure, slope: Interval| if slope.hi > 0.0 { operand.mixed } else { Mixed::ZERO };
    used(a, a_slope).worst(used(b, b_slope))
}

fn sum(a: Mixed, a_range: Interval, b: Mixed, b_range: Interval) -> Mixed {
    let agree = (a_range.lo >= 0.0 && b_range.lo >= 0.0) || (a_range.hi <= 0.0 && b_range.hi <= 0.0);
    if agree { a.beside(b) } else { Mixed::UNKNOWN }
}

fn product(a: &Enclosure, b: &Enclosure) -> Mixed {
    let grown = ONE + a.mixed.relative;
    Mixed {
        relative: a.mixed.relative + b.mixed.relative * grown,
        absolute: a.mixed.absolute * b.range.magnitude() + b.mixed.absolute * a.range.magnitude() * grown,
    }
}

/// The whole error as a share of the real value.
fn share(value: &Enclosure) -> Upper {
    let least = value.range.mignitude();
    (value.mixed.relative + value.mixed.absolute / least).min(value.error / least)
}

/// Bounds `|ln(computed / real)|`, given the error's share.
fn log_ratio(share: Upper) -> Upper {
    share / -add_up(share.0, -1.0)
}

/// Bounds `|exp(e) - 1|` for `|e| <= error`.
fn growth(error: Upper) -> Upper {
    if error.0 <= 1.0 { error * (ONE + error) } else { Upper::INFINITY }
}

fn called(function: Function, a: &Enclosure, b: &Enclosure, step: &Step) -> Mixed {
    use Function::*;
    match function {
        Exp | Cosh => Mixed::relative(growth(a.error)),
        Exp2 => Mixed::relative(growth(a.error * LN_2.next_up())),
        Ln => Mixed::absolute(log_ratio(share(a))),
        Log2 => Mixed::absolute(log_ratio(share(a)) * LOG2_E.next_up()),
        Log10 => Mixed::absolute(log_ratio(share(a)) * LOG10_E.next_up()),
        Sin | Tan if a.range.magnitude() > 1.57 => Mixed::UNKNOWN,
        // Each has slope 1 at its root, 0, and a monotonic slope on either side. So the least slope from there
        // to the argument bounds |f(x)| / |x|.
        _ if is_like_identity_near_zero(function) && a.error.0 > 0.0 => {
            let (steepest, flattest) = (step.slopes[0].magnitude(), step.slopes[0].mignitude().min(1.0));
            let near_root = a.mixed.relative * steepest / flattest;
            // The argument moves by its share first, and a concave function passes on at most that share.
            let is_concave =
                matches!(function, Atan | Tanh | Asinh) || (function == Ln1p && a.range.lo >= 0.0);
            let relative = if is_concave { near_root.min(a.mixed.relative) } else { near_root };
            Mixed { relative, absolute: a.mixed.absolute * steepest }
        }
        Cbrt => Mixed {
            relative: growth(log_ratio(a.mixed.relative) * 0.3334),
            absolute: if a.mixed.keeps_sign() { Upper::ZERO } else { cbrt_modulus(a.mixed.absolute) },
        },
        Powf => power(a, b, step),
        // An angle moves by at most half the change in ln(y / x).
        Atan2 if a.mixed.keeps_sign() && b.mixed.keeps_sign() => {
            Mixed::absolute((log_ratio(a.mixed.relative) + log_ratio(b.mixed.relative)) * 0.5)
        }
        Hypot => a.mixed.beside(b.mixed),
        _ => Mixed::UNKNOWN,
    }
}

fn power(base: &Enclosure, exponent: &Enclosure, step: &Step) -> Mixed {
    let (x, y) = (base.range, exponent.range);
    if x.lo > 0.0 {
        let by_exponent = if exponent.error.0 > 0.0 {
            exponent.error * x.apply(Function::Ln).magnitude()
        } else {
            Upper::ZERO
        };
        return Mixed::relative(growth(log_ratio(share(base)) * y.magnitude() + by_exponent));
    }
    let by_exponent = exponent.error * step.slopes[1].magnitude();
    let relative = growth(log_ratio(base.mixed.relative) * y.magnitude());
    if base.mixed.keeps_sign() {
        Mixed { relative, absolute: by_exponent }
    } else if x.lo == 0.0 {
        // The base moves by its share first, which may take it a little past its range.
        let reach = Interval::new(0.0, add_up(x.hi, base.mixed.absolute.0));
        Mixed { relative, absolute: by_exponent + power_modulus(base.mixed.absolute, reach, y) }
    } else {
        Mixed::UNKNOWN
    }
}
