//! `cargo optuner impls`.

use anyhow::Result;
use optuner_core::config::Config;
use optuner_core::impls::{self, Basis, Cost, Function, Implementation, Precision, Spec};
use optuner_core::interval::Interval;
use serde_json::{Value, json};

use crate::arguments::{Impls, Scope};
use crate::project;
use crate::report::{figures, json};
use crate::terminal::Terminal;

pub fn run(arguments: &Impls, scope: &Scope, terminal: &Terminal) -> Result<()> {
    let options = Config::load(&project::root(scope)?)?.options();
    let mut rows: Vec<(&Implementation, Cost)> = Vec::new();
    for &function in Function::ALL.iter().filter(|&&one| arguments.function.is_none_or(|only| only == one)) {
        for precision in [Precision::F64, Precision::F32] {
            let users = options
                .implementations
                .iter()
                .filter(|row| (row.function, row.precision) == (function, precision));
            let cost = |name: &str| {
                options.costs.get(name).copied().or_else(|| impls::cost(name)).unwrap_or_default()
            };
            rows.extend(
                impls::implementations(function, precision)
                    .iter()
                    .chain(users)
                    .map(|row| (row, cost(&row.name))),
            );
        }
    }
    if arguments.json {
        return terminal.json(&rows.iter().map(|&(row, cost)| object(row, cost)).collect::<Vec<_>>());
    }
    let header = ["implementation", "domain", ">epsilon", ">delta", ">scalar ns", ">avx2 ns", "basis"];
    terminal.print(figures::table(header, rows.iter().filter_map(|&(row, cost)| line(row, cost))))?;
    if let Some(function) =
        arguments.function.filter(|_| rows.iter().all(|(row, _)| row.basis != Basis::Proved))
    {
        terminal.note(format_args!(
            "Proved versions of `{}` are composed to fit each call's ranges. `cargo optuner curve` lists them.",
            function.name()
        ));
    }
    Ok(())
}

/// Shows the widest domain, and on it the bound that is tightest for results near 1.
fn line(row: &Implementation, cost: Cost) -> Option<[String; 7]> {
    let width = |spec: &&Spec| spec.domain[1] / 2.0 - spec.domain[0] / 2.0;
    let spec = row.specs.iter().max_by(|a, b| width(a).total_cmp(&width(b)))?;
    let error = spec.errors.iter().min_by(|a, b| (a.epsilon + a.delta).total_cmp(&(b.epsilon + b.delta)))?;
    let limit =
        spec.max_result.map(|most| format!(", results to {}", figures::number(most))).unwrap_or_default();
    let nanoseconds = |picoseconds: u32| format!("{:.2}", f64::from(picoseconds) / 1e3);
    Some([
        row.name.clone(),
        figures::range(Interval::new(spec.domain[0], spec.domain[1])) + &limit,
        figures::bound(error.epsilon),
        figures::bound(error.delta),
        nanoseconds(cost.scalar),
        nanoseconds(cost.avx2),
        figures::basis(&row.basis).to_owned(),
    ])
}

fn object(row: &Implementation, cost: Cost) -> Value {
    let spec = |spec: &Spec| {
        let errors: Vec<Value> = spec
            .errors
            .iter()
            .map(|error| json!({ "epsilon": error.epsilon, "delta": error.delta }))
            .collect();
        json!({ "domain": spec.domain, "max_result": spec.max_result, "errors": errors })
    };
    json!({
        "name": row.name,
        "function": row.function.name(),
        "float": row.precision.name(),
        "specs": row.specs.iter().map(spec).collect::<Vec<_>>(),
        "cost": json::cost(cost),
        "basis": figures::basis(&row.basis),
        "source": if let Basis::Published(source) = &row.basis { Some(source) } else { None },
    })
}
