//! What the pipeline is asked for, and what it answers.

mod refusal;

use std::collections::BTreeMap;

use optuner_impls::routine::Routine;
use optuner_impls::{Basis, Cost, Function, Implementation};
use serde::{Deserialize, Serialize};

pub use refusal::{Fault, FaultKind, Refusal};

use crate::interval::Interval;
use crate::ir::{NodeId, Program};

/// The error that each output may have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Accuracy {
    /// `absolute + relative * |exact|`.
    Tolerance { absolute: f64, relative: f64 },
    /// This many times the bound of the function as written.
    Slack(f64),
}

/// Which point of the curve to take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Policy {
    #[default]
    Fastest,
    MostAccurate,
    /// Change nothing, and report the bound that then holds, even if it is over the tolerance.
    AsWritten,
}

/// A shape of emitted code. Each has its own costs, and so its own choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    #[default]
    Scalar,
    /// Scalar code with no range check, which the compiler vectorises within the caller's loop.
    Unchecked,
    /// Also serves SSE2 and other architectures.
    Avx2,
    Avx512,
}

impl Form {
    pub fn is_batch(self) -> bool {
        matches!(self, Self::Avx2 | Self::Avx512)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Solver {
    #[default]
    Embedded,
    /// Needs the feature `z3`.
    Z3,
}

/// Which implementations may be used, and at what cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Options {
    /// Only what gives the same bits everywhere: no platform library, and one choice for all forms.
    pub deterministic: bool,
    /// The scalar form has no range check, and unless deterministic is chosen as [`Form::Unchecked`].
    pub unchecked: bool,
    /// The user's crate has no `std`, so neither the platform library nor `pxfm` can be called.
    pub no_std: bool,
    /// Call the C build of each kernel.
    pub c_kernels: bool,
    /// The code will stand alone, so it may call only kernels and the platform library.
    pub self_contained: bool,
    /// Take the platform library to be within this many ulps, in place of the database's figures.
    pub libm_ulps: Option<f64>,
    /// The user's own implementations.
    pub implementations: Vec<Implementation>,
    /// Costs that replace or add to the database's, by name of implementation or pair.
    pub costs: BTreeMap<String, Cost>,
    pub solver: Solver,
}

impl Options {
    /// The form in which single calls are chosen.
    pub fn single_form(&self) -> Form {
        if self.unchecked && !self.deterministic { Form::Unchecked } else { Form::Scalar }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Request<'a> {
    pub program: &'a Program,
    pub accuracy: Accuracy,
    pub policy: Policy,
    /// Whether to choose for the vector forms too.
    pub batch: bool,
    pub options: &'a Options,
    /// The scalar form's choice, as [`Point::pin`] gave it. It is proved again.
    pub pin: Option<&'a Pin>,
}

/// Names a point, so that it can be stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    /// An implementation for each of [`Program::sites`].
    pub implementations: Vec<String>,
    pub relaxed: bool,
}

/// The implementation of one site.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub node: NodeId,
    pub function: Function,
    pub implementation: String,
    pub basis: Basis,
    /// From the call's arguments to its result.
    pub routine: Routine,
    /// Encloses each argument as computed.
    pub arguments: Vec<Interval>,
    /// The linear model's `A`: output error for each unit of relative error here.
    pub relative_sensitivity: f64,
    /// The linear model's `B`: output error for each unit of absolute error here.
    pub absolute_sensitivity: f64,
    /// This site's part of the modelled error, from 0 to 1.
    pub share: f64,
}

/// A verified choice for every site.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// Proved, absolute, and over all outputs.
    pub bound: f64,
    /// Modelled nanoseconds for all the sites together.
    pub cost: f64,
    /// Whether the bound also covers cheaper arithmetic: fusing or splitting multiply-adds, and multiplying
    /// by a constant divisor's reciprocal.
    pub relaxed: bool,
    /// In the order of [`Program::sites`].
    pub choices: Vec<Choice>,
}

impl Point {
    pub fn pin(&self) -> Pin {
        let implementations = self.choices.iter().map(|choice| choice.implementation.clone()).collect();
        Pin { implementations, relaxed: self.relaxed }
    }

    pub fn choice(&self, node: NodeId) -> Option<&Choice> {
        self.choices.iter().find(|choice| choice.node == node)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VectorPoints {
    pub avx2: Point,
    pub avx512: Point,
}

/// Everything that emitting needs to know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    /// Of the function as written.
    pub baseline_bound: f64,
    pub scalar: Point,
    pub vector: Option<VectorPoints>,
}

impl Tuning {
    /// Covers every form.
    pub fn bound(&self) -> f64 {
        let vector = self.vector.iter().flat_map(|points| [points.avx2.bound, points.avx512.bound]);
        vector.fold(self.scalar.bound, f64::max)
    }
}
