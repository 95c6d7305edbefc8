//! What the analysis may assume about the implementation of one site.

use optuner_impls::routine::Callee;
use optuner_impls::{ErrorBound, Implementation};

use crate::interval::{Interval, Upper, add_up, mul_up, rounding_error};
use crate::ir::{Function, Precision};

/// Error bounds that all hold where the arguments are in `domain` and `|f|` is at most `max_result`.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub domain: [Interval; 2],
    pub max_result: f64,
    pub errors: Vec<ErrorBound>,
}

impl Piece {
    /// For a function of one argument, with no limit on the result.
    pub fn on(domain: Interval, errors: Vec<ErrorBound>) -> Self {
        Self { domain: [domain, Interval::ENTIRE], max_result: f64::INFINITY, errors }
    }

    pub fn covers(&self, arguments: &[Interval; 2], image: Interval) -> bool {
        self.domain[0].encloses(arguments[0])
            && self.domain[1].encloses(arguments[1])
            && image.magnitude() <= self.max_result
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Guarantee {
    pub pieces: Vec<Piece>,
    /// Results never leave this.
    pub limits: Interval,
    /// Results keep to [`sign_limits`].
    pub keeps_signs: bool,
    /// A first argument above this may give infinity, whatever the pieces say.
    pub infinite_above: f64,
    /// Each `epsilon` is a count of ulps, so the power-of-two model applies.
    pub in_ulps: bool,
}

/// What a [`Guarantee`] says about one box.
pub struct Promise {
    /// Encloses the computed result.
    pub range: Interval,
    pub error: Upper,
    /// The bound that is tightest for the smallest results.
    pub near_zero: ErrorBound,
}

impl Guarantee {
    pub fn new(pieces: Vec<Piece>, keeps_signs: bool) -> Self {
        Self { pieces, limits: Interval::ENTIRE, keeps_signs, infinite_above: f64::INFINITY, in_ulps: false }
    }

    /// Of a row of the database, or of the user's.
    pub fn of(implementation: &Implementation) -> Self {
        let Implementation { function, precision, callee, specs, .. } = implementation;
        let is_library = matches!(callee, Callee::Std(_) | Callee::Libm(_) | Callee::CorrectlyRounded(_));
        // C's Annex F fixes a library's results at infinity.
        let end = |end: f64| {
            if is_library && end.abs() == precision.max_finite() { end * f64::INFINITY } else { end }
        };
        let pieces = specs.iter().map(|spec| {
            let domain = Interval::new(end(spec.domain[0]), end(spec.domain[1]));
            Piece {
                domain: [domain, if function.arity() == 2 { domain } else { Interval::ENTIRE }],
                max_result: spec.max_result.unwrap_or(f64::INFINITY),
                errors: spec.errors.clone(),
            }
        });
        let bounded = is_library && matches!(function, Function::Sin | Function::Cos | Function::Tanh);
        let by_formula = matches!(callee, Callee::Std(Function::Asinh | Function::Acosh | Function::Atanh));
        Self {
            limits: if bounded { Interval::symmetric(1.0) } else { Interval::ENTIRE },
            in_ulps: is_library && !by_formula,
            ..Self::new(pieces.collect(), !matches!(callee, Callee::User(_)))
        }
    }

    /// Drops what it says about values of this argument outside `domain`.
    pub fn restrict(&mut self, argument: usize, domain: Interval) {
        self.pieces.retain(|piece| piece.domain[argument].intersection(domain).is_some());
        self.pieces
            .iter_mut()
            .for_each(|piece| piece.domain[argument] = piece.domain[argument].clamped(domain));
    }

    /// The bounds that hold on these arguments, whose exact results lie in `image`.
    pub fn errors(&self, arguments: &[Interval; 2], image: Interval) -> Vec<ErrorBound> {
        let covering = self.pieces.iter().filter(|piece| piece.covers(arguments, image));
        covering.flat_map(|piece| piece.errors.iter().copied()).collect()
    }

    /// `None` if no piece covers the arguments.
    pub fn promise(
        &self,
        function: Function,
        precision: Precision,
        arguments: &[Interval; 2],
        image: Interval,
    ) -> Option<Promise> {
        let (least, most) = (image.mignitude(), image.magnitude());
        let (mut range, mut error, mut near_zero) = (Interval::ENTIRE, Upper::INFINITY, None::<ErrorBound>);
        for piece in self.pieces.as_slice() {
            if !piece.covers(arguments, image) {
                continue;
            }
            for bound in piece.errors.as_slice() {
                let at = |size: f64| add_up(mul_up(bound.epsilon, size), bound.delta);
                let worst = at(most);
                // `y - epsilon * |y|` rises with `y` only while epsilon is below 1.
                let at_end = |end: f64| if bound.epsilon < 1.0 { at(end.abs()) } else { worst };
                range.lo = range.lo.max(-add_up(-image.lo, at_end(image.lo)));
                range.hi = range.hi.min(add_up(image.hi, at_end(image.hi)));
                error = error.min(Upper(worst));
                if self.in_ulps {
                    let half_ulps = bound.epsilon / precision.unit_roundoff();
                    error = error.min(rounding_error(most, precision) * half_ulps + Upper(bound.delta));
                }
                let key = |bound: &ErrorBound| (bound.epsilon * least + bound.delta, bound.epsilon);
                if near_zero.is_none_or(|best| key(bound) < key(&best)) {
                    near_zero = Some(*bound);
                }
            }
        }
        let near_zero = near_zero?;
        if arguments[0].hi > self.infinite_above {
            range.hi = f64::INFINITY;
        }
        // A result past the largest float is that float or infinity.
        range = Interval::new(precision.round_down(range.lo), precision.round_up(range.hi));
        range = range.clamped(self.limits);
        if self.keeps_signs {
            range = range.clamped(sign_limits(function, arguments[0]));
        }
        Some(Promise { range, error: if range.is_finite() { error } else { Upper::INFINITY }, near_zero })
    }
}

/// The signs that users rely on, for a first argument in `x`.
pub fn sign_limits(function: Function, x: Interval) -> Interval {
    use Function::*;
    let root = match function {
        Exp | Exp2 | Cosh | Acos | Acosh | Hypot => return Interval::NON_NEGATIVE,
        Powf if x.lo >= 0.0 => return Interval::NON_NEGATIVE,
        Sin | Cos | Tan | Powf | Atan2 => return Interval::ENTIRE,
        Ln | Log2 | Log10 => 1.0,
        ExpM1 | Ln1p | Cbrt | Atan | Asin | Sinh | Tanh | Asinh | Atanh => 0.0,
    };
    if x.lo >= root {
        Interval::NON_NEGATIVE
    } else if x.hi <= root {
        Interval::NON_POSITIVE
    } else {
        Interval::ENTIRE
    }
}
