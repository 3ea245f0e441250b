//! Several methods at work on one count: whose turn it is, and the intersection of what they have found.
//!
//! A method that gains g each time that its work doubles gains about g/t in the next second, having had t
//! seconds. That is the same for all if t is in proportion to g, and so that is how time is shared.

use super::interval::{Interval, LN_ZERO};
use super::method::{Estimate, Finding, Map, Method, Methods, Step};
use crate::control::Control;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::report::{self, Guarantee, Source};
use crate::tuning::{ERROR_CREDIT, GAIN_SHARES, OPENING_WORK};

struct Entry {
    method: Box<dyn Method>,
    seconds: f64,
    /// For each step that narrowed the interval, the seconds at its end, and the fall in ln(upper/lower).
    gains: Vec<(f64, f64)>,
    estimate: Option<(Estimate, Source)>,
    has_failed: bool,
}

pub struct Portfolio {
    entries: Vec<Entry>,
    /// On the count divided by 10^`exponent`.
    pub bounds: Interval,
    pub exponent: i64,
    /// Of the lower end, and of the upper.
    pub sources: [Source; 2],
    /// Whether only rounding keeps the bounds apart.
    pub is_final: bool,
    /// Whether any bound so far rests on chance.
    pub is_random: bool,
    /// Whether the exact oracle is at work, beside which no other method is needed.
    pub is_exact: bool,
    pub seconds: f64,
    /// The first limit that stopped a method.
    limit: Option<Error>,
}

impl Entry {
    fn new(method: Box<dyn Method>) -> Self {
        Self { method, seconds: 0.0, gains: Vec::new(), estimate: None, has_failed: false }
    }

    /// The share of the present `width` that the second half of its work has closed; or if its estimate is the
    /// best, a multiple of the error that is left. One that gains nothing yet may only need longer, so it is
    /// kept within limits.
    fn weight(&self, width: f64, least_error: f64) -> f64 {
        let recent = self.gains.iter().rev().take_while(|&&(at, _)| at > self.seconds / 2.0);
        let [least, most] = GAIN_SHARES;
        let error = if self.error() == Some(least_error) { least_error * ERROR_CREDIT } else { 0.0 };
        (recent.map(|&(_, gain)| gain).sum::<f64>() / width).max(error).max(least).min(most)
    }

    fn error(&self) -> Option<f64> {
        self.estimate.as_ref().map(|(estimate, _)| estimate.error)
    }
}

impl Portfolio {
    /// For a count that is known to be at most e^`ln_most`.
    pub fn new(ln_most: f64, methods: Methods) -> Self {
        let (method, guarantee) = (report::Method::Trivial, Guarantee::Certain);
        let descriptions = ["the trivial bound", "every assignment"].map(str::to_owned);
        Self {
            entries: methods.into_iter().map(Entry::new).collect(),
            bounds: Interval::up_to(ln_most),
            exponent: 0,
            sources: descriptions.map(|description| Source { method, description, guarantee }),
            is_final: false,
            is_random: false,
            is_exact: false,
            seconds: 0.0,
            limit: None,
        }
    }

    /// Spends a moment on making the lower bound positive, before anything is shown. A method that is alone
    /// shows all its steps, but the exact oracle needs one to have any bounds.
    pub fn open(&mut self, control: &Control) -> Result<()> {
        while self.bounds.lower == LN_ZERO
            && (self.entries.len() > 1 || self.bounds.upper == f64::INFINITY)
            && self.next_seconds().is_some_and(|next| self.seconds + next < OPENING_WORK)
        {
            self.step(control)?;
        }
        if self.bounds.upper == f64::INFINITY { Err(self.refusal()) } else { Ok(()) }
    }

    /// The method that would be least ahead of its share after its next step, and the seconds of that step.
    fn next(&self) -> Option<(usize, f64)> {
        let least_error = self.entries.iter().filter_map(Entry::error).fold(f64::INFINITY, f64::min);
        let working =
            self.entries.iter().enumerate().filter(|(_, entry)| !entry.has_failed && !self.is_final);
        let steps = working.filter_map(|(index, entry)| {
            let seconds = entry.method.next_seconds(self.bounds)?;
            Some((
                (entry.seconds + seconds) / entry.weight(self.bounds.width(), least_error),
                (index, seconds),
            ))
        });
        steps.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, step)| step)
    }

    /// Nothing if no method can do more.
    pub fn next_seconds(&self) -> Option<f64> {
        self.next().map(|(_, seconds)| seconds)
    }

    /// Says whether a method has a new estimate.
    pub fn step(&mut self, control: &Control) -> Result<bool> {
        let Some((index, _)) = self.next() else { return Ok(false) };
        let entry = &mut self.entries[index];
        let Step { seconds, finding, successors } = match entry.method.step(self.bounds, control) {
            Err(error) if error.kind == ErrorKind::Limit => {
                (entry.has_failed, _) = (true, self.limit.get_or_insert(error));
                return Ok(false);
            }
            step => step?,
        };
        (entry.seconds, self.seconds) = (entry.seconds + seconds, self.seconds + seconds);
        self.entries.extend(successors.into_iter().map(Entry::new));
        let has_estimate = finding.as_ref().is_some_and(|finding| finding.estimate.is_some());
        finding.into_iter().for_each(|finding| self.note(index, finding));
        Ok(has_estimate)
    }

    fn note(&mut self, index: usize, Finding { bounds, exponent, estimate, source, is_final }: Finding) {
        let before = self.bounds.shifted(self.exponent - exponent);
        self.bounds = if is_final { bounds } else { bounds.within(before) };
        self.is_final = is_final || self.bounds.upper == LN_ZERO && source.guarantee == Guarantee::Certain;
        (self.exponent, self.is_exact) = (exponent, source.method == report::Method::Exact);

        let has_moved = [self.bounds.lower > before.lower, self.bounds.upper < before.upper];
        for (end, _) in self.sources.iter_mut().zip(has_moved).filter(|&(_, moved)| moved || self.is_final) {
            end.clone_from(&source);
            self.is_random |= source.guarantee == Guarantee::Probable;
        }
        let (entry, gain) = (&mut self.entries[index], before.width() - self.bounds.width());
        entry.gains.extend((gain > 0.0 && gain.is_finite()).then_some((entry.seconds, gain)));
        entry.estimate = estimate.map(|estimate| (estimate, Source { guarantee: Guarantee::None, ..source }));
        if self.is_exact {
            self.entries = vec![self.entries.swap_remove(index)];
        }
    }

    /// The latest of each method that has one.
    pub fn estimates(&self) -> impl Iterator<Item = &(Estimate, Source)> {
        self.entries.iter().filter_map(|entry| entry.estimate.as_ref())
    }

    pub fn map(&self) -> Map {
        self.entries.iter().rev().find_map(|entry| entry.method.map()).unwrap_or_default()
    }

    /// Why no method can do more.
    pub fn refusal(&self) -> Error {
        let limit = self.limit.clone();
        let mut error = limit.unwrap_or_else(|| Diagnostic::new("every method has done what it can").limit());
        if self.entries.len() > 1 {
            error.diagnostics[0].message.insert_str(0, "the bounds can get no tighter: ");
        }
        error
    }
}
