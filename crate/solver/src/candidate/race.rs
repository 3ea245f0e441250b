//! Choosing the quickest of several candidates, when finding out what one costs is work too.
//!
//! Each candidate is given ever larger budgets to refine its estimate, and keeps what it has computed. No
//! budget exceeds a share of the best estimate so far, so choosing never takes much longer than running.

use itertools::Itertools;

use super::failure::{Attempt, Failure};
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::tuning::{self, INSTANT, LONGEST_FALL_BACK, TRIAL_SHARE};

/// No estimate is longer, so that each can be printed and compared.
const LONGEST: f64 = 1e30;

/// The seconds that a candidate has still to spend.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub seconds: f64,
    /// The least that a larger budget might make of it.
    pub least: f64,
}

impl Estimate {
    pub fn known(seconds: f64) -> Self {
        Self { seconds, least: seconds }
    }

    fn is_rough(&self) -> bool {
        self.least < self.seconds
    }
}

impl std::iter::Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self { seconds: a.seconds + b.seconds, least: a.least + b.least })
    }
}

/// What a candidate may spend in all on *trials*: runs at smaller sizes, which only serve its estimate.
pub fn trial_budget(control: &Control) -> f64 {
    control.budget().min(tuning::FIRST_BUDGET + TRIAL_SHARE * control.budget()).min(tuning::LONGEST_TRIAL)
}

struct Entry<C> {
    candidate: C,
    /// It is [`Failure::OverBudget`] until there is an estimate.
    status: Attempt<Estimate>,
    /// The largest budget that it has had.
    budget: f64,
}

pub struct Race<C>(Vec<Entry<C>>);

/// Of two candidates that are as quick, the earlier wins.
impl<C> FromIterator<C> for Race<C> {
    fn from_iter<I: IntoIterator<Item = C>>(candidates: I) -> Self {
        let entry = |candidate| Entry { candidate, status: Err(Failure::OverBudget), budget: 0.0 };
        Self(candidates.into_iter().map(entry).collect())
    }
}

impl<C> Race<C> {
    /// Asks for estimates until the choice is made, or the budget of `control` is reached.
    pub fn refine(
        &mut self,
        control: &Control,
        mut estimate: impl FnMut(&mut C, &Control) -> Attempt<Estimate>,
    ) -> Result<()> {
        while let Some((index, allowance)) = self.most_neglected(control.budget()) {
            let entry = &mut self.0[index];
            // Small steps keep one candidate from using up the time in which another would have won.
            let next = (tuning::BUDGET_GROWTH * entry.budget).max(tuning::FIRST_BUDGET);
            entry.budget = if entry.budget < tuning::LAST_STEP { next.min(allowance) } else { allowance };
            let outcome = estimate(&mut entry.candidate, &control.within(entry.budget));
            entry.record(outcome)?;
        }
        Ok(())
    }

    /// Gives the leader the whole budget of `control`, for an estimate that is to be shown.
    pub fn refine_leader(
        &mut self,
        control: &Control,
        estimate: impl FnOnce(&mut C, &Control) -> Attempt<Estimate>,
    ) -> Result<()> {
        let is_open = |(i, e): &(usize, Estimate)| e.is_rough() && self.0[*i].budget < control.budget();
        let Some((index, _)) = self.ranking().next().filter(is_open) else { return Ok(()) };
        let outcome = estimate(&mut self.0[index].candidate, control);
        self.0[index].record(outcome)
    }

    /// Of the candidates that might still win, the one that has had least, and the most that it may have.
    fn most_neglected(&self, limit: f64) -> Option<(usize, f64)> {
        let best = self.ranking().next().map_or(f64::INFINITY, |(_, estimate)| estimate.seconds);
        let allowance = if best > INSTANT { limit.min(tuning::RIVAL_SHARE * best) } else { 0.0 };
        let is_open = |entry: &Entry<C>| match &entry.status {
            Ok(estimate) => estimate.is_rough() && estimate.least <= best,
            Err(failure) => matches!(failure, Failure::OverBudget),
        };
        let open = self.0.iter().enumerate().filter(|(_, e)| is_open(e) && 1.5 * e.budget < allowance);
        open.min_by(|(_, a), (_, b)| a.budget.total_cmp(&b.budget)).map(|(index, _)| (index, allowance))
    }

