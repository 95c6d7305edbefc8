//! What is learnt about a program before any choice: each site's candidates, and the linear model.

use std::collections::BTreeMap;

use optuner_impls::Cost;

use super::Baseline;
use crate::analysis::{Findings, Goal, LinearModel, Proof, Sensitivity, Setting, Shape, Survey};
use crate::candidates::{self, Call, Candidate, NARROWED, Supplier, price};
use crate::interval::Interval;
use crate::ir::{Function, NodeId, Op, Unary};
use crate::tuning::{Choice, Form, Options, Point, Refusal};

/// For each site, the position of a candidate in its menu.
pub type Picks = Vec<usize>;

pub struct Menu {
    pub call: Call,
    pub candidates: Vec<Candidate>,
    /// The candidates from here on clamp their results to the function's own.
    pub first_limited: usize,
    /// It feeds a function that is steep at, and undefined past, some finite argument.
    pub is_fragile: bool,
    /// Another site's error reaches its argument.
    pub is_fed: bool,
    /// See [`Call::own_sensitivities`].
    pub sensitivities: [Sensitivity; 2],
    /// The absolute error of the call as written.
    pub written_error: f64,
}

/// Sites that are chosen together: one alone, or two whose kernels can share work.
pub struct Group {
    pub sites: Vec<usize>,
    /// What particular pairs of picks save.
    pub savings: BTreeMap<[usize; 2], Cost>,
}

pub struct Study<'a> {
    pub shape: &'a Shape<'a>,
    pub baseline: &'a Baseline,
    pub goal: Goal,
    supplier: Supplier<'a>,
    pub menus: Vec<Menu>,
    pub groups: Vec<Group>,
    pub findings: Findings,
    /// The coefficients that the integer program uses.
    pub model: LinearModel,
    /// See [`Survey::gains`].
    pub gains: Vec<Vec<(usize, f64)>>,
}

/// The steps for the linear model, and for the sites' ranges.
const MODEL_STEPS: u64 = 60_000;
const RANGE_STEPS: u64 = 10_000;

impl<'a> Study<'a> {
    pub fn new(
        shape: &'a Shape<'a>,
        baseline: &'a Baseline,
        goal: Goal,
        options: &'a Options,
        forms: &'a [Form],
        pinned: &'a [String],
    ) -> Result<Self, Refusal> {
        let mut survey = Survey::new(shape, baseline.setting(), goal);
        let findings = survey.linear_model(0.01, shape.scaled(MODEL_STEPS));
        let arguments = survey.arguments(&baseline.proof, shape.scaled(RANGE_STEPS));
        let gains = survey.gains(&findings.witnesses);
        let wants_relative = goal.is_relative() || shape.wants_relative;
        let supplier = Supplier { options, forms, wants_relative, pinned };
        let fragile = feeds_a_domain_edge(shape);
        let menus = shape.sites.iter().zip(arguments).enumerate().map(|(index, (&site, arguments))| {
            // A site that is never used may be given any range.
            let call = Call::at(shape, site, arguments.unwrap_or([Interval::point(0.5); 2]), true)
                .expect("a site is a call");
            let is_fed = gains.iter().flatten().any(|&(later, _)| later == index);
            let menu = Menu::new(call, &supplier, &baseline.candidates[index], fragile[site.index()], is_fed);
            menu.ok_or(Refusal::Unavailable(site, call.function))
        });
        let menus = menus.collect::<Result<Vec<_>, _>>()?;
        let groups = groups(shape, &menus, options);
        Ok(Self {
            shape,
            baseline,
            goal,
            supplier,
            menus,
            groups,
            model: estimates(&findings),
            findings,
            gains,
        })
    }

    pub fn for_absolute_error(&self) -> Result<Self, Refusal> {
        Self::new(self.shape, self.baseline, Goal::ABSOLUTE, self.supplier.options, self.supplier.forms, &[])
    }

    pub fn candidate(&self, site: usize, pick: usize) -> &Candidate {
        &self.menus[site].candidates[pick]
    }

