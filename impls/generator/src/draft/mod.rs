//! A kernel under construction: its steps, and what each is meant to be over the reals.
//!
//! Every step has an *ideal* value: its operation, without rounding, on the ideal values of its operands. A
//! [`Claim`] replaces that value with one nearby, and the proof charges the difference. A recipe must make the
//! ideal value of its result the function itself, whichever way each counter and comparison falls.

mod finish;
mod periodic;
mod polynomial;

use std::collections::BTreeMap;

use inari::Interval;
use optuner_impls::Precision;
use optuner_impls::routine::{Binary, Comparison, Op, Routine, Table, Unary, Value};

pub use finish::together;
pub use periodic::{Periodic, Reduced, Reduction};
pub use polynomial::{Fit, Goal, Scheme};

use crate::floats::{exponent, from_bits, power, to_bits};
use crate::target::Target;
use crate::wide::Wide;

/// A real number, to about twice the precision of `f64`.
#[derive(Clone, Copy)]
pub struct Exact {
    pub head: f64,
    pub tail: Interval,
}

impl From<&Wide> for Exact {
    fn from(value: &Wide) -> Self {
        let head = value.to_f64();
        Self { head, tail: (value - head).to_interval() }
    }
}

/// The step is a polynomial or a quotient of two in `argument`, and stands for `target` there.
pub struct Approximation {
    pub argument: Value,
    /// A step whose ideal value is the square of the argument's, without being computed from it.
    pub square: Option<Value>,
    pub target: Target,
    /// The proof fails if the ideal argument can leave this.
    pub domain: [f64; 2],
}

pub enum Claim {
    /// A constant stands for this number.
    Constant(Exact),
    /// A table's entry stands for the number at the same index.
    Entries(Vec<Exact>),
    Approximates(Approximation),
    /// The step is the last of [`Draft::chord_logarithm`], and stands for `2^bits * log2(x)`.
    Chord {
        bits: u32,
    },
    /// The step is the reduced argument plus `k * tail`. The last one stands for the reduced argument alone.
    Remainder {
        tail: Interval,
        last: bool,
    },
}

/// Exact steps that `finish` puts around the proved ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    None,
    /// The steps see `|x|`.
    Even,
    /// The steps see `|x|`, and the result takes the sign of `x`.
    Odd,
    /// The steps see `-x`.
    Mirrored,
}

/// How the proof groups arguments by their power of two, or by their period. It affects tightness only.
#[derive(Clone, Copy)]
pub struct Grain {
    /// Exponents in this closed range are taken one at a time.
    pub singles: [i32; 2],
    /// Beyond them, each group reaches this many times further than the last.
    pub growth: i32,
}

impl Grain {
    pub const FINE: Self = Self { singles: [-4, 4], growth: 2 };
    pub const COARSE: Self = Self { singles: [0, 0], growth: i32::MAX };
}

pub struct Draft {
    pub precision: Precision,
    /// Coefficients to spend on this kernel's fits.
    pub terms: usize,
    pub scheme: Scheme,
    /// The largest magnitude of an argument.
    pub widest: f64,
    pub routine: Routine,
    pub claims: BTreeMap<Value, Claim>,
    pub tables: Vec<Table>,
    pub periodic: Option<Periodic>,
    pub symmetry: Symmetry,
    pub grain: Grain,
    /// The largest error of a fit, unproved: it only decides which kernels are worth proving.
    pub fit_error: f64,
    /// The most coefficients that are evaluated in one go.
    pub longest: usize,
}

/// A step, a number that is exact in the kernel's precision, or a real number to be rounded.
pub trait Operand {
    fn step(self, draft: &mut Draft) -> Value;
}

impl Operand for Value {
    fn step(self, _: &mut Draft) -> Value {
        self
    }
}

impl Operand for f64 {
    fn step(self, draft: &mut Draft) -> Value {
        assert_eq!(draft.precision.round(self), self, "a constant must be exact");
        draft.push(Op::Constant(self))
    }
}

impl Operand for &Wide {
    fn step(self, draft: &mut Draft) -> Value {
        let constant = draft.precision.round(self.to_f64()).step(draft);
        draft.claim(constant, Claim::Constant(self.into()))
    }
}

macro_rules! binary {
    ($($method:ident $operation:ident)*) => {$(
        pub fn $method(&mut self, a: impl Operand, b: impl Operand) -> Value {
            let op = Op::Binary(Binary::$operation, a.step(self), b.step(self));
            self.push(op)
        }
    )*};
}

impl Draft {
    pub const INPUT: Value = Value(0);

    pub fn new(precision: Precision, terms: usize, scheme: Scheme, widest: f64) -> Self {
        let mut routine = Routine::default();
        routine.input(precision);
        Self {
            precision,
            terms,
            scheme,
            widest,
            routine,
            claims: BTreeMap::new(),
            tables: Vec::new(),
            periodic: None,
            symmetry: Symmetry::None,
            grain: Grain::FINE,
            fit_error: 0.0,
            longest: 0,
        }
    }

    pub fn push(&mut self, op: Op) -> Value {
        self.routine.push(op, self.precision)
    }

    fn claim(&mut self, value: Value, claim: Claim) -> Value {
        assert!(self.claims.insert(value, claim).is_none(), "a step has one claim at most");
        value
    }

    binary!(add Add sub Sub mul Mul div Div min Min max Max);

