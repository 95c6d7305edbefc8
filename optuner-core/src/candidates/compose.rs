//! Candidates that are small programs over other candidates. The analysis that bounds the user's program bounds
//! these too, so a recipe only has to be an identity over the reals.

use std::collections::BTreeSet;

use optuner_impls::ErrorBound;

use super::ends::with_signs;
use super::wrapper::{assembled, composite_name};
use super::{Call, Candidate, Supplier, cheapest_for_each_error, fitted};
use crate::analysis::{Guarantee, Mixed, Pass, Piece, Sensitivity, Setting, Shape};
use crate::interval::Interval;
use crate::ir::{Builder, Function, Input, NodeId, Program};
use crate::lower;

/// A part is wasted if a cheaper one's error would still be this many times less than its partner's.
const BALANCE: f64 = 3.0;

/// A program that equals the call's function over the reals, on the call's padded ranges.
pub(super) struct Recipe<'a> {
    label: &'a str,
    call: &'a Call,
    program: Program,
    /// Whether the result keeps signs if its parts do.
    inherits_signs: bool,
}

impl<'a> Recipe<'a> {
    /// `write` gets the arguments and returns the result. Infinite ranges are cut to the finite floats.
    pub fn new(
        label: &'a str,
        call: &'a Call,
        write: impl FnOnce(&mut Builder, &[NodeId]) -> Option<NodeId>,
    ) -> Option<Self> {
        let (mut builder, precision) = (Builder::default(), call.precision);
        let mut argument = |at: usize| {
            let range = call.padded[at].clamped(Interval::symmetric(precision.max_finite()));
            let range = Interval::new(precision.round_down(range.lo), precision.round_up(range.hi));
            let input = builder.input(Input { name: String::new(), precision, range, integral: false });
            call.constants[at].map_or(input, |float| builder.exact_constant(float, precision))
        };
        let arguments: Vec<NodeId> = (0..call.function.arity()).map(&mut argument).collect();
        let result = write(&mut builder, &arguments)?;
        builder.output(result, None);
        Some(Self { label, call, program: builder.finish(), inherits_signs: false })
    }

    pub fn inheriting_signs(self) -> Self {
        Self { inherits_signs: true, ..self }
    }

    fn result(&self) -> NodeId {
        self.program.outputs[0].value
    }

    /// Boxes that cover the ranges. A power's error is largest in share where its value is least, so it takes
    /// several to bound the absolute error well.
    fn boxes(&self) -> Vec<Vec<Interval>> {
        let whole: Vec<Interval> = self.program.inputs.iter().map(|input| input.range).collect();
        let base = whole[0];
        if self.call.function != Function::Powf || self.call.constants[0].is_some() || base.lo < 0.0 {
            return vec![whole];
        }
        let mut cuts = vec![base.hi];
        cuts.extend([base.hi / 16.0, base.hi / 1048576.0].into_iter().filter(|&cut| cut > 4.0 * base.lo));
        cuts.push(base.lo);
        cuts.windows(2).map(|ends| vec![Interval::new(ends[1], ends[0]), whole[1]]).collect()
    }

    fn with_parts(&self, shape: &Shape, parts: &[&Candidate], image: Interval) -> Option<Candidate> {
        let setting =
            Setting { guarantees: parts.iter().map(|part| &part.guarantee).collect(), relaxed: true };
        let (mut pass, result) = (Pass::new(shape, setting, true), self.result());
        let (mut errors, mut limits) = ([Mixed::ZERO; 3], None);
        for region in self.boxes() {
            pass.evaluate(&region);
            let node = *pass.node(result);
            if node.flaw.is_some() || !node.range.is_finite() {
                return None;
            }
            let forms = [node.mixed, Mixed::absolute(node.error), as_share(node.mixed, node.range)];
            errors = std::array::from_fn(|form| errors[form].worst(forms[form]));
            limits = Some(node.range.hull(limits.unwrap_or(node.range)));
        }
        let range = |at: usize| match (self.call.constants[at], self.program.inputs.get(at)) {
            (None, Some(input)) => input.range,
            _ => Interval::ENTIRE,
        };
        let forms = if errors[2].absolute.0 < errors[0].absolute.0 { 3 } else { 2 };
        let bound = |error: &Mixed| ErrorBound { epsilon: error.relative.0, delta: error.absolute.0 };
        let errors = errors[..forms].iter().map(bound).collect();
        let piece = Piece { domain: [range(0), range(1)], max_result: f64::INFINITY, errors };
        let keeps_signs = self.inherits_signs && parts.iter().all(|part| part.guarantee.keeps_signs);
        let guarantee = Guarantee { limits: limits?, ..Guarantee::new(vec![piece], keeps_signs) };
        let part_at = |site: NodeId| Some(&parts[shape.of(site).site].routine);
        let routine = lower::with_sites(&self.program, &[result], true, &part_at);
        fitted(with_signs(assembled(self.label, parts, routine, guarantee), self.call)?, self.call, image)
    }

