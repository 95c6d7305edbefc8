//! Expressions and conditions, with operands fitted to each operation's domain.

use optuner_core::impls::{Function, Precision};

use super::Generator;
use super::input::{literal, rounded};
use crate::meaning::Number;
use crate::tree::{Condition, Expr, Kind, Method, Operation, Spelling};

pub fn infix(left: Expr, operator: char, right: Expr, precision: Precision) -> Expr {
    apply(Operation::Infix(operator), precision, [left, right])
}

pub fn apply(operation: Operation, precision: Precision, operands: impl Into<Vec<Expr>>) -> Expr {
    Expr::Apply(operation, Spelling::Method, precision, operands.into())
}

pub fn method(method: Method, precision: Precision, operands: impl Into<Vec<Expr>>) -> Expr {
    apply(Operation::Method(method), precision, operands)
}

pub fn cast(value: Expr, from: Precision, to: Precision) -> Expr {
    if from == to { value } else { apply(Operation::Cast(to), from, [value]) }
}

impl Generator {
    pub(super) fn expression(&mut self, precision: Precision, depth: u32) -> Expr {
        if depth == 0 || self.one_in(4) { self.variable(precision) } else { self.compound(precision, depth) }
    }

    /// An expression or a constant.
    pub(super) fn operand(&mut self, precision: Precision, depth: u32) -> Expr {
        if self.one_in(3) { self.constant(precision) } else { self.expression(precision, depth) }
    }

    /// Not a lone variable.
    pub(super) fn compound(&mut self, precision: Precision, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        match self.random.u32(..35) {
            0..=9 => {
                let function = self.function();
                let argument = self.expression(precision, below);
                self.call(function, argument, precision, below)
            }
            10..=17 => self.arithmetic(precision, below),
            18..=21 => self.method(precision, below),
            22 | 23 => self.branch(precision, below),
            24 | 25 => self.seam(precision, below),
            26 => self.cancellation(precision, below),
            27..=29 if !self.scope.favourites.is_empty() => {
                let (input, function) = self.pick(&self.scope.favourites.clone());
                let own = self.scope.inputs[input].precision;
                let call = self.call_on(function, Expr::Input(input), own, below);
                cast(call, own, precision)
            }
            28..=31 if !self.helpers.is_empty() => {
                let index = self.random.usize(..self.helpers.len());
                let helper = self.helpers[index].clone();
                let arguments = helper.inputs.iter().map(|parameter| {
                    let argument = self.expression(parameter.precision, below.min(1));
                    self.fitted(argument, parameter.ends(), parameter.precision)
                });
                cast(Expr::Helper(index, arguments.collect()), helper.result_types[0], precision)
            }
            30 | 31 if self.mixes_precisions => {
                let other = self.precision();
                cast(self.compound(other, depth), other, precision)
            }
            32 | 33 => self.correlated(precision, below),
            34 => self.wrapped_angle(precision, below),
            _ => self.compound(precision, depth),
        }
    }

    fn variable(&mut self, precision: Precision) -> Expr {
        if self.scope.in_loop && self.one_in(4) {
            let (counter, scaled) = (Expr::Counter(precision), self.variable(precision));
            return infix(scaled, self.pick(&['*', '+']), counter, precision);
        }
        if !self.scope.locals.is_empty() && self.one_in(2) {
            let local = self.random.usize(..self.scope.locals.len());
            return cast(Expr::Local(local), self.scope.locals[local], precision);
        }
        let index = self.random.usize(..self.scope.inputs.len());
        match &self.scope.inputs[index] {
            input if input.kind == Kind::Flag => self.variable(precision),
            input => cast(Expr::Input(index), input.precision, precision),
        }
    }

    pub(super) fn function(&mut self) -> Function {
        use Function::*;
        if self.one_in(3) {
            self.pick(&[Sin, Cos, Tan, Exp, Ln, Powf, Atan2])
        } else {
            self.pick(Function::ALL)
        }
    }

