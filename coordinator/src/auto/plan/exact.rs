//! When an exact solve runs beside the searches, with which method and how much work.

use steinwald_solver::WORK_PER_SECOND;

use super::{Situation, Timed};
use crate::auto::history::{Exact, Search};
use crate::auto::tuning::*;

impl Situation<'_> {
    pub(super) fn exact_due(&self) -> Option<Exact> {
        let Self { shape, history, .. } = self;
        let districts_gain = shape.is_local && history.record(Search::Districts).merit >= UNTRIED_MERIT;
        let searches_come_first = districts_gain || self.timed.is_none();
        if shape.size > EXACT_SIZE || (searches_come_first && shape.is_large_and_local()) || self.is_finished() {
            return None;
        }
        let has_stalled = history.work_done > STALLED_WORK_RATIO.saturating_mul(history.work_at_last_gain);
        let has_at_most = |share: f64| history.exact.work as f64 <= share * history.work_done as f64;
        let is_in_sight = self.gap < if has_stalled { STALLED_GAP_IN_SIGHT } else { GAP_IN_SIGHT }
            || shape.size < TINY_SIZE
            || history.exact.runs < EXACT_TRIES;
        let is_within_share = match self.lanes() {
            _ if searches_come_first && shape.size > PATIENT_EXACT_SIZE => has_at_most(PATIENT_EXACT_SHARE),
            1 => has_at_most(LONE_EXACT_SHARE),
            _ => true,
        };
        // The gaps that they leave say little about which method will end first, so near a proof both run.
        let wants_both = has_stalled
            && self.gap < GAP_IN_SIGHT
            && shape.size <= BOTH_METHODS_SIZE
            && history.exact.runs >= EXACT_TRIES
            && has_at_most(BOTH_METHODS_SHARE);
        match (self.open.bounding, self.open.cutting) {
            (false, false) if self.lanes() > SPARE_LANE_FROM || (is_in_sight && is_within_share) => {
                Some(self.favoured_method())
            }
            (true, false) if wants_both => Some(Exact::BranchAndCut),
            (false, true) if wants_both => Some(Exact::BranchAndBound),
            _ => None,
        }
    }

    /// Both methods get a turn, and then the one that left the smaller gap.
    fn favoured_method(&self) -> Exact {
        let exact = &self.history.exact;
        match (exact.of(Exact::BranchAndBound).gap, exact.of(Exact::BranchAndCut).gap) {
            _ if self.shape.size > CUT_SIZE => Exact::BranchAndBound,
            (Some(_), None) if exact.runs + 1 >= EXACT_TRIES => Exact::BranchAndCut,
            (Some(bounding), Some(cutting)) if cutting < bounding => Exact::BranchAndCut,
            _ => Exact::BranchAndBound,
        }
    }

    /// An exact solve starts afresh each time, so only a growing budget lets it get further.
    pub(super) fn exact_work(&self, method: Exact) -> u64 {
        let exact = &self.history.exact;
        let longest = exact.methods.iter().map(|last| last.allowed).max().unwrap_or(0);
        let runs_beside_the_other = self.open.bounding || self.open.cutting;
        let doubled = if runs_beside_the_other { exact.of(method).allowed } else { longest }.saturating_mul(2);
        let work = doubled.max(longest).max(FIRST_WORK + SEARCH_EFFORT * self.shape.size);
        // A run after this one would not get as far, so this one takes all the time that is left.
        let is_last = |timed: Timed| timed.seconds_left * (WORK_PER_SECOND as f64) < 2.0 * work as f64;
        if self.timed.is_some_and(is_last) { work.saturating_mul(3) } else { work }
    }
}
