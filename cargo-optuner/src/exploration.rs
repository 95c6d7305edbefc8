//! One function's curve, with modelled or measured speed-ups.

use optuner_core::impls::routine::Op;
use optuner_core::impls::step_cost;
use optuner_core::rewrite::subject::Diagnostic;
use optuner_core::tuning::{Accuracy, Form, Pin, Point, Policy, Refusal, Request};
use optuner_core::{lower, pipeline};

use crate::project::Job;

/// Reading the inputs and storing a result, in nanoseconds. It keeps a modelled speed-up finite.
const SCALAR_LOOP: f64 = 0.5;
const VECTOR_LOOP: f64 = 0.15;

#[derive(Clone)]
pub struct Entry {
    pub point: Point,
    /// Of the whole function, over the function as written.
    pub speed_up: f64,
    /// Measured, for one result.
    pub nanoseconds: Option<f64>,
    /// Another point was measured to be faster, and has no larger bound.
    pub is_beaten: bool,
}

#[derive(Clone)]
pub struct Exploration<'a> {
    pub job: &'a Job,
    pub form: Form,
    pub baseline: Entry,
    /// Fastest first.
    pub entries: Vec<Entry>,
    /// What the macro takes, if an accuracy is known.
    pub chosen: Option<(Accuracy, Entry)>,
    /// How many points the integer program gave.
    pub modelled: usize,
    /// How many of those left a domain when verified.
    pub domain_violations: usize,
}

/// Turns the cost of a point's sites into a speed-up of the whole function.
struct Model {
    written: f64,
    arithmetic: f64,
}

impl Model {
    fn new(job: &Job, baseline: &Point, form: Form) -> Self {
        let routine = lower::program(&job.subject.program, baseline);
        let steps = routine
            .steps
            .iter()
            .filter(|step| !matches!(step.op, Op::Call { .. } | Op::Input(_) | Op::Constant(_)));
        let picoseconds = steps.map(step_cost).map(|cost| match form {
            Form::Scalar | Form::Unchecked => cost.scalar,
            Form::Avx2 => cost.avx2,
            Form::Avx512 => cost.avx512,
        });
        let least = if form.is_batch() { VECTOR_LOOP } else { SCALAR_LOOP };
        Self { written: baseline.cost, arithmetic: least + picoseconds.map(f64::from).sum::<f64>() / 1e3 }
    }

    fn entry(&self, point: Point) -> Entry {
        let speed_up = (self.written + self.arithmetic) / (point.cost + self.arithmetic);
        Entry { point, speed_up, nanoseconds: None, is_beaten: false }
    }
}

impl<'a> Exploration<'a> {
    /// `on_entry` gets each point as soon as it is verified.
    pub fn new(job: &'a Job, form: Form, on_entry: &mut dyn FnMut(&Entry)) -> Result<Self, Diagnostic> {
        let form = if form.is_batch() { form } else { job.options.single_form() };
        let mut on_point =
            |baseline: &Point, point: &Point| on_entry(&Model::new(job, baseline, form).entry(point.clone()));
        let curve = pipeline::curve(&job.subject.program, &job.options, form, &mut on_point)
            .map_err(|refusal| job.subject.refused(&refusal))?;
        let model = Model::new(job, &curve.baseline, form);
        Ok(Self {
            job,
            form,
            entries: curve.points.into_iter().map(|point| model.entry(point)).collect(),
            baseline: model.entry(curve.baseline),
            chosen: None,
            modelled: curve.modelled,
            domain_violations: curve.domain_violations,
        })
    }

    /// Finds the macro's choice for this accuracy, or else for the attribute's.
    pub fn choose(&mut self, accuracy: Option<Accuracy>) -> Result<(), Diagnostic> {
        let job = self.job;
        let Some(accuracy) = accuracy.or(job.accuracies().first().copied()) else { return Ok(()) };
        let point = job.pin(accuracy).and_then(|pin| tuned(job, accuracy, self.form, pin.as_ref()));
        let point = point.map_err(|refusal| job.subject.refused(&refusal))?;
        self.chosen = Some((accuracy, Model::new(job, &self.baseline.point, self.form).entry(point)));
        Ok(())
    }

    /// What [`Self::record`] needs the times of, beside the baseline's.
    pub fn points_to_time(&self) -> Vec<&Point> {
        self.entries
            .iter()
            .chain(self.chosen.iter().map(|chosen| &chosen.1))
            .map(|entry| &entry.point)
            .collect()
    }

    pub fn record(&mut self, written: f64, times: &[f64]) {
        self.baseline.nanoseconds = Some(written);
        for (entry, &time) in
            self.entries.iter_mut().chain(self.chosen.iter_mut().map(|chosen| &mut chosen.1)).zip(times)
        {
            (entry.nanoseconds, entry.speed_up) = (Some(time), written / time);
        }
        self.entries
            .sort_by(|a, b| b.speed_up.total_cmp(&a.speed_up).then(a.point.bound.total_cmp(&b.point.bound)));
        let mut least_bound = f64::INFINITY;
        for entry in &mut self.entries {
            entry.is_beaten = entry.point.bound >= least_bound;
            least_bound = least_bound.min(entry.point.bound);
        }
    }

    pub fn is_measured(&self) -> bool {
        self.baseline.nanoseconds.is_some()
    }
}

/// The point that the macro takes for one form.
pub fn tuned(job: &Job, accuracy: Accuracy, form: Form, pin: Option<&Pin>) -> Result<Point, Refusal> {
    let (program, options, batch) = (&job.subject.program, &job.options, form.is_batch());
    let tuning =
        pipeline::tune(&Request { program, accuracy, policy: Policy::Fastest, batch, options, pin })?;
    Ok(match (form, tuning.vector) {
        (Form::Avx2, Some(points)) => points.avx2,
        (Form::Avx512, Some(points)) => points.avx512,
        _ => tuning.scalar,
    })
}
