//! Runs a tuned function over columns of floats, a block of lanes at a time.
//!
//! An expansion implements [`Rows`] and drains a [`Cursor`]. The vector loop returns whenever it meets rows
//! out of range, and the expansion computes those itself, so the loop holds no call.

use core::marker::PhantomData;
use core::ops::Range;
use core::sync::atomic::{Ordering, compiler_fence};

use crate::dispatch::{Task, dispatch};
use crate::lanes::{Float, Lanes, MAX_LANES, Mask, Twice};

const CACHE_LINE: usize = 64;
/// From this many rows, one short block at the start costs less than crossing cache lines in every other.
const WORTH_ALIGNING: usize = 256;
/// No backend's interleaved block is shorter, but for the baseline's.
const WORTH_LOOPING: usize = 16;

/// The columns of one call. Both methods must be `#[inline(always)]`.
pub trait Rows {
    /// Whether no step is in `f64`, so that a register holds twice the rows.
    const ONLY_F32: bool;

    /// Computes and advances until the block is short, or has a row out of range.
    fn whole_blocks<L: Lanes>(&mut self, block: &mut Block<L>);
    /// Computes the rows of any block that are in range.
    fn one_block<L: Lanes>(&mut self, block: &mut Block<L>);
}

/// The progress of one call.
#[derive(Debug)]
pub struct Cursor {
    /// The first row that has not been looked at.
    next: usize,
    /// The rows out of range that are still to be returned, with the row before `next` as the top bit.
    strays: u32,
    /// The rows before the first aligned one.
    head: usize,
    rows: usize,
}

impl Cursor {
    /// Blocks will be aligned to the cache lines of `column`.
    #[inline]
    pub fn new<T>(rows: usize, column: &[T]) -> Self {
        let to_next_line = column.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        let head = if rows >= WORTH_ALIGNING { to_next_line / size_of::<T>() } else { 0 };
        Self { next: 0, strays: 0, head, rows }
    }

    /// Computes rows in range until it finds one that is not, and returns it with its outputs untouched.
    #[inline]
    pub fn next_stray<R: Rows>(&mut self, columns: &mut R) -> Option<usize> {
        while self.strays == 0 {
            let end = if self.next < self.head { self.head } else { self.rows };
            if end - self.next >= WORTH_LOOPING {
                self.next = dispatch(&mut WholeBlocks(columns, self.next..end));
            }
            if self.next == self.rows {
                return None;
            }
            (self.next, self.strays) = dispatch(&mut OneBlock(columns, self.next..end));
        }
        let row = self.next - (u32::BITS - self.strays.trailing_zeros()) as usize;
        self.strays &= self.strays - 1;
        Some(row)
    }
}

/// Whether a whole block is `Twice<Twice<L>>`, and not `Twice<L>`. The aim is four registers at a time, which keeps
/// the arithmetic units busy along a polynomial's chain.
pub const fn doubles_twice<L: Lanes>(only_f32: bool) -> bool {
    only_f32 && 4 * L::F32::LANES <= MAX_LANES
}

struct WholeBlocks<'a, R>(&'a mut R, Range<usize>);

impl<R: Rows> WholeBlocks<'_, R> {
    #[cfg_attr(not(unoptimised), inline(always))]
    fn run_on<L: Lanes>(&mut self) -> usize {
        let mut block = Block::<L>::new(&self.1);
        self.0.whole_blocks(&mut block);
        block.start
    }
}

impl<R: Rows> Task for WholeBlocks<'_, R> {
    /// The first row that was not computed.
    type Output = usize;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn run<L: Lanes>(&mut self) -> usize {
        if const { doubles_twice::<L>(R::ONLY_F32) } {
            self.run_on::<Twice<Twice<L>>>()
        } else {
            self.run_on::<Twice<L>>()
        }
    }
}

/// Takes at least one row.
struct OneBlock<'a, R>(&'a mut R, Range<usize>);

impl<R: Rows> Task for OneBlock<'_, R> {
    /// As [`Cursor::next`] and [`Cursor::strays`].
    type Output = (usize, u32);

    #[cfg_attr(not(unoptimised), inline(always))]
    fn run<L: Lanes>(&mut self) -> (usize, u32) {
        let mut block = Block::<L>::new(&self.1);
        self.0.one_block(&mut block);
        let rows = self.1.len().min(L::F32::LANES);
        (block.start + rows, block.strays << (u32::BITS - rows as u32))
    }
}

/// The rows that the lanes hold now. Columns passed to it must be [`Block::end`] long.
pub struct Block<L> {
    start: usize,
    end: usize,
    /// Lane `i` is bit `i`.
    strays: u32,
    lanes: PhantomData<L>,
}

impl<L: Lanes> Block<L> {
    const LANES: usize = L::F32::LANES;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn new(rows: &Range<usize>) -> Self {
        Self { start: rows.start, end: rows.end, strays: 0, lanes: PhantomData }
    }

    /// The row after the last that this run may touch.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn end(&self) -> usize {
        self.end
    }

    /// Whether there is a row for every lane.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn is_whole(&self) -> bool {
        // These are the conditions that slicing a column checks, so they are tested once.
        self.start <= self.end && self.end - self.start >= Self::LANES
    }

    /// For a whole block.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn load<F: Float>(&self, column: &[F::Element]) -> F {
        F::load(&column[self.start..][..F::LANES])
    }

    /// For a whole block.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn store<F: Float>(&self, value: F, column: &mut [F::Element]) {
        value.store(&mut column[self.start..][..F::LANES]);
    }

    /// Makes later loads read the cache again, which is cheaper than keeping every input in registers.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn reload(&self) {
        compiler_fence(Ordering::SeqCst);
    }

    /// Moves past a whole block.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn advance(&mut self) {
        self.start += Self::LANES;
    }

    /// For any block. Lanes without a row hold `padding`.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn load_partial<F: Float>(&self, column: &[F::Element], padding: F::Element) -> F {
        F::load_partial(&column[self.start..], padding)
    }

    /// Notes the lanes out of range, and replaces them by `padding`, so that no call sees a stray argument.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn admit<F: Float>(&mut self, value: F, [lo, hi]: [F::Element; 2], padding: F::Element) -> F {
        let inside = value.within(lo, hi);
        self.strays |= inside.not().bits();
        value.select(inside, F::splat(padding))
    }

    /// For any block. Leaves the rows out of range as they are.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn store_admitted<F: Float>(&self, value: F, column: &mut [F::Element]) {
        match self.strays {
            // A masked store is slow on some processors.
            0 if self.is_whole() => self.store(value, column),
            0 => value.store_partial(&mut column[self.start..]),
            strays => store_except(&value.to_array()[..F::LANES], strays, &mut column[self.start..]),
        }
    }
}

/// The exact check, for a block that has failed its screen.
#[cfg_attr(not(unoptimised), inline(always))]
pub fn all_within<F: Float>(value: F, [lo, hi]: [F::Element; 2]) -> bool {
    value.within(lo, hi).all()
}

#[cold]
#[inline(never)]
fn store_except<T: Copy>(lanes: &[T], strays: u32, rows: &mut [T]) {
    for (index, (row, &lane)) in rows.iter_mut().zip(lanes).enumerate() {
        if strays >> index & 1 == 0 {
            *row = lane;
        }
    }
}
