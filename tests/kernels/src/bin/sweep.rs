//! Runs every `f32` kernel, fused and unfused, on every float of its domains.
//!
//! The reference is the platform's `f64` function, whose own error is 2^-29 of the tightest spec's.

use std::process::ExitCode;

use optuner_impls::{Function, Implementation, Precision};
use optuner_kernel_tests::{FUNCTIONS, allowance, kernels, platform, signs};
use optuner_runtime::lanes::{Float, Fused, Lanes, Mask, Twice, Unfused};
use optuner_runtime::{Task, dispatch, kernels::named_f32};

const USAGE: &str = "\
usage: RUSTFLAGS=-Ctarget-cpu=native cargo run --release -p optuner-kernel-tests --features sweep -- [I/N] [FUNCTION...]

Sweeps these functions, or all. I/N does only the Ith of N equal parts, counted from 1.";

/// Consecutive floats that share one pass of the reference. All fit in the first-level cache.
const BLOCK: usize = 1024;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((part, functions)) = parse(&arguments) else {
        eprintln!("{USAGE}");
        return ExitCode::FAILURE;
    };
    let mut is_sound = true;
    for function in functions {
        let records = dispatch(&mut Sweep { function, part });
        let worst =
            records.iter().max_by(|a, b| a.ratio.total_cmp(&b.ratio)).expect("a function has kernels");
        let results: u64 = records.iter().map(|record| record.results).sum();
        println!("{}: {} kernels, {results} results, at most {worst}", function.name(), records.len());
        for record in records.iter().filter(|record| record.ratio > 1.0) {
            println!("BROKEN: {record}");
            is_sound = false;
        }
    }
    if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn parse(arguments: &[String]) -> Option<([usize; 2], Vec<Function>)> {
    let (mut part, mut functions) = ([1, 1], Vec::new());
    for argument in arguments {
        match argument.split_once('/') {
            Some((index, count)) => part = [index.parse().ok()?, count.parse().ok()?],
            None => functions.push(Function::from_name(argument).filter(|named| FUNCTIONS.contains(named))?),
        }
    }
    let functions = if functions.is_empty() { FUNCTIONS.to_vec() } else { functions };
    (1..=part[1]).contains(&part[0]).then_some((part, functions))
}

/// The worst that a kernel has done.
struct Record {
    row: &'static Implementation,
    /// The hull of its domains.
    domain: [f64; 2],
    results: u64,
    /// Of error to allowance; infinite for a wrong sign. A larger one that this misses is within [`Self::slack`].
    ratio: f64,
    x: f32,
}

impl Record {
    fn new(row: &'static Implementation) -> Self {
        Self { row, domain: row.domain(), results: 0, ratio: 0.0, x: 0.0 }
    }

    /// Results are looked at one by one only if they come this much closer to breaking the spec.
    fn slack(&self) -> f64 {
        (1.0 - self.ratio).max(0.0) / 8.0
    }

    fn examine(&mut self, x: f32, exact: f64, result: f32) {
        let Some(allowed) = allowance(&self.row.specs, x.into(), exact) else { return };
        let (result, signs) = (f64::from(result), signs(self.row.function, x.into()));
        let ratio = if signs.contains(&result) { (result - exact).abs() / allowed } else { f64::INFINITY };
        self.results += 1;
        if ratio > self.ratio {
            (self.ratio, self.x) = (ratio, x);
        }
    }
}

impl std::fmt::Display for Record {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.5} of the spec, by {} at {:e}", self.ratio, self.row.name, self.x)
    }
}

struct Block {
    arguments: [f32; BLOCK],
    exact: [f64; BLOCK],
    /// The least and greatest argument, and magnitude of an exact result.
    ends: [f64; 2],
    sizes: [f64; 2],
}

impl Block {
    fn new(first: u32, reference: fn(f64) -> f64) -> Self {
        let arguments: [f32; BLOCK] = std::array::from_fn(|offset| f32::from_bits(first + offset as u32));
        let exact = arguments.map(|x| reference(x.into()));
        let sizes =
            exact.iter().fold([f64::MAX, 0.0], |[least, most], y| [y.abs().min(least), y.abs().max(most)]);
        Self { arguments, exact, ends: Self::ends(first), sizes }
    }

    fn ends(first: u32) -> [f64; 2] {
        let [a, b] = [first, first + (BLOCK as u32 - 1)].map(|bits| f64::from(f32::from_bits(bits)));
        [a.min(b), a.max(b)]
    }

    /// An error and a range of results that are certainly allowed all over the block, if a spec covers all of it.
    fn limits(&self, row: &Implementation) -> Option<(f64, [f32; 2])> {
        // A domain may end inside the block, so both of its ends are asked.
        allowance(&row.specs, self.ends[0], self.sizes[1]).and(allowance(
            &row.specs,
            self.ends[1],
            self.sizes[1],
        ))?;
        let [low, high] = self.ends.map(|x| allowance(&row.specs, x, self.sizes[0]));
        let [first, last] = self.ends.map(|x| signs(row.function, x));
        let range = [first.start().max(*last.start()), first.end().min(*last.end())];
        // Where the sign changes inside the block, the range is only zero, and the quick test fails.
        Some((low?.min(high?), range.map(|end| end.clamp(f32::MIN.into(), f32::MAX.into()) as f32)))
    }

    #[inline(always)]
    fn check<L: Lanes>(
        &self,
        kernel: fn(L::F32) -> L::F32,
        record: &mut Record,
        limits: Option<(f64, [f32; 2])>,
    ) {
        let lanes = L::F32::LANES;
        let (allowed, [lo, hi]) = limits.unwrap_or((f64::NAN, [0.0; 2]));
        let allowed = L::f64(allowed * (record.ratio + record.slack()));
        for (arguments, exact) in self.arguments.chunks_exact(lanes).zip(self.exact.chunks_exact(lanes)) {
            let results = kernel(Float::load(arguments));
            let is_close = L::widen(results).sub(Float::load(exact)).abs().less_equal(allowed);
            if is_close.all() && results.within(lo, hi).all() {
                record.results += lanes as u64;
                continue;
            }
            for ((&x, &exact), result) in arguments.iter().zip(exact).zip(results.to_array()) {
                record.examine(x, exact, result);
            }
        }
    }
}

struct Sweep {
    function: Function,
    part: [usize; 2],
}

impl Task for Sweep {
    type Output = Vec<Record>;

    #[inline(always)]
    fn run<L: Lanes>(&mut self) -> Vec<Record> {
        let forms = |row: &'static Implementation| {
            let forms = [named_f32::<Fused<Twice<L>>>(&row.name), named_f32::<Unfused<Twice<L>>>(&row.name)];
            (Record::new(row), forms.map(|form| form.expect("the runtime has every kernel")))
        };
        let mut all: Vec<_> = kernels(self.function, Precision::F32).map(forms).collect();
        for first in (0..=u32::MAX).step_by(BLOCK).skip(self.part[0] - 1).step_by(self.part[1]) {
            let ([lo, hi], mut block) = (Block::ends(first), None);
            for (record, forms) in &mut all {
                if lo <= record.domain[1] && record.domain[0] <= hi {
                    let block = block.get_or_insert_with(|| Block::new(first, platform(self.function)));
                    let limits = block.limits(record.row);
                    forms.iter().for_each(|&form| block.check::<Twice<L>>(form, record, limits));
                }
            }
        }
        all.into_iter().map(|(record, _)| record).collect()
    }
}
