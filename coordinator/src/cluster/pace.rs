//! How long tasks usually take, and so which of them are late.

use std::time::Duration;

/// Below this, a delay is as likely to be the operating system's as the worker's.
const SHORTEST_STRAGGLE: Duration = Duration::from_millis(500);
/// Tasks of equal work differ by about a factor of two among healthy workers.
const LATE_FACTOR: f64 = 3.0;
/// The averages follow about the last eight tasks, since each round has tasks of other kinds.
const WEIGHT_OF_NEWEST: f64 = 1.0 / 8.0;

#[derive(Clone, Copy)]
struct Usual {
    seconds: f64,
    work: f64,
}

/// Moving averages over the completed tasks, once there is one.
#[derive(Default)]
pub(super) struct Pace(Option<Usual>);

impl Pace {
    pub fn record(&mut self, work: u64, took: Duration) {
        let newest = Usual { seconds: took.as_secs_f64(), work: work as f64 };
        let usual = self.0.get_or_insert(newest);
        usual.seconds += WEIGHT_OF_NEWEST * (newest.seconds - usual.seconds);
        usual.work += WEIGHT_OF_NEWEST * (newest.work - usual.work);
    }

    /// A copy of a large task costs a worker gigabytes, so a task gets time in proportion to its work.
    /// With nothing to compare it to, no task is late.
    pub fn is_late(&self, work: u64, running: Duration) -> bool {
        let Some(usual) = self.0 else { return false };
        let larger_by = (work as f64 / usual.work.max(1.0)).max(1.0);
        running > SHORTEST_STRAGGLE && running.as_secs_f64() > LATE_FACTOR * larger_by * usual.seconds
    }
}
