//! All that `auto` carries from one round to the next, which is what a checkpoint saves.

use serde::{Deserialize, Serialize};
use steinwald_graph::Graph;
use steinwald_solver::{Scored, is_better};

/// Below this share of edges inside regions, most alternative paths leave a region.
const USEFUL_LOCALITY: f64 = 0.75;
const POOL_SIZE: usize = 6;
/// On large graphs the pool holds fewer trees, with at most this many vertices in all.
const POOL_VERTICES: usize = 3_000_000;

/// A way to look for a better tree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Search {
    Regions,
    Restarts,
    Anneal,
    MaxSum,
    Pointers,
    RootTrials,
}

impl Search {
    pub const ALL: [Self; 6] =
        [Self::Regions, Self::Restarts, Self::Anneal, Self::MaxSum, Self::Pointers, Self::RootTrials];
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Record {
    pub tries: u32,
    /// A moving average of how well the search has paid, from 0 to 1.
    pub merit: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    pub best: Scored,
    pub lower_bound: Option<f64>,
    /// Other good trees, the best first, for recombination.
    pub pool: Vec<Scored>,
    pub pool_is_fresh: bool,
    pub records: [Record; Search::ALL.len()],
    /// The share of edges that stay inside regions, once it has been measured.
    pub locality: Option<f64>,
    pub region_size: usize,
    /// The work that a region gets for each of its vertices and arcs.
    pub region_effort: u64,
    pub exact_runs: u32,
    /// For branch and bound and for branch and cut: the relative gap that its last run left.
    pub exact_gaps: [Option<f64>; 2],
    /// The work of one lane of tasks in the next round.
    pub lane_work: u64,
    pub rounds: u32,
    pub work_done: u64,
    pub work_at_last_gain: u64,
}

impl State {
    pub fn new(graph: Graph, best: Scored) -> Self {
        Self {
            best,
            lower_bound: None,
            pool: Vec::new(),
            pool_is_fresh: false,
            records: Default::default(),
            locality: None,
            region_size: 1000,
            region_effort: 500,
            exact_runs: 0,
            exact_gaps: [None; 2],
            lane_work: 3_000_000 + 150 * graph.size(),
            rounds: 0,
            work_done: 0,
            work_at_last_gain: 0,
        }
    }

    pub fn record(&self, search: Search) -> Record {
        self.records[search as usize]
    }

    pub fn credit(&mut self, search: Search, reward: f64) {
        let record = &mut self.records[search as usize];
        record.tries += 1;
        record.merit += (reward - record.merit) / f64::from(record.tries.min(3));
    }

    pub fn is_local(&self) -> bool {
        self.locality.is_some_and(|locality| locality >= USEFUL_LOCALITY)
    }

    pub fn gap(&self) -> f64 {
        self.lower_bound.map_or(1.0, |bound| steinwald_graph::relative_gap(self.best.objective, bound))
    }

    /// Makes the tree the best one or a member of the pool. A tie replaces the best, to move along plateaus.
    pub fn admit(&mut self, mut found: Scored) {
        if found.tree.vertices == self.best.tree.vertices {
            self.best.keep_better(found);
            return;
        }
        if found.objective <= self.best.objective {
            std::mem::swap(&mut self.best, &mut found);
        }
        if self.pool.iter().all(|known| known.tree.vertices != found.tree.vertices) {
            let position = self.pool.partition_point(|known| is_better(known.objective, found.objective));
            self.pool.insert(position, found);
            self.pool.truncate(POOL_SIZE.min(1 + POOL_VERTICES / (1 + self.best.tree.vertices.len())));
            self.pool_is_fresh |= position < self.pool.len();
        }
    }
}
