//! Emitted source compiles without a warning, keeps its bound, and runs as written out of range.

use optuner_oracle::Real;

use crate::{CORES, Folder};

/// A core of `cores.fpcore`: its name in Rust and in C, its ranges, and its real value.
struct Case {
    names: [&'static str; 2],
    is_single: bool,
    ranges: &'static [(f64, f64)],
    exact: fn(&[Real]) -> Real,
}

const CASES: [Case; 5] = [
    Case {
        names: ["softplus"; 2],
        is_single: false,
        ranges: &[(-20.0, 8.0)],
        exact: |x| (x[0].exp() + 1.0).ln(),
    },
    Case {
        names: ["gamma", "gamma_"],
        is_single: false,
        ranges: &[(0.1, 3.0), (-2.0, 2.0)],
        exact: |x| {
            let (sine, cosine) = x[1].atan2(x[0].clone()).sin_cos();
            x[1].hypot(x[0].clone()).cbrt() * (sine * 0.5 + cosine)
        },
    },
    Case {
        names: ["n_2_arms"; 2],
        is_single: true,
        ranges: &[(-3.0, 3.0), (0.0, 1.0)],
        exact: |x| {
            if x[0].to_f64() < 0.0 { x[0].min(-0.25).tanh() } else { x[0].sqrt() - x[0].ln_1p() / 3.0 }
        },
    },
    Case {
        names: ["constant"; 2],
        is_single: false,
        ranges: &[],
        exact: |_| Real::pi() * Real::from(1.0).exp(),
    },
    Case {
        names: ["signs"; 2],
        is_single: false,
        ranges: &[(-1.0, 1.0), (1.0, 5.0)],
        exact: |x| x[0].powf(x[1].round()) + x[0].asinh(),
    },
];

const ACCURACIES: [&str; 3] =
    ["--slack 4", "--tolerance 1e-5 --deterministic", "--tolerance 1e-2 --unchecked"];
const ROWS: usize = 100;

impl Case {
    /// The first rows are the ends of the ranges.
    fn row(&self, row: usize) -> Vec<f64> {
        let input = |(at, &(lo, hi)): (usize, &(f64, f64))| {
            let share = if row < 4 {
                (row >> at & 1) as f64
            } else {
                (row as f64 * [0.618034, 0.414214][at]).fract()
            };
            let value = lo * (1.0 - share) + hi * share;
            if self.is_single { f64::from(value as f32) } else { value }
        };
        self.ranges.iter().enumerate().map(input).collect()
    }
}

/// Every row of every case, then one input out of range.
fn calls(language: usize) -> Vec<String> {
    let call = |case: &Case, row| {
        let arguments: Vec<String> = case.row(row).iter().map(|value| format!("{value:?}")).collect();
        format!("{}({})", case.names[language], arguments.join(", "))
    };
    let inside = CASES.iter().flat_map(|case| (0..ROWS).map(move |row| call(case, row)));
    inside.chain(["softplus(800.0)".to_owned()]).collect()
}

fn check(source: &str, accuracy: &str, printed: &str) {
    let results: Vec<f64> = printed.lines().map(|line| line.parse().unwrap()).collect();
    let bounds: Vec<f64> = source
        .split("`, within ")
        .skip(1)
        .map(|rest| rest.split(' ').next().unwrap().parse().unwrap())
        .collect();
    assert_eq!((results.len(), bounds.len()), (CASES.len() * ROWS + 1, CASES.len()));
    let tolerance = accuracy.strip_prefix("--tolerance ").map(|rest| rest[..4].parse::<f64>().unwrap());
    for ((case, results), bound) in CASES.iter().zip(results.chunks(ROWS)).zip(bounds) {
        assert!(bound <= tolerance.unwrap_or(1e-5));
        for (row, &result) in results.iter().enumerate() {
            let inputs: Vec<Real> = case.row(row).into_iter().map(Real::from).collect();
            let error = (case.exact)(&inputs).error_of(result);
            assert!(
                error <= bound,
                "{accuracy}: {} at {:?} is off by {error:e}",
                case.names[0],
                case.row(row)
            );
        }
    }
    assert!(accuracy.contains("unchecked") || results.last() == Some(&f64::INFINITY));
}

#[test]
fn rust_keeps_its_bound() {
    let lines: String = calls(0).iter().map(|call| format!("show({call});\n")).collect();
    let main = format!(
        "include!(\"tuned.rs\");\nfn show(x: impl Into<f64>) {{ println!(\"{{:e}}\", x.into()); }}\nfn main() {{\n{lines}}}"
    );
    let folder = Folder::new(&[("cores.fpcore", CORES), ("main.rs", &main)]);
    for accuracy in ACCURACIES {
        folder.optuner(&format!("emit cores.fpcore {accuracy} --lang rust -o tuned.rs")).success();
        folder.run("rustc", "--edition 2021 -D warnings main.rs").success();
        check(&folder.read("tuned.rs"), accuracy, &folder.run(folder.path("main"), "").success());
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn c_keeps_its_bound() {
    let lines: String =
        calls(1).iter().map(|call| format!("printf(\"%.17g\\n\", (double){call});\n")).collect();
    let main = format!("#include <stdio.h>\n#include \"tuned.c\"\nint main(void) {{\n{lines}}}\n");
    let folder = Folder::new(&[("cores.fpcore", CORES), ("main.c", &main)]);
    for accuracy in ACCURACIES {
        let source = folder.optuner(&format!("emit cores.fpcore {accuracy} --lang c")).success();
        folder.write("tuned.c", &source);
        for flags in ["-std=c99 -pedantic", "-O2 -march=native"] {
            folder.run("cc", &format!("-Wall -Wextra -Werror {flags} main.c -o main -lm")).success();
            check(&source, accuracy, &folder.run(folder.path("main"), "").success());
        }
    }
}