    /// The same value if it stays in `range`, and otherwise clamped to it or mapped into it.
    pub(super) fn fitted(&mut self, value: Expr, range: [f64; 2], precision: Precision) -> Expr {
        let [low, high] = self.span(&value);
        if range[0] <= low && high <= range[1] { value } else { self.moved(value, range, precision) }
    }

    fn moved(&mut self, value: Expr, [start, end]: [f64; 2], precision: Precision) -> Expr {
        let [low, high] = self.span(&value);
        let bounds = [start, end].map(|bound| literal(bound, precision));
        let overlaps = low < end && high > start;
        if !(1e-20..1e20).contains(&(high - low)) || (overlaps && self.one_in(3)) {
            let [start, end] = bounds;
            return if self.one_in(2) {
                method(Method::Clamp, precision, [value, start, end])
            } else {
                method(Method::Min, precision, [method(Method::Max, precision, [value, start]), end])
            };
        }
        let (start, end) =
            if end - start > 1e6 { (start.max(-30.0), start.max(0.0) + 30.0) } else { (start, end) };
        let scale = rounded((end - start) / (high - low) * self.pick(&[0.3, 0.8, 0.95]));
        let offset = rounded((start + end) / 2.0 - scale * (low + high) / 2.0);
        let [scale, offset] = [scale, offset].map(|value| literal(value, precision));
        if self.one_in(5) {
            method(Method::MulAdd, precision, [value, scale, offset])
        } else {
            infix(infix(value, '*', scale, precision), '+', offset, precision)
        }
    }

    /// Away from zero, by a fold or a shift where it is not.
    pub(super) fn positive(&mut self, value: Expr, may_be_zero: bool, precision: Precision) -> Expr {
        let [low, _] = self.span(&value);
        if low > 0.0 || (may_be_zero && low == 0.0) {
            return value;
        }
        let folded = match self.random.u32(..4) {
            0 => method(Method::Abs, precision, [value]),
            1 => infix(value.clone(), '*', value, precision),
            2 => method(Method::Max, precision, [value, literal(0.0, precision)]),
            _ => return self.moved(value, [0.01, 20.0], precision),
        };
        let floor = literal(self.pick(&[1.0, 1.0, 0.1, 1e-3, 1e-9]), precision);
        if may_be_zero && self.one_in(2) { folded } else { infix(folded, '+', floor, precision) }
    }

    pub(super) fn call(
        &mut self,
        function: Function,
        argument: Expr,
        precision: Precision,
        depth: u32,
    ) -> Expr {
        use Function::*;
        let (most, overflow) = (precision.max_finite(), precision.max_finite().ln());
        let argument = match function {
            // Onto a kernel's domain, so that the error of the argument decides whether the kernel fits.
            _ if function.arity() == 1 && self.one_in(8) => {
                let domain = self.kernel_domain(function, precision);
                self.moved(argument, domain, precision)
            }
            Ln | Log2 | Log10 => self.positive(argument, false, precision),
            Powf if self.one_in(6) => argument,
            Powf => self.positive(argument, true, precision),
            Ln1p => self.fitted(argument, [-0.99, most], precision),
            Asin | Acos => self.fitted(argument, [-1.0, 1.0], precision),
            Atanh => self.fitted(argument, [-0.99, 0.99], precision),
            Acosh => self.fitted(argument, [1.0, most], precision),
            Tan => {
                let branch = self.pick(&[[-1.57, 1.57], [-1.57, 1.57], [1.58, 4.71], [-7.85, -4.72]]);
                self.fitted(argument, branch, precision)
            }
            Exp | Exp2 | ExpM1 if self.span(&argument)[1] < overflow => argument,
            Exp | Exp2 | ExpM1 | Sinh | Cosh => self.fitted(argument, [-30.0, 30.0], precision),
            _ => argument,
        };
        self.call_on(function, argument, precision, depth)
    }