    pub fn setting(&self, picks: &[usize], relaxed: bool) -> Setting<'_> {
        let guarantees = picks.iter().enumerate().map(|(site, &pick)| &self.candidate(site, pick).guarantee);
        Setting { guarantees: guarantees.collect(), relaxed }
    }

    /// `picks` has one entry for each of the group's sites.
    pub fn group_price(&self, group: &Group, picks: &[usize], form: Form) -> u64 {
        let alone: u64 = group
            .sites
            .iter()
            .zip(picks)
            .map(|(&site, &pick)| price(self.candidate(site, pick).cost, form))
            .sum();
        let saving = picks.try_into().ok().and_then(|pair: [usize; 2]| group.savings.get(&pair));
        alone.saturating_sub(saving.map_or(0, |&saving| price(saving, form)))
    }

    pub fn price(&self, picks: &[usize], form: Form) -> u64 {
        self.groups.iter().map(|group| self.group_price(group, &group.picks_of(picks), form)).sum()
    }

    pub fn modelled_error(&self, model: &LinearModel, picks: &[usize]) -> f64 {
        let mut error = model.constant;
        for (site, &pick) in picks.iter().enumerate() {
            error += self.candidate(site, pick).modelled_error(model.sites[site]);
        }
        error
    }

    /// The picks with these names.
    pub fn named<'n>(&self, names: impl IntoIterator<Item = &'n String>) -> Option<Picks> {
        self.menus.iter().zip(names).map(|(menu, name)| menu.position(name)).collect()
    }

    /// The picks that change nothing, if the options allow them.
    pub fn as_written(&self) -> Option<Picks> {
        self.named(self.baseline.candidates.iter().map(|candidate| &candidate.name))
    }

    pub fn most_accurate(&self) -> Picks {
        let best = |(menu, &sensitivity): (&Menu, &Sensitivity)| {
            let [own, _] = menu.sensitivities;
            let key = |candidate: &Candidate| {
                (
                    candidate.modelled_error(sensitivity).to_bits(),
                    candidate.modelled_error(own).to_bits(),
                    candidate.cost.scalar,
                )
            };
            (0..menu.candidates.len()).min_by_key(|&at| key(&menu.candidates[at])).unwrap_or(0)
        };
        self.menus.iter().zip(&self.model.sites).map(best).collect()
    }

    pub fn point(&self, picks: &[usize], relaxed: bool, proof: &Proof, form: Form) -> Point {
        let chosen: Vec<&Candidate> =
            picks.iter().enumerate().map(|(site, &pick)| self.candidate(site, pick)).collect();
        self.point_of(&chosen, relaxed, proof, self.price(picks, form))
    }

    pub fn baseline_point(&self, form: Form) -> Point {
        let written = self.baseline.candidates.iter().zip(&self.menus).map(|(candidate, menu)| {
            let errors = candidate.guarantee.errors(&menu.call.arguments, menu.call.image());
            Candidate { errors, ..candidate.clone() }
        });
        let written: Vec<Candidate> = written.collect();
        let total = written.iter().map(|candidate| price(candidate.cost, form)).sum();
        let point = self.point_of(&written.iter().collect::<Vec<_>>(), false, &self.baseline.proof, total);
        Point { bound: self.baseline.bound, ..point }
    }

    fn point_of(&self, chosen: &[&Candidate], relaxed: bool, proof: &Proof, picoseconds: u64) -> Point {
        let parts: Vec<f64> = chosen
            .iter()
            .zip(&self.model.sites)
            .map(|(one, &at)| one.modelled_error(at).min(f64::MAX / 1e3))
            .collect();
        let total = self.model.constant + parts.iter().sum::<f64>();
        let choices = chosen.iter().enumerate().map(|(site, candidate)| {
            let call = self.menus[site].call;
            let arguments = proof.arguments[site].unwrap_or(call.arguments);
            Choice {
                node: self.shape.sites[site],
                function: call.function,
                implementation: candidate.name.clone(),
                basis: candidate.basis.clone(),
                routine: candidate.routine.clone(),
                arguments: arguments[..call.function.arity()].to_vec(),
                relative_sensitivity: self.model.sites[site].relative,
                absolute_sensitivity: self.model.sites[site].absolute,
                share: if total > 0.0 { parts[site] / total } else { 0.0 },
            }
        });
        Point { bound: proof.absolute, cost: picoseconds as f64 / 1e3, relaxed, choices: choices.collect() }
    }
}

impl Menu {
    fn new(
        call: Call,
        supplier: &Supplier,
        written: &Candidate,
        is_fragile: bool,
        is_fed: bool,
    ) -> Option<Self> {
        let mut candidates = supplier.candidates(&call);
        let first_limited = candidates.len();
        if is_fragile {
            let limited: Vec<Candidate> =
                candidates.iter().filter_map(|one| candidates::limited(one, &call)).collect();
            candidates.extend(limited);
        }
        let sensitivities = call.own_sensitivities();
        let written = candidates.iter().find(|candidate| candidate.name == written.name);
        let written_error = written.map_or(0.0, |candidate| candidate.modelled_error(sensitivities[0]));
        let menu = Self { call, candidates, first_limited, is_fragile, is_fed, sensitivities, written_error };
        (first_limited > 0).then_some(menu)
    }

    /// Whether the candidate keeps to the function's own results, where that can matter.
    pub fn is_limited(&self, pick: usize) -> bool {
        let is_bounded = self.candidates[pick].guarantee.limits == Interval::symmetric(1.0);
        pick >= self.first_limited || self.first_limited == self.candidates.len() || is_bounded
    }

