//! One function's table, with a row for each shape.

use crate::entry::Entry;

const HEADER: &str = "| Shape | Type | Widest domain | Count | Error | Scalar, ns | AVX2, ns |\n|---|---|---|--:|---|---|---|\n";

pub fn markdown(entries: &[Entry]) -> String {
    let groups = entries.chunk_by(|a, b| (&a.shape, a.precision) == (&b.shape, b.precision));
    groups.map(row).fold(HEADER.to_owned(), |table, row| table + &row)
}

fn row(group: &[Entry]) -> String {
    let span = |value: &dyn Fn(&Entry) -> Option<f64>, show: fn(f64) -> String| {
        let end = |pick| group.iter().filter_map(value).reduce(pick).map_or_else(String::new, show);
        let [least, most] = [f64::min, f64::max].map(end);
        if least == most { least } else { format!("{least} to {most}") }
    };
    let [scalar, avx2] =
        [0, 1].map(|form| span(&|entry| entry.nanoseconds[form], |time| format!("{time:.2}")));
    let count = |form: usize| group.iter().filter(|entry| entry.nanoseconds[form].is_some()).count();
    let widest =
        group.iter().map(|entry| entry.domain).max_by(|a, b| a[1].total_cmp(&b[1])).unwrap_or_default();
    format!(
        "| `{}` | {} | {} | {} | {} | {scalar} | {avx2} |\n",
        group[0].shape,
        group[0].precision.name(),
        domain(widest),
        count(0).max(count(1)),
        span(&|entry| Some(entry.error), |error| format!("{error:.0e}")),
    )
}

fn domain([lo, hi]: [f64; 2]) -> String {
    let show = |end: f64| match end == 0.0 || (1e-3..1e5).contains(&end.abs()) {
        true => ((end * 1e3).round() / 1e3).to_string(),
        false => format!("{end:.0e}"),
    };
    if lo == -hi { format!("±{}", show(hi)) } else { format!("{} to {}", show(lo), show(hi)) }
}