    pub fn mul_add(&mut self, a: impl Operand, b: impl Operand, c: impl Operand) -> Value {
        let op = Op::MulAdd(a.step(self), b.step(self), c.step(self));
        self.push(op)
    }

    pub fn unary(&mut self, operation: Unary, a: Value) -> Value {
        self.push(Op::Unary(operation, a))
    }

    pub fn less(&mut self, a: impl Operand, b: impl Operand) -> Value {
        let op = Op::Compare(Comparison::Less, a.step(self), b.step(self));
        self.push(op)
    }

    pub fn select(&mut self, mask: Value, set: impl Operand, clear: impl Operand) -> Value {
        let op = Op::Select(mask, set.step(self), clear.step(self));
        self.push(op)
    }

    /// What a step computes for one argument, before any [`Symmetry`].
    pub fn computed(&self, step: Value, x: f64, fused: bool) -> f64 {
        let routine = Routine { outputs: vec![step], ..self.routine.clone() };
        routine.evaluate(x, fused, |name| self.table(name)).expect("a draft has only the steps of kernels")
    }

    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|table| table.name == name)
    }

    /// A constant that stands for `exact`, and that cancels `step` exactly at zero.
    pub fn cancelling(&mut self, step: Value, exact: &Wide) -> Value {
        let constant = self.computed(step, 0.0, false).abs().step(self);
        self.claim(constant, Claim::Constant(exact.into()))
    }

    /// A counter that holds an integer next to `a * factor`.
    pub fn nearest(&mut self, a: Value, factor: f64) -> Value {
        self.mul_add(a, self.precision.round(factor), self.precision.counter_offset())
    }

    /// The integer that a counter from [`Self::nearest`] holds.
    pub fn integer(&mut self, counter: Value) -> Value {
        self.sub(counter, self.precision.counter_offset())
    }

    pub fn negated_counter(&mut self, counter: Value) -> Value {
        self.sub(2.0 * self.precision.counter_offset(), counter)
    }

    /// `value * 2^counter`, which must be normal, as `value` must.
    pub fn times_power_of_two(&mut self, value: impl Operand, counter: Value) -> Value {
        let value = value.step(self);
        self.push(Op::ShiftAdd { value, counter, by: self.precision.fraction_bits() })
    }

    /// The entry at the counter, which stands for the real number given.
    pub fn look_up(&mut self, name: &str, values: &[Wide], counter: Value) -> Value {
        let entries = values.iter().map(|value| self.precision.round(value.to_f64())).collect();
        let entry = self.entry(name, entries, counter);
        self.claim(entry, Claim::Entries(values.iter().map(Exact::from).collect()))
    }

    /// `2^(counter / size)`, which must be normal.
    pub fn fractional_power_of_two(&mut self, counter: Value, size: usize) -> Value {
        let (precision, values) = (self.precision, roots_of_two(size));
        let by = precision.fraction_bits() - size.ilog2();
        // The shift adds the index to the fraction as well, so each entry has it taken off beforehand.
        let entries = values.iter().zip(0..).map(|(value, j)| {
            from_bits(to_bits(precision.round(value.to_f64()), precision) - (j << by), precision)
        });
        let value = self.entry("EXP2", entries.collect(), counter);
        let scaled = self.push(Op::ShiftAdd { value, counter, by });
        self.claim(scaled, Claim::Entries(values.iter().map(Exact::from).collect()))
    }

    /// The same with no table: the counter's residue becomes the fraction, which follows the chords of the curve.
    pub fn chord_power_of_two(&mut self, counter: Value, size: usize) -> Value {
        // Moving the chords by 0.0437 of an octave balances their relative error.
        let value = self.precision.round(1.0 - 0.0437 / 2.0).step(self);
        let scaled =
            self.push(Op::ShiftAdd { value, counter, by: self.precision.fraction_bits() - size.ilog2() });
        self.claim(scaled, Claim::Entries(roots_of_two(size).iter().map(Exact::from).collect()))
    }

    /// The argument's bits, less those of one, as an integer: `log2(x)` along its chords, times the number returned.
    pub fn chord_logarithm(&mut self) -> (Value, f64) {
        let (precision, fraction_bits) = (self.precision, self.precision.fraction_bits());
        // Dropping as many bits as the exponent has leaves an integer that fits in a fraction.
        let by = exponent(precision.max_finite()).ilog2() + 2;
        let (counter, whole) =
            (self.push(Op::Leading { value: Self::INPUT, from: 0.0, by }), power(fraction_bits as i32));
        let value = whole.step(self);
        let biased = self.push(Op::ShiftAdd { value, counter, by: 0 });
        let (chord, bits) =
            (self.sub(biased, whole + (to_bits(1.0, precision) >> by) as f64), fraction_bits - by);
        (self.claim(chord, Claim::Chord { bits }), power(bits as i32))
    }

    /// The entry at the counter, taken as exact.
    pub fn entry(&mut self, name: &str, entries: Vec<f64>, counter: Value) -> Value {
        let name = format!("{name}_{}_{}", entries.len(), self.precision.name().to_uppercase());
        self.tables.push(Table { name: name.clone(), precision: self.precision, entries });
        self.push(Op::Lookup { table: name, counter })
    }
}

fn roots_of_two(size: usize) -> Vec<Wide> {
    (0..size).map(|j| (Wide::ln_2() * (j as f64 / size as f64)).exp()).collect()
}
