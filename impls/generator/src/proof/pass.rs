//! One pass over a kernel's steps, for every argument of a cell at once.

use std::collections::BTreeMap;

use inari::Interval;
use optuner_impls::routine::{Binary, Comparison, Op, Unary, Value};

use super::approximation::Certificate;
use super::cells::{Cell, Kind};
use super::number::{Arithmetic, Number};
use crate::draft::{Approximation, Claim, Draft, Exact};
use crate::floats::{add_up, between, exponent, from_bits, mul_up, point, power, to_bits, widened};

/// What is known of a step.
#[derive(Clone, Copy, Debug)]
pub enum Fact {
    Number(Number),
    Counter(Counter),
    Mask(bool),
    /// Nothing, except that the ideal value has at least this magnitude.
    Unknown(f64),
}

/// The integer that a counter holds.
#[derive(Clone, Copy, Debug)]
pub struct Counter {
    /// The integer, or its residue if there is a modulus.
    offset: i64,
    modulus: Option<i64>,
    /// If given, the integer is `offset + order * e * modulus`, with `2^e` the cell's scale.
    order: Option<i32>,
    /// `None` for a counter from `Leading`, which is not a meaningful float.
    range: Option<Interval>,
}

impl Counter {
    fn known(k: i64) -> Self {
        Self { offset: k, modulus: None, order: Some(0), range: Some(point(k as f64)) }
    }

    fn negated(self) -> Option<Self> {
        Some(Self { offset: -self.offset, order: Some(-self.order?), range: Some(-self.range?), ..self })
    }

    fn modulo(self, size: usize) -> Option<usize> {
        let size = size as i64;
        self.modulus.is_none_or(|modulus| modulus % size == 0).then(|| self.offset.rem_euclid(size) as usize)
    }
}

/// The result of the kernel, for each way that its comparisons and counters can fall in the cell.
pub fn results(draft: &Draft, certificates: &BTreeMap<Value, Certificate>, cell: &Cell) -> Vec<Fact> {
    let arithmetic = Arithmetic { precision: draft.precision, exponents: cell.exponents };
    let facts = Vec::with_capacity(draft.routine.steps.len());
    let mut pass = Pass { draft, certificates, cell, arithmetic, facts, path: Vec::new(), taken: 0 };
    let mut results = Vec::new();
    loop {
        for position in 0..draft.routine.steps.len() {
            let fact = pass.step(Value(position as u32)).unwrap_or(Fact::Unknown(0.0));
            pass.facts.push(fact);
        }
        results.push(pass.facts[draft.routine.outputs[0].index()]);
        let Some(fork) = pass.path.iter().rposition(|&second| !second) else { return results };
        pass.path.truncate(fork);
        pass.path.push(true);
        pass.facts.clear();
        pass.taken = 0;
    }
}

struct Pass<'a> {
    draft: &'a Draft,
    certificates: &'a BTreeMap<Value, Certificate>,
    cell: &'a Cell,
    arithmetic: Arithmetic,
    facts: Vec<Fact>,
    /// For each fork, whether to take its second branch.
    path: Vec<bool>,
    taken: usize,
}

