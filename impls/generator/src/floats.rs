//! Small facts about floats, and upward-rounded arithmetic on error bounds.

use inari::{Interval, interval};
use optuner_impls::Precision;

/// Everything, if the ends are out of order or NaN.
pub fn between(lo: f64, hi: f64) -> Interval {
    interval!(lo, hi).unwrap_or(Interval::ENTIRE)
}

pub fn point(value: f64) -> Interval {
    between(value, value)
}

pub fn widened(interval: Interval, radius: f64) -> Interval {
    if radius == 0.0 { interval } else { interval + between(-radius, radius) }
}

/// The operands of these three are bounds on magnitudes, so never negative.
pub fn add_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { a + b } else { (a + b).next_up() }
}

pub fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).next_up() }
}

pub fn div_up(a: f64, b: f64) -> f64 {
    if a == 0.0 { 0.0 } else { (a / b.abs()).next_up() }
}

/// `2^exponent`: zero or infinity beyond the range of `f64`.
pub fn power(exponent: i32) -> f64 {
    match exponent {
        ..-1074 => 0.0,
        -1074..-1022 => f64::from_bits(1 << (exponent + 1074)),
        -1022..1024 => f64::from_bits(((exponent + 1023) as u64) << 52),
        _ => f64::INFINITY,
    }
}

/// At least `2^exponent`.
pub fn power_up(exponent: i32) -> f64 {
    power(exponent.max(-1074))
}

/// `floor(log2 |value|)`, for a value that is not zero.
pub fn exponent(value: f64) -> i32 {
    let bits = value.abs().to_bits();
    if bits >> 52 == 0 { bits.ilog2() as i32 - 1074 } else { (bits >> 52) as i32 - 1023 }
}

/// The exponent of the lowest set bit of a value that is not zero.
pub fn lowest_bit(value: f64) -> i32 {
    exponent(value).max(-1022) - 52 + (value.to_bits() | 1 << 52).trailing_zeros() as i32
}

/// Significand bits, the leading one included.
pub fn digits(precision: Precision) -> i32 {
    precision.fraction_bits() as i32 + 1
}

/// Signed, for arithmetic on the bits of positive floats.
pub fn to_bits(value: f64, precision: Precision) -> i64 {
    precision.to_bits(value) as i64
}

pub fn from_bits(bits: i64, precision: Precision) -> f64 {
    precision.with_bits(bits as u64)
}
