//! Decides what a round runs, from measured properties of the graph and from what has paid so far.
//!
//! A round has lanes of equal work. With a time limit there is one for each slot of the cluster. Without
//! one their number is fixed, so that the plan, and with it the tree, is the same on any cluster.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use steinwald_graph::{Graph, Tree, Vertex};
use steinwald_proto::{Job, Method, Trial};
use steinwald_solver::construct::spread_roots;
use steinwald_solver::max_sum::{self, Decoder, Model, Settings};
use steinwald_solver::{Random, WORK_PER_SECOND};

use super::state::{Search, State};
use crate::Roots;

/// Beyond this size one exact solve gets nowhere, and a dual ascent gives the bound.
pub(super) const EXACT_SIZE: u64 = 1_000_000;
/// Beyond this size, where regions work, searches of the whole graph cannot keep up with them.
const WHOLE_SEARCH_SIZE: u64 = 400_000;
/// Beyond this size a task on the whole graph takes gigabytes, so a round has only one.
pub(super) const ONE_AT_A_TIME_SIZE: u64 = 40_000_000;
/// Max-Sum's messages for one task stay below this, whatever the machine.
const MAX_SUM_BYTES: u64 = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    Exact(Method),
    Bound,
    Search(Search),
}

pub(super) struct Plan {
    /// Tasks on the whole reduced graph, with their work; the longest first.
    pub whole: Vec<(Purpose, Job, u64)>,
    pub regions: bool,
    pub recombine: bool,
}

pub(super) struct Planner<'a> {
    pub graph: Graph<'a>,
    pub state: &'a State,
    pub best: &'a Arc<Tree>,
    pub roots: Option<Roots>,
    pub lanes: usize,
    pub lane_work: u64,
    pub random: &'a mut Random,
}

fn root_trials(roots: Vec<Vertex>) -> Job {
    Job::Sweep { trial: Trial::PolishedGrowth, roots, wanted_below: f64::INFINITY, split_ratio: 2.0 }
}

