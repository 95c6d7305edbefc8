//! The ways to compute one site: rows of the database, and routines composed from them.

mod cold;
mod compose;
mod ends;
mod hyperbolic;
mod polar;
mod powers;
mod price;
mod recipes;
mod rows;
mod symmetry;
#[cfg(test)]
mod tests;
mod wrapper;

use optuner_impls::routine::Routine;
use optuner_impls::{Basis, Cost, ErrorBound};

pub use ends::limited;
pub use price::{cheapest_for_each_error, price};
pub use recipes::{CONSTANT, NARROWED};
pub use rows::as_written;

use crate::analysis::{Guarantee, Sensitivity, Shape};
use crate::interval::Interval;
use crate::ir::{Function, NodeId, Op, Precision};
use crate::tuning::{Form, Options};

#[derive(Clone, Debug)]
pub struct Candidate {
    /// Unique among a site's candidates.
    pub name: String,
    pub basis: Basis,
    pub cost: Cost,
    pub routine: Routine,
    pub guarantee: Guarantee,
    /// The bounds that hold on all of the site's arguments.
    pub errors: Vec<ErrorBound>,
}

impl Candidate {
    /// Its part in the linear model: the least `A * epsilon + B * delta`.
    pub fn modelled_error(&self, sensitivity: Sensitivity) -> f64 {
        let mut least = f64::INFINITY;
        for bound in self.errors.as_slice() {
            let relative = if bound.epsilon > 0.0 { sensitivity.relative * bound.epsilon } else { 0.0 };
            let error = relative + if bound.delta > 0.0 { sensitivity.absolute * bound.delta } else { 0.0 };
            least = if error < least { error } else { least };
        }
        least
    }
}

/// A call to be served.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub function: Function,
    pub precision: Precision,
    /// What every candidate must cover. An absent second argument is zero.
    pub arguments: [Interval; 2],
    /// What a candidate that is made to measure covers, to leave room for coarser kernels upstream.
    pub padded: [Interval; 2],
    /// The arguments that are always one float.
    pub constants: [Option<f64>; 2],
}

impl Call {
    /// For a site whose arguments lie in these ranges. They may drift a little wider if they are not given as they
    /// are, as inputs and constants are.
    pub fn at(shape: &Shape, site: NodeId, mut arguments: [Interval; 2], may_drift: bool) -> Option<Self> {
        let (program, node) = (shape.program, shape.program.node(site));
        let Op::Call(function, first, second) = node.op else { return None };
        let operands = [Some(first), second];
        let constants = operands.map(|operand| Some(program.constant(operand?)?.float));
        let is_input = |id| matches!(program.node(program.unnarrowed(id)).op, Op::Input(_) | Op::Constant(_));
        arguments[0] = arguments[0].clamped(Interval::domain_of(function));
        let drifts = operands.map(|operand| may_drift && operand.is_some_and(|id| !is_input(id)));
        let padded = [0, 1].map(|at| if drifts[at] { padded(arguments[at]) } else { arguments[at] });
        Some(Self { function, precision: node.precision, arguments, padded, constants })
    }

    fn of_one(function: Function, precision: Precision, argument: Interval) -> Self {
        let arguments = [argument, Interval::ZERO];
        Self { function, precision, arguments, padded: arguments, constants: [None; 2] }
    }

    /// The same call, with its padding made a requirement.
    fn widened(&self) -> Self {
        Self { arguments: self.padded, ..*self }
    }

    /// Encloses the exact results.
    pub fn image(&self) -> Interval {
        self.image_of(self.arguments)
    }

    fn image_of(&self, arguments: [Interval; 2]) -> Interval {
        let [x, y] = [0, 1].map(|at| self.constants[at].map_or(arguments[at], Interval::point));
        if self.function == Function::Powf && x.lo < 0.0 && !y.is_whole_point() {
            return Interval::symmetric(x.abs().apply_with(self.function, y).magnitude());
        }
        x.apply_with(self.function, y)
    }

    /// The sensitivities of an output that is this call's result, for absolute and for relative accuracy.
    pub fn own_sensitivities(&self) -> [Sensitivity; 2] {
        let image = self.image();
        let most = image.magnitude().min(f64::MAX);
        let least = image.mignitude().max(self.precision.min_normal());
        [Sensitivity { relative: most, absolute: 1.0 }, Sensitivity { relative: 1.0, absolute: 1.0 / least }]
    }
}

/// Wider by a fiftieth, but not across 0 or ±1, where signs change and domains end.
fn padded(range: Interval) -> Interval {
    let margin = (range.width() + range.magnitude() * 1e-3) / 50.0;
    let outward = |end: f64| {
        let fence = [-1.0, 0.0, 1.0].into_iter().find(|&fence| fence >= end).unwrap_or(f64::INFINITY);
        if margin.is_finite() { (end + margin).min(end / 2.0 + fence / 2.0).max(end) } else { end }
    };
    Interval::new(-outward(-range.lo), outward(range.hi))
}

/// Makes candidates under one set of options.
#[derive(Clone, Copy, Debug)]
pub struct Supplier<'a> {
    pub options: &'a Options,
    /// The forms that the candidates are for. Parts that are no bargain in any of them are left out.
    pub forms: &'a [Form],
    /// Whether parts that are bargains only for relative accuracy are wanted too.
    pub wants_relative: bool,
    /// Names of candidates to make even if they are no bargain, so that a pin outlives a change of costs.
    pub pinned: &'a [String],
}

impl Supplier<'_> {
    pub fn candidates(&self, call: &Call) -> Vec<Candidate> {
        let mut all = self.libraries(call);
        all.extend(self.users(call));
        all.extend(recipes::constant(call));
        all.extend(self.own_precision(call));
        all.extend(self.other_precision(call));
        all
    }

    /// Kernels, and what can be made of them without changing precision.
    fn own_precision(&self, call: &Call) -> Vec<Candidate> {
        match call.function {
            Function::Powf => self.powers(call),
            Function::Atan2 => self.angles(call),
            Function::Hypot => self.hypotenuses(call),
            Function::Asinh | Function::Acosh | Function::Atanh => self.inverse_hyperbolics(call),
            _ => [self.unshifted(call), self.shifted(call)].concat(),
        }
    }

    /// Kernels of one argument, given the ends of the range that they lack.
    fn unshifted(&self, call: &Call) -> Vec<Candidate> {
        let (mut covering, short) = self.kernels(call);
        covering.extend(self.extended(call, &short));
        covering
    }
}

/// Fills in [`Candidate::errors`]. `None` if the candidate does not cover the call.
fn fitted(mut candidate: Candidate, call: &Call, image: Interval) -> Option<Candidate> {
    candidate.errors = candidate.guarantee.errors(&call.arguments, image);
    (!candidate.errors.is_empty()).then_some(candidate)
}
