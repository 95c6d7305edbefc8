//! Writes the few steps that go around other candidates, and adds up what the whole costs.

use optuner_impls::routine::{Binary, Comparison, Op, Routine, Step, Unary, Value};
use optuner_impls::{Basis, Cost, step_cost};

use super::{Call, Candidate};
use crate::analysis::Guarantee;
use crate::interval::Interval;
use crate::ir::Precision;
use crate::lower;

pub(super) struct Wrapper {
    routine: Routine,
    precision: Precision,
    pub arguments: Vec<Value>,
}

impl Wrapper {
    pub fn new(call: &Call) -> Self {
        let mut routine = Routine::default();
        let arguments = (0..call.function.arity()).map(|_| routine.input(call.precision)).collect();
        Self { routine, precision: call.precision, arguments }
    }

    pub fn step(&mut self, op: Op) -> Value {
        self.routine.push(op, self.precision)
    }

    pub fn constant(&mut self, value: f64) -> Value {
        self.step(Op::Constant(value))
    }

    pub fn abs(&mut self, value: Value) -> Value {
        self.step(Op::Unary(Unary::Abs, value))
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.step(Op::Binary(op, a, b))
    }

    /// `if low < high { then } else { otherwise }`.
    pub fn if_less(&mut self, low: Value, high: Value, then: Value, otherwise: Value) -> Value {
        let mask = self.step(Op::Compare(Comparison::Less, low, high));
        self.step(Op::Select(mask, then, otherwise))
    }

    /// Applies each finite end of `limits`, which must be floats. A NaN stays a NaN.
    pub fn clamp(&mut self, mut value: Value, limits: Interval) -> Value {
        for (op, limit) in [(Binary::Max, limits.lo), (Binary::Min, limits.hi)] {
            if limit.is_finite() {
                let limit = self.constant(limit);
                value = self.binary(op, limit, value);
            }
        }
        value
    }

    pub fn call(&mut self, inner: &Candidate, arguments: &[Value]) -> Value {
        lower::inline(&mut self.routine, &inner.routine, arguments)
    }

    /// Calls `inner` on the wrapper's own arguments.
    pub fn forward(&mut self, inner: &Candidate) -> Value {
        lower::inline(&mut self.routine, &inner.routine, &self.arguments)
    }

    pub fn finish(
        mut self,
        label: &str,
        inner: &Candidate,
        result: Value,
        guarantee: Guarantee,
    ) -> Candidate {
        self.routine.outputs.push(result);
        assembled(label, &[inner], self.routine, guarantee)
    }
}

/// A candidate whose routine runs `parts` one after another, with other steps between.
pub(super) fn assembled(
    label: &str,
    parts: &[&Candidate],
    routine: Routine,
    guarantee: Guarantee,
) -> Candidate {
    let mut total = glue(&routine);
    for part in parts {
        let (own, Cost { scalar, latency, avx2, avx512 }) = (glue(&part.routine), part.cost);
        for (at, whole) in [scalar, latency, avx2, avx512].into_iter().enumerate() {
            total[at] = (total[at] + whole).saturating_sub(own[at]);
        }
    }
    let [scalar, latency, avx2, avx512] = total;
    Candidate {
        name: composite_name(label, parts.iter().copied()),
        basis: parts
            .iter()
            .map(|part| &part.basis)
            .find(|basis| **basis != Basis::Proved)
            .cloned()
            .unwrap_or(Basis::Proved),
        cost: Cost { scalar, latency, avx2, avx512 },
        routine,
        guarantee,
        errors: Vec::new(),
    }
}

/// Users' pins hold these names, so their form and labels are fixed.
pub(super) fn composite_name<'a>(label: &str, parts: impl Iterator<Item = &'a Candidate>) -> String {
    let names: Vec<&str> = parts.map(|part| part.name.as_str()).collect();
    if names.is_empty() { label.to_owned() } else { format!("{label}({})", names.join(", ")) }
}

/// The cost of everything but calls. Masks are computed beside the values that they choose between.
fn glue(routine: &Routine) -> [u32; 4] {
    let mut total = [0; 4];
    for step in routine.steps.as_slice() {
        if !matches!(step.op, Op::Call { .. } | Op::Input(_) | Op::Constant(_)) {
            let cost = match step.op {
                // Choosing a zero is one bitwise operation, where other selects take three.
                Op::Select(mask, set, _) if routine.steps[set.index()].op == Op::Constant(0.0) => {
                    step_cost(&Step { op: Op::And(mask, mask), precision: step.precision })
                }
                _ => step_cost(step),
            };
            let latency = if step.op.is_mask() { 0 } else { cost.latency };
            total =
                [total[0] + cost.scalar, total[1] + latency, total[2] + cost.avx2, total[3] + cost.avx512];
        }
    }
    total
}