impl Planner<'_> {
    pub fn plan(mut self) -> Plan {
        let state = self.state;
        let size = self.graph.size();
        let mut plan = Plan { whole: Vec::new(), regions: false, recombine: state.pool_is_fresh };
        if size > EXACT_SIZE {
            // Where there is room for one task only and no regions, a better tree comes before the bound.
            let bound_round = u32::from(size > ONE_AT_A_TIME_SIZE && !state.is_local());
            plan.whole
                .extend((state.rounds == bound_round).then(|| (Purpose::Bound, Job::Bound, 10_000_000 + 400 * size)));
        } else if let Some(method) = self.exact_method() {
            plan.whole.push((Purpose::Exact(method), Job::Solve(method), self.lane_work));
        }

        let lanes_left =
            if size > ONE_AT_A_TIME_SIZE { 1 - plan.whole.len() } else { (self.lanes - plan.whole.len()).max(1) };
        if let Some(roots) = self.roots.filter(|_| state.rounds == 0) {
            let roots =
                spread_roots(self.graph, if let Roots::Count(count) = roots { count } else { usize::MAX }, self.random);
            let batches = roots.chunks((self.lane_work / (30 * size)).max(1) as usize);
            plan.whole.extend(
                batches.map(|batch| (Purpose::Search(Search::RootTrials), root_trials(batch.to_vec()), self.lane_work)),
            );
        }

        let mut candidates: Vec<_> = Search::ALL.into_iter().filter(|&search| self.suits(search)).collect();
        if candidates.contains(&Search::Regions) && size > WHOLE_SEARCH_SIZE {
            return Plan {
                regions: true,
                recombine: plan.recombine && self.roots.is_some() && state.rounds == 1,
                ..plan
            };
        }
        // Heuristics gain little from running longer than this at a time, and short tasks share out better.
        let longest = 3 * WORK_PER_SECOND / 2 + 150 * size;
        let pieces = if size > ONE_AT_A_TIME_SIZE { 1 } else { self.lane_work.div_ceil(longest) };
        let mut planned = Vec::new();
        for _ in 0..lanes_left as u64 * pieces {
            let untried =
                candidates.iter().find(|&&search| state.record(search).tries == 0 && !planned.contains(&search));
            let weight = |&search: &Search| 0.002 + state.record(search).merit.powi(2);
            let Some(&search) = untried.or_else(|| candidates.choose_weighted(self.random, weight).ok()) else { break };
            planned.push(search);
            if search == Search::Regions {
                plan.regions = true;
                candidates.retain(|&other| other != Search::Regions);
            } else {
                let work = self.lane_work / pieces;
                plan.whole.push((Purpose::Search(search), self.job(search, work), work));
            }
        }
        plan
    }

    /// Both exact methods get a turn; then the one that left the smaller gap, as often as a proof is in sight.
    fn exact_method(&mut self) -> Option<Method> {
        let state = self.state;
        let method = match state.exact_gaps {
            [None, _] => return Some(Method::BranchAndBound),
            [Some(_), None] if state.exact_runs >= 2 => Method::ReduceAndCut,
            [Some(bounding), Some(cutting)] if cutting < bounding => Method::ReduceAndCut,
            _ => Method::BranchAndBound,
        };
        let has_stalled = state.work_done > 4 * state.work_at_last_gain;
        let in_sight =
            state.gap() < if has_stalled { 0.02 } else { 0.008 } || self.graph.size() < 2000 || state.exact_runs < 3;
        (in_sight || self.lanes > 4).then_some(method)
    }

    fn suits(&self, search: Search) -> bool {
        let (graph, state) = (self.graph, self.state);
        let is_local = state.is_local();
        match search {
            Search::Regions => is_local && !self.best.vertices.is_empty(),
            Search::Restarts => graph.size() <= EXACT_SIZE || state.record(Search::Pointers).tries > 1,
            Search::Anneal => !is_local && graph.vertex_count() <= 50_000,
            _ if self.best.vertices.is_empty() => false,
            Search::MaxSum => {
                !is_local && max_sum::memory_needed(graph, 16) <= MAX_SUM_BYTES && 400 * graph.size() < self.lane_work
            }
            Search::Pointers => !is_local && graph.vertex_count() > 5_000,
            Search::RootTrials => graph.has_prizes() && graph.size() <= WHOLE_SEARCH_SIZE,
        }
    }

    fn job(&mut self, search: Search, work: u64) -> Job {
        let (graph, random) = (self.graph, &mut *self.random);
        match search {
            Search::Regions | Search::Restarts => Job::Restarts,
            Search::Anneal => Job::Anneal { heat: random.random_range(0.16..0.24) },
            Search::Pointers => Job::Pointers { iterations: random.random_range(150..400) },
            Search::RootTrials => {
                root_trials(spread_roots(graph, (work / (30 * graph.size())).clamp(1, 16) as usize, random))
            }
            Search::MaxSum => {
                let terminals = self.best.vertices.iter().copied().filter(|&vertex| graph.is_terminal(vertex));
                let root = terminals.choose(random).unwrap_or(self.best.vertices[0]);
                let least = max_sum::minimum_depth(graph, root, Model::Normal);
                let depth = (least + random.random_range(2..12)).next_multiple_of(8).min(graph.vertex_count()).min(64);
                // One run, with the slowest reinforcement that converges within the work.
                let iterations = work as f64 / (graph.size() as f64 * (2.5 + depth as f64 / 12.0));
                let step = (0.15 / iterations).clamp(1e-6, 1e-2) as f32;
                let decoder = [Decoder::Edges, Decoder::Vertices][random.random_range(0..2)];
                Job::MaxSum {
                    settings: Settings { model: Model::Normal, decoder, root, depth, reinforcement: step },
                    polish: true,
                }
            }
        }
    }
}
