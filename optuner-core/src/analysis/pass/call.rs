//! The rule for library calls. What differs between functions is in `interval::elementary`.

use std::f64::consts::PI;

use super::{Enclosure, FLAT, Flaw, Mixed, Pass, Site, Step};
use crate::interval::{Interval, Upper, add_up};
use crate::ir::Function;
use crate::tuning::FaultKind;

impl Pass<'_> {
    pub(super) fn call(&self, site: &Site, function: Function) -> Result<Step, Flaw> {
        let mut arguments = [site.operands[0].range, Interval::ZERO];
        let mut step = if function.arity() == 2 {
            arguments[1] = site.operands[1].range;
            match function {
                Function::Powf => self.power(site, &mut arguments)?,
                Function::Atan2 => self.angle(site)?,
                _ => smooth(site, function, arguments),
            }
        } else {
            self.of_one_argument(site, function, &mut arguments[0])?
        };
        let guarantee = self.setting.guarantees[site.facts.site];
        let outside = Flaw { node: site.id, kind: None, operand: arguments[0] };
        let promise = guarantee.promise(function, site.precision, &arguments, step.image).ok_or(outside)?;
        let rounding =
            Mixed { relative: Upper(promise.near_zero.epsilon), absolute: Upper(promise.near_zero.delta) };
        step.range = step.image.hull(promise.range);
        step.local += promise.error;
        step.rounding = step.rounding.then(rounding);
        Ok(step)
    }

    fn of_one_argument(&self, site: &Site, function: Function, x: &mut Interval) -> Result<Step, Flaw> {
        if !x.is_finite() && matches!(function, Function::Sin | Function::Cos | Function::Tan) {
            return Err(site.fault(FaultKind::Overflow, *x));
        }
        let beyond;
        (*x, beyond) = self.within_domain(site, Interval::domain_of(function), Some(function))?;
        if x.has_pole_of(function) {
            return Err(site.fault(FaultKind::Pole, *x));
        }
        let mut step = smooth(site, function, [*x, Interval::ZERO]);
        if beyond {
            step.slopes[0] = step.slopes[0].hull(Interval::ZERO);
        }
        let error = site.operands[0].error;
        step.modulus = match function {
            // The steepest stretch ends at 1, and acos(1 - e) <= sqrt(2e) * (1 + e) for e up to 2.
            Function::Asin | Function::Acos => (error * 2.0).sqrt() * (Upper(1.0) + error),
            Function::Sin | Function::Cos => self.error_modulo_turns(site.facts.operands[0]),
            Function::Acosh => (error * 2.0).sqrt(),
            Function::Exp | Function::Exp2 if x.lo < 0.0 => {
                exponential_modulus(site.operands[0].mixed, x.hi, step.slopes[0].magnitude())
            }
            Function::Cbrt if x.mignitude() <= error.0 => cbrt_modulus(error),
            _ => Upper::INFINITY,
        };
        Ok(step)
    }

    fn power(&self, site: &Site, arguments: &mut [Interval; 2]) -> Result<Step, Flaw> {
        let [base, exponent, _] = site.operands;
        let y = exponent.range;
        let is_whole =
            y.is_whole_point() || (self.shape.of(site.facts.operands[1]).whole && exponent.error.0 == 0.0);
        let mut beyond = false;
        if !is_whole {
            (arguments[0], beyond) =
                self.within_domain(site, Interval::NON_NEGATIVE, Some(Function::Powf))?;
        }
        let x = arguments[0];
        if x.contains(0.0) && y.lo < 0.0 {
            return Err(site.fault(FaultKind::Pole, x));
        }
        if !x.is_finite() || !y.is_finite() {
            return Err(site.fault(FaultKind::Overflow, x));
        }
        if x.lo < 0.0 && !y.is_whole_point() {
            // The exponent is whole, but may be odd or even.
            let step = smooth(site, Function::Powf, [x.abs(), y]);
            let either = |value: Interval| Interval::symmetric(value.magnitude());
            return Ok(Step::exact(either(step.image), step.slopes.map(either)));
        }
        let mut step = smooth(site, Function::Powf, [x, y]);
        if beyond {
            step.slopes[0] = step.slopes[0].hull(Interval::ZERO);
        }
        if x.lo >= 0.0 && x.lo <= base.error.0 {
            step.modulus = power_modulus(base.error, x, y) + exponent.error * step.slopes[1].magnitude();
        }
        Ok(step)
    }

    fn angle(&self, site: &Site) -> Result<Step, Flaw> {
        let [y, x, _] = site.operands;
        if !y.range.is_finite() || !x.range.is_finite() {
            return Err(site.fault(FaultKind::Overflow, y.range));
        }
        let mut step = smooth(site, Function::Atan2, [y.range, x.range]);
        if y.range.contains(0.0) && x.range.lo <= 0.0 {
            // Slopes say nothing about a path through the origin, such as one along an axis.
            let is_steady = |operand: &Enclosure| operand.error.0 == 0.0 || operand.mixed.keeps_sign();
            let is_steady_at_origin =
                is_steady(y) && is_steady(x) && !self.sign_may_flip(site.facts.operands[1]);
            if self.sign_may_flip(site.facts.operands[0]) {
                step = Step::jump(step.image, Upper(PI.next_up()) * 2.0);
            } else if x.range.hi >= 0.0 && !is_steady_at_origin {
                step = Step::jump(step.image, Upper(PI.next_up()));
            }
        }
        Ok(step)
    }
}