    fn call_on(&mut self, function: Function, first: Expr, precision: Precision, depth: u32) -> Expr {
        let [low, _] = self.span(&first);
        let operands = match function {
            Function::Powf if low < 0.0 && self.one_in(3) => {
                let exponent = self.expression(precision, depth);
                vec![first, method(Method::Round, precision, [self.fitted(exponent, [1.6, 7.4], precision)])]
            }
            Function::Powf if low < 0.0 => {
                vec![first, literal(self.pick(&[2.0, 3.0, 4.0, 7.0, 65.0, 66.0]), precision)]
            }
            Function::Powf if self.one_in(5) => {
                let base = literal(self.pick(&[10.0, 2.0, 0.5, 1.07, 0.9]), precision);
                vec![base, self.fitted(first, [-20.0, 20.0], precision)]
            }
            Function::Powf if self.one_in(2) => {
                let exponent =
                    self.pick(&[2.2, 0.5, 1.5, 0.4545, 2.0, 5.0, 0.1, 0.75, 32.0, -0.5, -1.3, -2.0]);
                vec![first, literal(if low > 0.0 { exponent } else { exponent.abs() }, precision)]
            }
            Function::Powf => {
                let exponent = self.expression(precision, depth);
                vec![first, self.fitted(exponent, [if low > 0.0 { -4.0 } else { 0.2 }, 6.0], precision)]
            }
            Function::Atan2 | Function::Hypot => vec![first, self.operand(precision, depth)],
            _ => vec![first],
        };
        let spelling = self.pick(&[Spelling::Method, Spelling::Method, Spelling::Path, Spelling::Paired]);
        Expr::Apply(Operation::Call(function), spelling, precision, operands)
    }

    fn arithmetic(&mut self, precision: Precision, depth: u32) -> Expr {
        let mut operands = [self.expression(precision, depth), self.operand(precision, depth)];
        self.random.shuffle(&mut operands);
        let ([left, right], operator) = (operands, self.pick(&['+', '+', '-', '-', '*', '*', '*', '/']));
        let right = if operator == '/' { self.divisor(right, precision) } else { right };
        infix(left, operator, right, precision)
    }

    fn divisor(&mut self, value: Expr, precision: Precision) -> Expr {
        if self.span(&value)[1] < 0.0 { value } else { self.positive(value, false, precision) }
    }

    fn method(&mut self, precision: Precision, depth: u32) -> Expr {
        use Method::*;
        let first = self.expression(precision, depth);
        let name = match self.random.u32(..12) {
            0 => return apply(Operation::Neg, precision, [first]),
            1 => return apply(Operation::Powi(self.pick(&[2, 2, 3, 4, 5, 9, 0, 1])), precision, [first]),
            2 => {
                return apply(
                    Operation::Powi(self.random.i32(-4..0)),
                    precision,
                    [self.divisor(first, precision)],
                );
            }
            3 => self.pick(&[Floor, Ceil, Trunc, Round, Fract, Signum, RemEuclid, RemEuclid]),
            4 | 5 => Sqrt,
            _ => {
                self.pick(&[Abs, Recip, ToRadians, ToDegrees, Min, Max, Copysign, Log, Clamp, MulAdd, MulAdd])
            }
        };
        let operands = match name {
            Sqrt => vec![self.positive(first, true, precision)],
            Recip => vec![self.divisor(first, precision)],
            Min | Max | Copysign => vec![first, self.operand(precision, depth)],
            MulAdd => vec![first, self.operand(precision, depth), self.operand(precision, depth)],
            Log => {
                vec![self.positive(first, false, precision), literal(self.pick(&[2.0, 3.0, 0.7]), precision)]
            }
            Clamp => {
                let ends = [self.level(&first), self.level(&first)];
                vec![
                    first,
                    literal(ends[0].min(ends[1]), precision),
                    literal(ends[0].max(ends[1]), precision),
                ]
            }
            RemEuclid => {
                let modulus = self.operand(precision, 0);
                let modulus = self.divisor(modulus, precision);
                if self.one_in(2) {
                    return infix(first, '%', modulus, precision);
                }
                vec![first, modulus]
            }
            _ => vec![first],
        };
        Expr::Apply(
            Operation::Method(name),
            self.pick(&[Spelling::Method, Spelling::Path]),
            precision,
            operands,
        )
    }

