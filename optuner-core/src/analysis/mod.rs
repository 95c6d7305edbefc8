//! Rigorous error bounds by error Taylor series over boxes of inputs.
//!
//! On one box, a forward [`pass`] encloses each node's real and computed values together, the error that the node
//! adds, and its slopes. By the mean value theorem an output's error is exactly the sum of each node's own error
//! times a sum of products of slopes, so a reverse pass bounds it with no second-order term. A best-first
//! [`search`] then splits the boxes. Work is counted in steps, never by the clock, and running out of steps only
//! loosens a bound.

mod bound;
mod brink;
mod guarantee;
mod image;
mod pass;
mod pivots;
mod seam;
mod search;
mod shape;
mod survey;
mod ties;

pub use bound::{Goal, Proof, Prover};
pub use guarantee::{Guarantee, Piece, sign_limits};
pub use pass::{Mixed, Pass, Setting};
pub use search::{Limits, Objective, Region, is_point};
pub use shape::Shape;
pub use survey::{Findings, LinearModel, Sensitivity, Survey};