    /// Whether the candidate's error vanishes with its result, where that can matter.
    pub fn is_relative(&self, pick: usize) -> bool {
        let tiny = self.call.precision.min_normal();
        let may_vanish = self.sensitivities[0].relative * self.sensitivities[1].absolute > 1e6;
        !(self.is_fragile && may_vanish)
            || self.candidates[pick].errors.iter().any(|bound| bound.delta <= tiny)
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.candidates.iter().position(|candidate| candidate.name == name)
    }
}

impl Group {
    pub fn picks_of(&self, picks: &[usize]) -> Vec<usize> {
        self.sites.iter().map(|&site| picks[site]).collect()
    }

    pub fn assign(&self, own: &[usize], picks: &mut [usize]) {
        self.sites.iter().zip(own).for_each(|(&site, &pick)| picks[site] = pick);
    }
}

/// The proved coefficients. One that is far above any value seen is taken to be loose, and is brought down.
fn estimates(findings: &Findings) -> LinearModel {
    let estimate = |upper: f64, lower: f64| {
        if lower > 0.0 {
            upper.min(2.0 * lower).max(lower).min(f64::MAX)
        } else if upper.is_finite() {
            upper
        } else {
            1.0
        }
    };
    let sites = findings.upper.sites.iter().zip(&findings.lower.sites).map(|(upper, lower)| Sensitivity {
        relative: estimate(upper.relative, lower.relative),
        absolute: estimate(upper.absolute, lower.absolute),
    });
    LinearModel {
        constant: findings.upper.constant.min(2.0 * findings.lower.constant),
        sites: sites.collect(),
    }
}

/// For each node, whether it feeds a function that is undefined past some finite argument.
fn feeds_a_domain_edge(shape: &Shape) -> Vec<bool> {
    let edges = shape.live.iter().filter_map(|&id| match shape.program.node(id).op {
        Op::Unary(Unary::Sqrt, a) => Some(a),
        Op::Call(Function::Asin | Function::Acos | Function::Acosh | Function::Powf, a, _) => Some(a),
        _ => None,
    });
    shape.program.ancestry(edges)
}

/// In the order of their first sites, so that a group's errors reach only later groups.
fn groups(shape: &Shape, menus: &[Menu], options: &Options) -> Vec<Group> {
    let op = |site: usize| shape.program.node(shape.sites[site]).op;
    let negates = |a: NodeId, b: NodeId| shape.program.node(b).op == Op::Unary(Unary::Neg, a);
    // The order of a pair is that of the database: the sine first, and exp(x) before exp(-x).
    let is_pair = |first: usize, second: usize| match (op(first), op(second)) {
        (Op::Call(Function::Sin, a, _), Op::Call(Function::Cos, b, _)) => a == b,
        (Op::Call(Function::Exp, a, _), Op::Call(Function::Exp, b, _)) => negates(a, b),
        _ => false,
    };
    let (mut groups, mut taken) = (Vec::new(), vec![false; menus.len()]);
    for site in 0..menus.len() {
        if std::mem::replace(&mut taken[site], true) {
            continue;
        }
        let mut orders = (site + 1..menus.len())
            .filter(|&other| !taken[other])
            .flat_map(|other| [[site, other], [other, site]]);
        groups.push(match orders.find(|&[first, second]| is_pair(first, second) && !options.c_kernels) {
            Some([first, second]) => {
                taken[first.max(second)] = true;
                Group { sites: vec![first, second], savings: savings(&menus[first], &menus[second], options) }
            }
            None => Group { sites: vec![site], savings: BTreeMap::new() },
        });
    }
    groups
}

fn savings(first: &Menu, second: &Menu, options: &Options) -> BTreeMap<[usize; 2], Cost> {
    let cost = |name: &str| options.costs.get(name).copied().or_else(|| optuner_impls::cost(name));
    let [firsts, seconds] = [first, second].map(|menu| {
        menu.candidates
            .iter()
            .enumerate()
            .map(|(at, one)| (one.name.as_str(), at))
            .collect::<BTreeMap<_, _>>()
    });
    let pairs = crate::ir::Precision::ALL.into_iter().flat_map(|precision| {
        optuner_impls::pairs(first.call.function, precision).iter().map(move |pair| (pair, precision))
    });
    let saving = |(pair, precision): (&optuner_impls::Pair, _)| {
        let shown = |name: &str| {
            if precision == first.call.precision { name.to_owned() } else { format!("{NARROWED}({name})") }
        };
        let picks = [*firsts.get(shown(&pair.first).as_str())?, *seconds.get(shown(&pair.second).as_str())?];
        let (a, b, both) = (cost(&pair.first)?, cost(&pair.second)?, cost(&pair.name())?);
        let less = |field: fn(Cost) -> u32| (field(a) + field(b)).saturating_sub(field(both));
        // Any two calls on one argument overlap in time, so a pair saves no latency over them.
        Some((
            picks,
            Cost {
                scalar: less(|c| c.scalar),
                latency: 0,
                avx2: less(|c| c.avx2),
                avx512: less(|c| c.avx512),
            },
        ))
    };
    pairs.filter_map(saving).collect()
}
