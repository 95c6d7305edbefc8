//! The library functions that OpTuner knows, and the two float formats.

use serde::{Deserialize, Serialize};

/// An IEEE 754 binary format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Precision {
    F32,
    F64,
}

impl Precision {
    pub const ALL: [Self; 2] = [Self::F32, Self::F64];

    /// The Rust type.
    pub const fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    /// Stored significand bits.
    pub const fn fraction_bits(self) -> u32 {
        match self {
            Self::F32 => 23,
            Self::F64 => 52,
        }
    }

    /// Adding this to a small number rounds it to an integer, which the sum holds in its low bits.
    pub const fn counter_offset(self) -> f64 {
        (3_u64 << (self.fraction_bits() - 1)) as f64
    }

    /// The largest relative error of rounding a normal number to nearest.
    pub const fn unit_roundoff(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON as f64 / 2.0,
            Self::F64 => f64::EPSILON / 2.0,
        }
    }

    pub const fn min_subnormal(self) -> f64 {
        match self {
            Self::F32 => f32::from_bits(1) as f64,
            Self::F64 => f64::from_bits(1),
        }
    }

    pub const fn min_normal(self) -> f64 {
        match self {
            Self::F32 => f32::MIN_POSITIVE as f64,
            Self::F64 => f64::MIN_POSITIVE,
        }
    }

    pub const fn max_finite(self) -> f64 {
        match self {
            Self::F32 => f32::MAX as f64,
            Self::F64 => f64::MAX,
        }
    }

    /// The nearest value of this format.
    pub const fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => value as f32 as f64,
            Self::F64 => value,
        }
    }

    /// The least value of this format that is not below `value`.
    pub fn round_up(self, value: f64) -> f64 {
        let nearest = self.round(value);
        if nearest < value { self.next_up(nearest) } else { nearest }
    }

    /// The greatest value of this format that is not above `value`.
    pub fn round_down(self, value: f64) -> f64 {
        -self.round_up(-value)
    }

    /// The successor of `value`, which must be of this format.
    pub fn next_up(self, value: f64) -> f64 {
        match self {
            Self::F32 => f64::from((value as f32).next_up()),
            Self::F64 => value.next_up(),
        }
    }

    /// The predecessor of `value`, which must be of this format.
    pub fn next_down(self, value: f64) -> f64 {
        -self.next_up(-value)
    }
}

macro_rules! functions {
    ($($variant:ident $rust:literal $c:literal $arity:literal,)*) => {
        /// A function that a maths library provides and IEEE 754 does not require to be correctly rounded.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Function {
            $(#[serde(rename = $rust)] $variant,)*
        }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name of the method on `f64`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $rust,)* }
            }

            /// The name of the `double` version in C, FPCore and the `libm` crate.
            pub const fn c_name(self) -> &'static str {
                match self { $(Self::$variant => $c,)* }
            }

            pub const fn arity(self) -> usize {
                match self { $(Self::$variant => $arity,)* }
            }
        }
    };
}

functions! {
    Sin "sin" "sin" 1,
    Cos "cos" "cos" 1,
    Tan "tan" "tan" 1,
    Exp "exp" "exp" 1,
    Exp2 "exp2" "exp2" 1,
    ExpM1 "exp_m1" "expm1" 1,
    Ln "ln" "log" 1,
    Log2 "log2" "log2" 1,
    Log10 "log10" "log10" 1,
    Ln1p "ln_1p" "log1p" 1,
    Powf "powf" "pow" 2,
    Cbrt "cbrt" "cbrt" 1,
    Atan "atan" "atan" 1,
    Atan2 "atan2" "atan2" 2,
    Asin "asin" "asin" 1,
    Acos "acos" "acos" 1,
    Tanh "tanh" "tanh" 1,
    Sinh "sinh" "sinh" 1,
    Cosh "cosh" "cosh" 1,
    Hypot "hypot" "hypot" 2,
    Asinh "asinh" "asinh" 1,
    Acosh "acosh" "acosh" 1,
    Atanh "atanh" "atanh" 1,
}

impl Function {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|function| function.name() == name)
    }

    pub fn from_c_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|function| function.c_name() == name)
    }
}
