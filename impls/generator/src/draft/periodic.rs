//! Range reduction by a period: `x = k * period + remainder`.

use inari::Interval;
use optuner_impls::Precision;
use optuner_impls::routine::Value;

use super::{Claim, Draft, Grain};
use crate::floats::{add_up, between, digits, exponent, mul_up, power};
use crate::wide::Wide;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reduction {
    /// `x / period - k`. The cheapest, but its error grows as `x` does.
    Scaled,
    /// `x - k * period`, the period being split into this many constants. All products but the last are exact.
    Split(usize),
}

impl Reduction {
    /// Whether the error stays near one rounding of the result, however large the argument.
    pub fn is_precise(self) -> bool {
        matches!(self, Self::Split(2..))
    }
    pub fn label(self) -> String {
        match self {
            Self::Scaled => "scaled".to_owned(),
            Self::Split(parts) => format!("split{parts}"),
        }
    }
}

/// What the proof knows of the reduction.
pub struct Periodic {
    /// The step that holds `k`.
    pub counter: Value,
    pub period: Wide,
    /// What one unit of the reduced argument is, in units of `x`.
    pub unit: Wide,
    /// Later steps read `k` modulo this, and may scale by two to the power of the quotient.
    pub cycle: usize,
}

impl Periodic {
    /// Bounds `|x / period - k|` for `|x| <= widest`.
    ///
    /// `k` is the integer nearest to `x * inverse`, rounded or not, so they differ by one half plus the errors
    /// of the inverse and of that product. The last term covers a product that underflows.
    pub fn reach(&self, widest: f64, precision: Precision) -> f64 {
        let inverse = precision.round(self.period.recip().to_f64());
        let product = mul_up(widest, inverse);
        assert!(product < precision.counter_offset() / 4.0, "the counter must not leave its binade");
        let misfit = mul_up(widest, (self.period.recip() - inverse).to_interval().mag());
        add_up(
            add_up(0.5, misfit),
            add_up(mul_up(product, precision.unit_roundoff()), precision.min_normal()),
        )
    }

    /// Encloses the reduced argument for `|x| <= widest`.
    pub fn remainders(&self, widest: f64, precision: Precision) -> Interval {
        let reach = self.reach(widest, precision);
        between(-reach, reach) * (&self.period / &self.unit).to_interval()
    }
}

pub struct Reduced {
    pub counter: Value,
    pub r: Value,
    /// `x = k * period + unit * r`.
    pub unit: Wide,
    /// A little more than `r` covers.
    pub domain: [f64; 2],
}

impl Draft {
    pub fn reduce(&mut self, reduction: Reduction, period: Wide, cycle: usize) -> Reduced {
        let (x, inverse) = (Self::INPUT, period.recip());
        let counter = self.nearest(x, inverse.to_f64());
        let (r, unit) = match reduction {
            Reduction::Scaled => {
                let minus_k = self.sub(self.precision.counter_offset(), counter);
                let r = self.mul_add(x, &inverse, minus_k);
                (self.claim(r, Claim::Remainder { tail: between(0.0, 0.0), last: true }), period.clone())
            }
            Reduction::Split(parts) => (self.subtract_parts(counter, &period, parts), 1.0.into()),
        };
        let periodic = Periodic { counter, period, unit: unit.clone(), cycle };
        let most = periodic.remainders(self.widest, self.precision).sup() * 1.0001;
        self.periodic = Some(periodic);
        self.grain = Grain::COARSE;
        Reduced { counter, r, unit, domain: [-most, most] }
    }

    fn subtract_parts(&mut self, counter: Value, period: &Wide, parts: usize) -> Value {
        let k = self.integer(counter);
        let kept = digits(self.precision) - exponent(self.widest / period.to_f64() + 1.0) - 1;
        let (mut r, mut tail) = (Self::INPUT, period.clone());
        for index in 1..=parts {
            let (whole, last) = (tail.to_f64(), index == parts);
            let step = power(exponent(whole) + 1 - kept);
            let part = if last { self.precision.round(whole) } else { (whole / step).round() * step };
            tail = tail - part;
            r = self.mul_add(k, -part, r);
            self.claim(r, Claim::Remainder { tail: tail.to_interval(), last });
        }
        r
    }
}