    /// Each inner call, and how much its error moves the result, if every part were exact.
    fn inner_calls(&self, shape: &Shape) -> Option<Vec<(Call, Sensitivity)>> {
        let exact = Guarantee::new(
            vec![Piece::on(Interval::ENTIRE, vec![ErrorBound { epsilon: 0.0, delta: 0.0 }])],
            true,
        );
        let mut pass =
            Pass::new(shape, Setting { guarantees: vec![&exact; shape.sites.len()], relaxed: true }, true);
        pass.evaluate(&shape.whole());
        if pass.node(self.result()).flaw.is_some() {
            return None;
        }
        // Only an exponential follows another call, and it turns its argument's error into a share of its result.
        let last = shape.sites.last().map(|&site| shape.of(site).operands[0]);
        let inner = shape.sites.iter().enumerate().map(|(index, &site)| {
            let call = Call::at(shape, site, pass.arguments(site), index > 0)?;
            let [absolute, relative] = call.own_sensitivities();
            let gain = pass.gains_from(site)[last?.index()];
            let scaled = Sensitivity { relative: gain * absolute.relative, absolute: gain };
            Some((call, if index + 1 < shape.sites.len() { scaled } else { relative }))
        });
        inner.collect()
    }
}

impl Supplier<'_> {
    /// The recipe with each worthwhile choice of parts, which `supply` offers for each of its at most two calls.
    pub(super) fn composed(
        &self,
        recipe: Option<Recipe>,
        supply: impl Fn(&Call) -> Vec<Candidate>,
    ) -> Vec<Candidate> {
        let Some(recipe) = recipe else { return Vec::new() };
        let shape = Shape::new(&recipe.program);
        let Some(calls) = recipe.inner_calls(&shape) else { return Vec::new() };
        let menus: Vec<Vec<Candidate>> = calls.iter().map(|(call, _)| supply(&call.widened())).collect();
        let mut choices: BTreeSet<Vec<usize>> = self.pinned_choices(recipe.label, &menus);
        for &form in self.forms {
            match (&calls[..], &menus[..]) {
                ([(call, _)], [menu]) => {
                    for &sensitivity in &call.own_sensitivities()[..1 + usize::from(self.wants_relative)] {
                        choices.extend(
                            cheapest_for_each_error(menu, form, sensitivity).into_iter().map(|at| vec![at]),
                        );
                    }
                }
                ([(_, first), (outer, second)], [firsts, seconds]) => {
                    // For absolute accuracy, what counts is where the power is large. A logarithm is modest there, and
                    // a flushed exponential, which has no share of error near zero, may be all that there is.
                    let near_one = [
                        Sensitivity { relative: first.relative.min(16.0 * first.absolute), ..*first },
                        Sensitivity { absolute: 1.0 / outer.image().magnitude().min(1.0), ..*second },
                    ];
                    for &[first, second] in
                        &[near_one, [*first, *second]][..1 + usize::from(self.wants_relative)]
                    {
                        let front = |menu: &[Candidate], sensitivity| {
                            let front = cheapest_for_each_error(menu, form, sensitivity).into_iter();
                            front.map(|at| (at, menu[at].modelled_error(sensitivity))).collect::<Vec<_>>()
                        };
                        choices.extend(balanced(&front(firsts, first), &front(seconds, second)));
                    }
                }
                _ => drop(choices.insert(Vec::new())),
            }
        }
        let image = recipe.call.image();
        let parts =
            |choice: Vec<usize>| menus.iter().zip(choice).map(|(menu, at)| &menu[at]).collect::<Vec<_>>();
        choices.into_iter().filter_map(|choice| recipe.with_parts(&shape, &parts(choice), image)).collect()
    }

    /// The choices of parts whose composition under this label is, or is a part of, a pinned candidate.
    fn pinned_choices(&self, label: &str, menus: &[Vec<Candidate>]) -> BTreeSet<Vec<usize>> {
        let is_pinned = |name: &str| self.pinned.iter().any(|pinned| pinned.contains(name));
        let mut choices = BTreeSet::from([Vec::new()]);
        for menu in menus {
            let named = || (0..menu.len()).filter(|&at| is_pinned(&menu[at].name));
            let longer =
                |choice: &Vec<usize>| named().map(|at| [choice, &[at][..]].concat()).collect::<Vec<_>>();
            choices = choices.iter().flat_map(longer).collect();
        }
        choices.retain(|choice| {
            is_pinned(&composite_name(label, menus.iter().zip(choice).map(|(menu, &at)| &menu[at])))
        });
        choices
    }
}

/// The whole error as a share, if the real value, which is in `range`, is large enough for that to be small.
/// Otherwise one box's absolute error would spoil the relative bound of a box with smaller results.
fn as_share(error: Mixed, range: Interval) -> Mixed {
    let share = error.relative + error.absolute / range.mignitude();
    if share.0 < 0.25 { Mixed::relative(share) } else { error }
}

/// Pairs from two fronts, each cheapest first, in which neither part has a cheaper one that would do as well.
fn balanced(firsts: &[(usize, f64)], seconds: &[(usize, f64)]) -> Vec<Vec<usize>> {
    let is_wasted =
        |front: &[(usize, f64)], at: usize, other: f64| at > 0 && front[at - 1].1 * BALANCE < other;
    let mut pairs = Vec::new();
    for (i, &(first, first_error)) in firsts.iter().enumerate() {
        for (j, &(second, second_error)) in seconds.iter().enumerate() {
            if !is_wasted(firsts, i, second_error) && !is_wasted(seconds, j, first_error) {
                pairs.push(vec![first, second]);
            }
        }
    }
    pairs
}