    fn branch(&mut self, precision: Precision, depth: u32) -> Expr {
        let integer = self.scope.inputs.iter().position(|input| input.kind == Kind::Integer);
        if let Some(input) = integer.filter(|_| self.one_in(2)) {
            return Expr::Match(input, (0..3).map(|_| self.operand(precision, depth)).collect());
        }
        let condition = self.condition(depth.min(2));
        let then = self.assuming(&condition, true, |inner| inner.expression(precision, depth));
        let otherwise = self.assuming(&condition, false, |inner| inner.operand(precision, depth));
        Expr::If(Box::new(condition), Box::new([then, otherwise]))
    }

    /// Writes code that runs only where `condition` is `holds`.
    pub(super) fn assuming<T>(
        &mut self,
        condition: &Condition,
        holds: bool,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (outside, helpers) = (self.scope.clone(), &self.helpers);
        self.scope.samples.retain_mut(|frame| frame.holds(condition, helpers) == Some(holds));
        let written = write(self);
        self.scope = outside;
        written
    }

    /// A value that `expr` comes close to, or zero if it changes sign.
    pub(super) fn level(&mut self, expr: &Expr) -> f64 {
        let ([low, high], at) = (self.span(expr), self.random.usize(..self.scope.samples.len().max(1)));
        let sample = self.scope.samples.get_mut(at).and_then(|frame| frame.value(expr, &self.helpers));
        let level = sample.map_or(low, |value| value.nearest());
        let level = if low <= 0.0 && high > 0.0 && self.one_in(3) { 0.0 } else { rounded(level) };
        self.levels.push(level);
        level
    }

    pub(super) fn order(&mut self) -> &'static str {
        self.pick(&["<", "<=", ">", ">="])
    }

    pub(super) fn on_input(&mut self) -> Condition {
        let index = self.random.usize(..self.scope.inputs.len());
        let (input, side) = (self.scope.inputs[index].clone(), Expr::Input(index));
        if input.kind == Kind::Flag {
            return Condition::Flag(index);
        }
        let side = if self.one_in(5) { method(Method::Abs, input.precision, [side]) } else { side };
        let level = literal(self.level(&side), input.precision);
        self.comparison(side, level)
    }

    fn comparison(&mut self, left: Expr, right: Expr) -> Condition {
        let comparison = if self.one_in(8) { self.pick(&["==", "!="]) } else { self.order() };
        if self.one_in(4) {
            Condition::Compare(right, comparison, left)
        } else {
            Condition::Compare(left, comparison, right)
        }
    }

    pub(super) fn condition(&mut self, depth: u32) -> Condition {
        let precision = self.precision();
        match self.random.u32(..12) {
            0 => Condition::Not(Box::new(self.condition(depth))),
            1 => Condition::And(Box::new([self.on_input(), self.condition(depth)])),
            2 => Condition::Or(Box::new([self.condition(depth), self.on_input()])),
            3 | 4 => {
                let left = self.expression(precision, depth);
                let level = literal(self.level(&left), precision);
                self.comparison(left, level)
            }
            5 => {
                let sides = [self.expression(precision, depth), self.variable(precision)];
                // Against an input, an expression that turns out to be constant could mean its float or its real.
                if sides.iter().any(|side| matches!(self.span(side), [low, high] if low == high)) {
                    return self.on_input();
                }
                let [left, right] = sides;
                self.comparison(left, right)
            }
            _ => self.on_input(),
        }
    }
}