/// A function with no jump between the real and the computed arguments.
fn smooth(site: &Site, function: Function, [x, y]: [Interval; 2]) -> Step {
    let image = x.apply_with(function, y);
    if site.operands[0].error.0 == 0.0 && site.operands[1].error.0 == 0.0 {
        return Step::exact(image, FLAT);
    }
    let [first, second] = x.gradient(function, y, image);
    Step::exact(image, [first, second, Interval::ZERO])
}

/// The most that `exp(k t)` moves, for `0 < k <= 1` and `t <= highest`, when the error of `t` is mostly a share `r`.
///
/// That error is largest where the slope is least. Below zero, it moves the result by at most
/// `r |k t| exp(-|k t| (1 - r)) exp(absolute)`, and `s exp(-s)` is at most `1 / e`.
fn exponential_modulus(error: Mixed, highest: f64, steepest: f64) -> Upper {
    if error.absolute.0 > 0.01 || error.relative.0 >= 1.0 {
        return Upper::INFINITY;
    }
    let (below, above) = (Upper(0.372) / -add_up(error.relative.0, -1.0), Upper(highest.max(0.0)) * steepest);
    error.relative * below.max(above) + error.absolute * steepest
}

/// The most that a cube root moves when its argument moves by `error`: 2^(2/3) * cbrt(error), across zero.
pub(super) fn cbrt_modulus(error: Upper) -> Upper {
    Upper(Interval::new(0.0, error.0).apply(Function::Cbrt).hi) * 1.6
}

/// The most that `x^y` moves when `x >= 0` moves by `error`.
pub(super) fn power_modulus(error: Upper, x: Interval, y: Interval) -> Upper {
    if y.lo <= 0.0 || error.0 > 1.0 {
        return Upper::INFINITY;
    }
    let power =
        |base: f64, exponent: Interval| Upper(Interval::point(base).apply_with(Function::Powf, exponent).hi);
    // Up to the exponent 1 a power is concave, and so subadditive. From there on its slope is bounded.
    let concave = if y.lo < 1.0 { power(error.0, Interval::point(y.lo)) } else { Upper::ZERO };
    if y.hi < 1.0 {
        return concave;
    }
    concave.max(error * y.hi * power(x.hi.max(1.0), Interval::point(y.hi) - Interval::ONE))
}
