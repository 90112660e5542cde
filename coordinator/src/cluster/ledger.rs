//! What each worker has done, for the summary, the metrics and the report.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Beyond this the timeline is no longer recorded, so that memory stays bounded. Totals go on.
const MOST_RECORDS: usize = 200_000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct WorkerTotals {
    /// Tasks whose results were accepted.
    pub tasks: u64,
    pub busy_seconds: f64,
    pub bytes_sent: u64,
    pub bytes_received: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TaskRecord {
    pub task: u64,
    /// Tasks of one batch can run together; a batch starts when the one before has ended.
    pub batch: u64,
    /// None for the coordinator's own threads.
    pub worker: Option<String>,
    pub job: String,
    /// Seconds since the solve began.
    pub start: f64,
    pub end: f64,
    /// Of the task and its report, as they travel or would travel.
    pub bytes: u64,
    pub work: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ledger {
    pub local: WorkerTotals,
    pub remote: BTreeMap<String, WorkerTotals>,
    pub timeline: Vec<TaskRecord>,
    pub workers_lost: u64,
    pub results_rejected: u64,
    pub tasks_given_up: u64,
    /// How long the pipeline has waited for tasks. The rest of a solve is work that only it can do.
    pub waiting_seconds: f64,
    /// For each batch: when it began and ended, and how long the pipeline worked during it.
    pub batches: Vec<[f64; 3]>,
}

impl Ledger {
    pub(super) fn totals(&mut self, worker: Option<&str>) -> &mut WorkerTotals {
        match worker {
            Some(name) => self.remote.entry(name.to_owned()).or_default(),
            None => &mut self.local,
        }
    }

    pub(super) fn record(&mut self, record: TaskRecord) {
        let totals = self.totals(record.worker.as_deref());
        totals.tasks += 1;
        totals.busy_seconds += record.end - record.start;
        if self.timeline.len() < MOST_RECORDS {
            self.timeline.push(record);
        }
    }

    pub(super) fn record_batch(&mut self, start: f64, end: f64, waited: f64) {
        self.waiting_seconds += waited;
        if self.batches.len() < MOST_RECORDS {
            self.batches.push([start, end, end - start - waited]);
        }
    }

    pub fn busy_seconds(&self) -> f64 {
        self.remote.values().chain([&self.local]).map(|totals| totals.busy_seconds).sum()
    }
}
