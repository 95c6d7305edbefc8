//! What the database says about an implementation.

use serde::{Deserialize, Serialize};

use crate::routine::Callee;
use crate::{Function, Precision};

/// `|computed - f(x)| <= epsilon * |f(x)| + delta`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ErrorBound {
    pub epsilon: f64,
    pub delta: f64,
}

/// The accuracy of an implementation on one domain, with and without fused multiply-add.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spec {
    /// Closed and finite. For a function of two arguments it covers both.
    pub domain: [f64; 2],
    /// The spec holds only where `|f(x)|` is at most this, which keeps `tan` clear of its poles.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_result: Option<f64>,
    /// All of these hold at once; each is the tightest for some size of result.
    pub errors: Vec<ErrorBound>,
}

/// Why a spec is believed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Proved,
    /// Taken from the publisher; the text says where the figure comes from.
    Published(String),
}

/// One way to compute a function.
///
/// Every implementation but a user's keeps signs on its domains. Results of `exp`, `exp2`, `cosh`, `acos`
/// and `hypot` are never negative. Logarithms are never negative from 1 up, nor positive from 1 down.
/// `exp_m1`, `ln_1p`, `cbrt`, `atan`, `asin`, `sinh` and `tanh` never have the sign opposite to their argument's,
/// and are zero at either zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Implementation {
    /// Unique across the database, and an identifier in Rust and C.
    pub name: String,
    pub function: Function,
    pub precision: Precision,
    pub callee: Callee,
    pub basis: Basis,
    pub specs: Vec<Spec>,
}

impl Implementation {
    /// The hull of its specs' domains.
    pub fn domain(&self) -> [f64; 2] {
        let ends = || self.specs.iter().flat_map(|spec| spec.domain);
        [ends().fold(f64::MAX, f64::min), ends().fold(f64::MIN, f64::max)]
    }
}

/// Two kernels that share their range reduction once inlined: `sin(x)` with `cos(x)`, or `exp(x)` with
/// `exp(-x)`. Its cost is stored under [`Pair::name`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pair {
    pub first: String,
    pub second: String,
}

impl Pair {
    pub fn name(&self) -> String {
        format!("{}+{}", self.first, self.second)
    }
}

/// Measured picoseconds for one result, net of the loop that timed it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cost {
    /// Independent scalar calls, built with no target features.
    pub scalar: u32,
    /// Scalar calls, each waiting for the one before.
    pub latency: u32,
    pub avx2: u32,
    pub avx512: u32,
}