    /// The candidates that have an estimate, the quickest first.
    fn ranking(&self) -> impl Iterator<Item = (usize, Estimate)> + use<C> {
        let estimates = self.0.iter().enumerate().filter_map(|(i, e)| Some((i, *e.status.as_ref().ok()?)));
        estimates.sorted_by(|a, b| a.1.seconds.max(INSTANT).total_cmp(&b.1.seconds.max(INSTANT)))
    }

    /// The quickest candidate so far. Its estimate is rough as long as any other might overtake it.
    pub fn leader(&self) -> Attempt<(&C, Estimate)> {
        let (index, estimate) = self.ranking().next().ok_or_else(|| self.failure())?;
        let is_open = self.most_neglected(f64::INFINITY).is_some_and(|(other, _)| other != index);
        Ok((&self.0[index].candidate, if is_open { Estimate { least: 0.0, ..estimate } } else { estimate }))
    }

    /// Runs the leader; nothing if it then loses the lead, so that the caller should try again.
    /// A leader whose estimate is rough gets only as long as the next would take.
    pub fn run<T>(
        &mut self,
        control: &Control,
        run: impl FnOnce(&mut C, &Control) -> Attempt<T>,
    ) -> Attempt<Option<T>> {
        self.run_against(self.ranking().nth(1).map(|(_, next)| next.seconds), control, run)
    }

    /// The same, for a leader whose estimate may be far too low, and so may have kept a rival from finding its own.
    /// While one has none, the leader gets little more than it promised. The caller should then [refine](Self::refine).
    pub fn run_on_probation<T>(
        &mut self,
        control: &Control,
        run: impl FnOnce(&mut C, &Control) -> Attempt<T>,
    ) -> Attempt<Option<T>> {
        let has_unknown = self.0.iter().any(|entry| matches!(entry.status, Err(Failure::OverBudget)));
        self.run_against(
            self.ranking().nth(usize::from(!has_unknown)).map(|(_, next)| next.seconds),
            control,
            run,
        )
    }

    fn run_against<T>(
        &mut self,
        rival: Option<f64>,
        control: &Control,
        run: impl FnOnce(&mut C, &Control) -> Attempt<T>,
    ) -> Attempt<Option<T>> {
        let (index, estimate) = self.ranking().next().ok_or_else(|| self.failure())?;
        let rival =
            rival.filter(|&next| next < LONGEST_FALL_BACK && estimate.is_rough()).unwrap_or(f64::INFINITY);
        let (entry, limit) = (&mut self.0[index], rival.max(2.0 * estimate.seconds.max(INSTANT)));
        match run(&mut entry.candidate, &control.within(limit)) {
            Ok(answer) => return Ok(Some(answer)),
            Err(Failure::OverBudget) if limit >= control.budget() => return Err(Failure::OverBudget),
            Err(Failure::OverBudget) => {
                entry.status = Ok(Estimate { seconds: 2.0 * limit, least: limit });
                entry.budget = f64::INFINITY;
            }
            Err(failure) => entry.record(Err(failure))?,
        }
        Ok(None)
    }

    /// Whether there is only one candidate that applies, and it has an estimate of some sort.
    pub fn is_uncontested(&self) -> bool {
        self.0.iter().filter(|entry| !matches!(entry.status, Err(Failure::Obstacle(..)))).count() == 1
            && self.leader().is_ok()
    }

    /// The candidates that are out of the race, with why.
    pub fn failed(&self) -> impl Iterator<Item = (&C, &Failure)> {
        let failed = self.0.iter().filter_map(|entry| Some((&entry.candidate, entry.status.as_ref().err()?)));
        failed.filter(|(_, failure)| !matches!(failure, Failure::OverBudget))
    }

    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.failed().map(|(_, failure)| failure)
    }

    /// Why there is no leader: a limit that was met, or else the obstacle to the last, most general candidate.
    fn failure(&self) -> Failure {
        let is_final = self.failures().count() == self.0.len();
        let telling = self.failures().max_by_key(|failure| matches!(failure, Failure::Error(_)));
        telling.filter(|_| is_final).cloned().unwrap_or(Failure::OverBudget)
    }
}

impl<C> Entry<C> {
    fn record(&mut self, outcome: Attempt<Estimate>) -> Result<()> {
        match outcome {
            Err(Failure::Error(error)) if error.kind != ErrorKind::Limit => return Err(error),
            Err(Failure::OverBudget) => {}
            Err(failure) => self.status = Err(failure),
            Ok(Estimate { seconds, least }) => {
                self.status = Ok(Estimate { seconds: seconds.min(LONGEST), least: least.min(LONGEST) })
            }
        }
        Ok(())
    }
}
