// The start of the timing program. It is not a module of this crate: `Plan::source` adds the probes to it.

use std::hint::black_box;
use std::marker::PhantomData;
use std::ops::Range;
use std::time::Instant;

use runtime::lanes::{Element, Float, Lanes, Scalar, Twice};
use runtime::{InstructionSet, Task};

/// Every probe is timed once in each round, so that a disturbance cannot cover all of one probe's samples.
const ROUNDS: usize = 40;

/// Picoseconds for a row: scalar throughput, latency, AVX2, and AVX-512 or else zero.
type Timer = Box<dyn FnMut() -> [f64; 4]>;

fn main() {
    let mut timers: Vec<Timer> = PROBES.iter().map(|probe| probe()).collect();
    let mut best = vec![[f64::INFINITY; 4]; timers.len()];
    for round in 1..=ROUNDS {
        eprintln!("round {round} of {ROUNDS}");
        for (timer, best) in timers.iter_mut().zip(&mut best) {
            let times = timer();
            *best = std::array::from_fn(|form| f64::min(best[form], times[form]));
        }
    }
    for [scalar, latency, avx2, avx512] in best {
        println!("{scalar} {latency} {avx2} {avx512}");
    }
}

trait Probe: Sized + 'static {
    type Element: Element + Float<Element = Self::Element, Mask = bool>;
    type Lanes<L: Lanes>: Float<Element = Self::Element>;

    fn compute<L: Lanes>(x: Self::Lanes<L>, y: Self::Lanes<L>) -> Self::Lanes<L>;
    fn single(x: Self::Element, y: Self::Element) -> Self::Element;
}

macro_rules! probe {
    ($name:ident, $float:ty, $lanes:ident, $results:ident, $domain:expr, $rows:expr, $compute:item) => {
        pub fn $name() -> Timer {
            #[inline(always)]
            $compute
            struct This;
            impl Probe for This {
                type Element = $float;
                type Lanes<L: Lanes> = L::$lanes;

                #[inline(always)]
                fn compute<L: Lanes>(x: L::$lanes, y: L::$lanes) -> L::$lanes {
                    probe!($results, compute::<L>(x, y))
                }

                #[inline(always)]
                fn single(x: $float, y: $float) -> $float {
                    Self::compute::<Scalar>(x, y)
                }
            }
            timer([throughput::<This>, latency::<This>, vectors::<This>], $domain, $rows)
        }
    };
    (one, $result:expr) => { $result };
    (two, $results:expr) => {{
        let (first, second) = $results;
        Float::add(first, second)
    }};
}

type Loop<T> = fn(&[T], &[T], &mut [T]);

#[inline(never)]
fn timer<T: Element>(loops: [Loop<T>; 3], domain: Range<f64>, rows: usize) -> Timer {
    let mut state: u64 = 1;
    let mut random = move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let share = (state >> 11) as f64 / (1_u64 << 53) as f64;
        T::from_f64(domain.start * (1.0 - share) + domain.end * share)
    };
    // Room to start at a cache line, and for a gap that keeps the columns off each other's cache sets.
    let stride = rows + 80;
    let mut memory: Vec<T> = (0..3 * stride + 16).map(|_| random()).collect();
    Box::new(move || {
        let start = memory.as_ptr().align_offset(64);
        let (inputs, out) = memory[start..].split_at_mut(2 * stride);
        let mut time =
            |run, repeats| time(run, repeats, &inputs[..rows], &inputs[stride..][..rows], &mut out[..rows]);
        let [throughput, latency, vectors] = loops;
        let (scalar, latency) = (time(throughput, (4096 / rows).max(1)), time(latency, 1));
        let mut on = |set| {
            InstructionSet::limit_to(set);
            time(vectors, (16384 / rows).max(1))
        };
        let avx2 = on(InstructionSet::Avx2);
        let avx512 = if HAS_AVX512 { on(InstructionSet::Avx512) } else { 0.0 };
        [scalar, latency, avx2, avx512]
    })
}

/// The better of two runs, because the first finds the caches cold.
fn time<T>(run: Loop<T>, repeats: usize, x: &[T], y: &[T], out: &mut [T]) -> f64 {
    let mut once = || {
        let start = Instant::now();
        for _ in 0..repeats {
            black_box(run)(black_box(x), black_box(y), black_box(out));
        }
        start.elapsed().as_secs_f64() * 1e12 / (repeats * x.len()) as f64
    };
    f64::min(once(), once())
}

/// As in a caller's loop, where the range check keeps the compiler from vectorising.
fn throughput<P: Probe>(x: &[P::Element], y: &[P::Element], out: &mut [P::Element]) {
    for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
        *out = if x.pattern() != P::Element::ZERO.pattern() + 1 { P::single(x, y) } else { stray(x) };
    }
}

#[cold]
#[inline(never)]
fn stray<T>(x: T) -> T {
    black_box(x)
}

fn latency<P: Probe>(x: &[P::Element], y: &[P::Element], out: &mut [P::Element]) {
    let zero = black_box(P::Element::ZERO);
    out[0] = x.iter().zip(y).fold(zero, |last, (&x, &y)| P::single(x.add(last.mul(zero)), y));
}

fn vectors<P: Probe>(x: &[P::Element], y: &[P::Element], out: &mut [P::Element]) {
    runtime::dispatch(&mut Vectors::<P> { x, y, out, probe: PhantomData });
}

struct Vectors<'a, P: Probe> {
    x: &'a [P::Element],
    y: &'a [P::Element],
    out: &'a mut [P::Element],
    probe: PhantomData<P>,
}

impl<P: Probe> Task for Vectors<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(&mut self) {
        // Leaving out the backends that will not run saves most of the compile time.
        if const { if L::AVX512 { HAS_AVX512 } else { L::FUSED || !HAS_AVX2 } } {
            if const { runtime::batch::doubles_twice::<L>(size_of::<P::Element>() == 4) } {
                self.run_on::<Twice<Twice<L>>>();
            } else {
                self.run_on::<Twice<L>>();
            }
        }
    }
}

impl<P: Probe> Vectors<'_, P> {
    #[inline(always)]
    fn run_on<L: Lanes>(&mut self) {
        let lanes = P::Lanes::<L>::LANES;
        let inputs = self.x.chunks_exact(lanes).zip(self.y.chunks_exact(lanes));
        for (out, (x, y)) in self.out.chunks_exact_mut(lanes).zip(inputs) {
            P::compute::<L>(Float::load(x), Float::load(y)).store(out);
        }
    }
}