impl Pass<'_> {
    /// `None` if nothing can be said on a cell of this size.
    fn step(&mut self, step: Value) -> Option<Fact> {
        let (draft, arithmetic) = (self.draft, self.arithmetic);
        let (offset, claim) = (draft.precision.counter_offset(), draft.claims.get(&step));
        let number = match draft.routine.steps[step.index()].op {
            _ if let Some(&Claim::Chord { bits }) = claim => self.chord(bits)?,
            Op::Input(_) => self.cell.argument(),
            Op::Constant(value) => match claim {
                Some(Claim::Constant(exact)) => standing_for(value, exact),
                _ => Number::constant(value),
            },
            Op::Unary(Unary::Neg, a) => self.number(a)?.negated(),
            Op::Unary(Unary::Abs, a) => self.number(a)?.abs(),
            Op::Unary(Unary::Sqrt, a) => arithmetic.sqrt(self.number(a)?)?,
            Op::Binary(Binary::Sub, a, b) => match (self.facts[a.index()], self.facts[b.index()]) {
                (Fact::Counter(k), _) if self.is(b, offset) => Number::integer(k.range?),
                (_, Fact::Counter(k)) if self.is(a, offset) => Number::integer(-k.range?),
                (_, Fact::Counter(k)) if self.is(a, 2.0 * offset) => return k.negated().map(Fact::Counter),
                _ => arithmetic.add(self.number(a)?, self.number(b)?.negated(), None)?,
            },
            Op::Binary(operation, a, b) => {
                return self.binary(step, operation, self.number(a)?, self.number(b)?);
            }
            Op::MulAdd(a, b, c) if self.is(c, offset) => return self.nearest(step, a, b).map(Fact::Counter),
            Op::MulAdd(a, b, c) => {
                self.sum(arithmetic.mul(self.number(a)?, self.number(b)?)?, self.number(c)?, claim)?
            }
            Op::Compare(Comparison::Less, a, b) => {
                let [a, b] = arithmetic.aligned(self.number(a)?, self.number(b)?).map(Number::computed);
                let (surely, possibly) = (a.sup() < b.inf(), a.inf() < b.sup());
                return Some(Fact::Mask(self.fork(surely.into(), possibly.into())? == 1));
            }
            Op::Select(mask, set, clear) => {
                let Fact::Mask(mask) = self.facts[mask.index()] else { return None };
                self.number(if mask { set } else { clear })?
            }
            Op::Lookup { ref table, counter } => {
                let entries = &draft.table(table)?.entries;
                let index = self.counter(counter)?.modulo(entries.len())?;
                match claim {
                    Some(Claim::Entries(exact)) => standing_for(entries[index], &exact[index]),
                    _ => Number::constant(entries[index]),
                }
            }
            Op::ShiftAdd { value, counter, by } => {
                self.shift_add(self.number(value)?, self.counter(counter)?, by, claim)?
            }
            Op::FlipSign { value, counter, bit } => {
                let flipped = self.counter(counter)?.modulo(2 << bit)? >> bit == 1;
                if flipped { self.number(value)?.negated() } else { self.number(value)? }
            }
            Op::Mantissa { value, from } => {
                // The two halves of the split fork separately, so only an exact argument is refined to agreement.
                let (mut mantissa, binade) = (self.number(value)?, self.binade(value, from)?);
                mantissa.order = 0;
                mantissa.scaled([-binade; 2])
            }
            Op::Exponent { value, from } => {
                let binade = self.binade(value, from)?;
                let [least, most] =
                    arithmetic.powers(self.number(value)?.order).map(|e| f64::from(e + binade));
                Number::integer(between(least, most))
            }
            Op::Leading { value, from, by } => return self.leading(value, from, by).map(Fact::Counter),
            ref other => panic!("the proof has no rule for {other:?}"),
        };
        self.claimed(step, number)
    }

    fn binary(&self, step: Value, operation: Binary, a: Number, b: Number) -> Option<Fact> {
        let arithmetic = self.arithmetic;
        let number = match operation {
            Binary::Add => arithmetic.add(a, b, None)?,
            Binary::Mul => arithmetic.mul(a, b)?,
            Binary::Min => arithmetic.min(a, b),
            Binary::Max => arithmetic.min(a.negated(), b.negated()).negated(),
            Binary::Div => match arithmetic.div(a, b) {
                Some(quotient) => quotient,
                None if self.draft.claims.contains_key(&step) => return None,
                None => {
                    let [a, b] = arithmetic.aligned(a, b);
                    let least = point(a.ideal.mig()) / between(0.0, b.ideal.mag());
                    return (!least.is_empty()).then(|| Fact::Unknown(least.inf()));
                }
            },
            other => panic!("the proof has no rule for {other:?}"),
        };
        self.claimed(step, number)
    }

    fn claimed(&self, step: Value, number: Number) -> Option<Fact> {
        Some(Fact::Number(match self.draft.claims.get(&step) {
            Some(Claim::Approximates(claim)) => {
                self.approximation(number, claim, &self.certificates[&step])?
            }
            _ => number,
        }))
    }

    fn approximation(&self, fit: Number, claim: &Approximation, certificate: &Certificate) -> Option<Number> {
        let argument = self.number(claim.argument)?;
        let enclosure = certificate.over(self.arithmetic.reordered(argument, 0).ideal)?;
        let (factor, order) =
            if certificate.vanishes { (argument.ideal, argument.order) } else { (point(1.0), 0) };
        let fit = self.arithmetic.reordered(fit, order);
        let absolute = if order == 0 { enclosure.absolute } else { f64::INFINITY };
        let distance = mul_up(enclosure.error, factor.mag()).min(absolute);
        let ideal = (enclosure.target * factor).intersection(widened(fit.ideal, distance));
        assert!(!ideal.is_empty(), "two enclosures of one number must meet");
        distance.is_finite().then(|| fit.restated(ideal, distance))
    }

    /// Intervals cannot see that `x` and `k * period` cancel, so the reduction says what is left.
    fn sum(&self, product: Number, addend: Number, claim: Option<&Claim>) -> Option<Number> {
        let (Some(&Claim::Remainder { tail, last }), Kind::Remainder { k, .. }) = (claim, self.cell.kind)
        else {
            return self.arithmetic.add(product, addend, None);
        };
        let (r, excess) = (self.cell.interval(), k * tail);
        let sum = self.arithmetic.add(product, addend, Some(r + excess))?;
        Some(if last { sum.restated(r, excess.mag()) } else { sum })
    }

    fn nearest(&mut self, step: Value, a: Value, b: Value) -> Option<Counter> {
        if let Some(periodic) = self.draft.periodic.as_ref().filter(|periodic| periodic.counter == step) {
            return Some(match (self.cell.kind, self.cell.plain_exponent()) {
                (Kind::Argument, _) => Counter::known(0),
                (Kind::Remainder { k, .. }, Some(_)) => Counter::known(k.inf() as i64),
                (Kind::Remainder { residue, k, .. }, None) => Counter {
                    offset: residue,
                    modulus: Some(periodic.cycle as i64),
                    order: Some(1),
                    range: Some(k),
                },
            });
        }
        let product = self.arithmetic.mul(self.number(a)?, self.number(b)?)?;
        let near = widened(self.arithmetic.reordered(product, 0).computed(), 0.5);
        if near.mag() >= self.draft.precision.counter_offset() / 4.0 {
            return None;
        }
        self.fork(near.inf().ceil() as i64, near.sup().floor() as i64).map(Counter::known)
    }

    /// The counter's quotient by `size` lands in the exponent, and its residue in the fraction.
    fn shift_add(&self, value: Number, counter: Counter, by: u32, claim: Option<&Claim>) -> Option<Number> {
        let precision = self.draft.precision;
        // The shift must drop the bits of the counter's offset.
        if by < 13 {
            return None;
        }
        let size = 1 << (precision.fraction_bits() - by);
        let order = counter.order.filter(|_| counter.modulus.is_none_or(|modulus| modulus == size))?;
        let residue = counter.offset.rem_euclid(size);
        let unscaled = match claim {
            Some(Claim::Entries(exact)) => {
                let bits = to_bits(value.value()?, precision) + (residue << by);
                standing_for(from_bits(bits, precision), &exact[residue as usize])
            }
            _ => Some(value).filter(|_| residue == 0)?,
        };
        let mut scaled = unscaled.scaled([counter.offset.div_euclid(size) as i32; 2]);
        scaled.order += order;
        (self.arithmetic.is_normal(unscaled) && self.arithmetic.is_normal(scaled)).then_some(scaled)
    }

    /// For `x = m * 2^e` with `m` in [1, 2), the steps give `2^bits * (e + m - 1)`, rounded down to an integer.
    fn chord(&self, bits: u32) -> Option<Number> {
        /// `log2(m) - (m - 1)` is concave and zero at both ends. Its peak, at `m = 1 / ln 2`, is 0.0860713...
        const SAG: f64 = 0.086072;
        let x = self.number(Draft::INPUT).filter(|&x| self.arithmetic.is_normal(x))?;
        let [least, most] = self.arithmetic.powers(x.order).map(f64::from);
        let (logarithm, unit) = (x.ideal.log2() + between(least, most), power(bits as i32));
        let signs = [logarithm.inf() < 0.0, logarithm.sup() > 0.0];
        (x.ideal.inf() > 0.0).then(|| Number::near(logarithm * point(unit), add_up(SAG * unit, 1.0), signs))
    }

    /// The `e` with `from * 2^e <= value < from * 2^(e + 1)`, for the value without its scale.
    fn binade(&mut self, value: Value, from: f64) -> Option<i32> {
        let binade = |x: f64| exponent(x) + i32::from(x >= 2.0 * from * power(exponent(x)));
        let [least, most] = self.positive_ends(value)?.map(binade);
        self.fork(least.into(), most.into()).map(|binade| binade as i32)
    }

    fn leading(&mut self, value: Value, from: f64, by: u32) -> Option<Counter> {
        let precision = self.draft.precision;
        let [least, most] =
            self.positive_ends(value)?.map(|x| (to_bits(x, precision) - to_bits(from, precision)) >> by);
        // A scale changes only the bits that come from the exponent. Without one, an unsigned shift differs from
        // this signed one only above the bits that come from the whole float.
        let kept = (precision.fraction_bits() + if self.number(value)?.order == 0 { 8 } else { 0 })
            .checked_sub(by)?;
        Some(Counter { offset: self.fork(least, most)?, modulus: Some(1 << kept), order: None, range: None })
    }

    /// The least and greatest floats that a positive normal step can be, without its scale.
    fn positive_ends(&self, value: Value) -> Option<[f64; 2]> {
        let (number, precision) = (self.number(value)?, self.draft.precision);
        let ends =
            [precision.round_up(number.computed().inf()), precision.round_down(number.computed().sup())];
        let usable = precision.min_normal() <= ends[0] && number.computed().sup() <= precision.max_finite();
        (usable && self.arithmetic.is_normal(number)).then_some(ends)
    }

    /// One of at most two neighbouring integers. The other gets a pass of its own.
    fn fork(&mut self, least: i64, most: i64) -> Option<i64> {
        if most != least + 1 {
            return (most == least).then_some(least);
        }
        if self.taken == self.path.len() {
            self.path.push(false);
        }
        self.taken += 1;
        Some(least + i64::from(self.path[self.taken - 1]))
    }

    fn is(&self, value: Value, constant: f64) -> bool {
        matches!(self.draft.routine.steps[value.index()].op, Op::Constant(found) if found == constant)
    }

    fn number(&self, value: Value) -> Option<Number> {
        if let Fact::Number(number) = self.facts[value.index()] { Some(number) } else { None }
    }

    fn counter(&self, value: Value) -> Option<Counter> {
        if let Fact::Counter(counter) = self.facts[value.index()] { Some(counter) } else { None }
    }
}

fn standing_for(value: f64, exact: &Exact) -> Number {
    let distance = (point(exact.head) - point(value) + exact.tail).mag();
    Number::constant(value).restated(point(exact.head) + exact.tail, distance)
}
