//! A kernel, a composition or a library's function, reduced to what is shown.

use optuner_impls::routine::Callee;
use optuner_impls::{Function, Implementation, Precision};

pub const PRECISIONS: [Precision; 2] = [Precision::F64, Precision::F32];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Ours,
    Std,
    OtherLibrary,
}

pub struct Entry {
    /// A name without its function, precision and terms; or a library's name.
    pub shape: String,
    pub precision: Precision,
    pub origin: Origin,
    pub domain: [f64; 2],
    pub error: f64,
    /// Scalar, and AVX2. A composition has a time only for a form whose curve it is on.
    pub nanoseconds: [Option<f64>; 2],
}

impl Entry {
    pub fn of_rows(function: Function) -> Vec<Self> {
        let rows = PRECISIONS.map(|precision| optuner_impls::implementations(function, precision));
        rows.into_iter().flatten().map(Self::of_row).collect()
    }

    pub fn of_row(row: &Implementation) -> Self {
        let errors = row.specs.iter().flat_map(|spec| &spec.errors).map(|bound| bound.epsilon + bound.delta);
        let cost = optuner_impls::cost(&row.name).unwrap_or_default();
        let shape = match row.name.split_once(&format!("_{}_", row.precision.name())) {
            Some((_, rest)) => rest.rsplit_once('_').map_or(rest, |(shape, _)| shape),
            None => row.name.split('_').next().unwrap_or(&row.name),
        };
        Self {
            shape: shape.to_owned(),
            precision: row.precision,
            origin: match row.callee {
                Callee::Kernel(_) => Origin::Ours,
                Callee::Std(_) => Origin::Std,
                _ => Origin::OtherLibrary,
            },
            domain: row.domain(),
            error: errors.fold(f64::MAX, f64::min),
            nanoseconds: [cost.scalar, cost.avx2].map(|picoseconds| Some(f64::from(picoseconds) / 1e3)),
        }
    }
}
