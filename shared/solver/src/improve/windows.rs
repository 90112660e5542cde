//! Improves a tree by solving small, overlapping windows of the graph exactly, one after another.
//!
//! A window is a ball round a tree vertex, anchored to the rest of the tree. Its rim is held in place, so only
//! its core counts as searched, and a sweep goes on until every tree vertex has been in a core.

use std::sync::Arc;

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};
use steinwald_graph::Graph;

use super::{ascend_and_prune, p3};
use crate::exact::{Relaxation, solve_exactly};
use crate::partition::{Balls, LiveTree};
use crate::{Bounded, Budget, Random, Scored, is_better};

/// The share of a window's vertices, nearest to its centre, that counts as searched.
const CORE_SHARE: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Windows {
    /// In vertices.
    pub size: u32,
    /// The most work that a window gets for each of its vertices and arcs.
    pub effort: u32,
    pub scope: Scope,
}

impl Windows {
    /// One window for the whole graph, whatever its size.
    pub fn all_in_one(self) -> Self {
        Self { size: u32::MAX, ..self }
    }
}

/// How much of a window is solved exactly.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Scope {
    /// The part that [`ascend_and_prune`] keeps.
    Pruned,
    Whole,
}

/// How some windows turned out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub solved: u32,
    pub proven: u32,
    pub improved: u32,
}

impl Tally {
    pub fn of_one(is_proven: bool, has_improved: bool) -> Self {
        Self { solved: 1, proven: is_proven.into(), improved: has_improved.into() }
    }

    pub fn add(&mut self, other: Self) {
        self.solved = self.solved.saturating_add(other.solved);
        self.proven = self.proven.saturating_add(other.proven);
        self.improved = self.improved.saturating_add(other.improved);
    }
}

/// A sweep of windows, and then P3. A district that is no larger than a window is solved as one.
pub fn improve_district(
    graph: Graph,
    start: Scored,
    windows: Windows,
    random: &mut Random,
    budget: &Budget,
) -> (Scored, Tally) {
    if graph.vertex_count() > windows.size as usize {
        let (swept, tally) = sweep_windows(graph, start, windows, random, budget);
        return (p3(graph, swept, 1, budget), tally);
    }
    let before = start.objective;
    let solved = solve_window(graph, start, windows, random, budget);
    let tally = Tally::of_one(solved.is_optimal(), is_better(solved.best.objective, before));
    (solved.best, tally)
}

fn solve_window(graph: Graph, start: Scored, windows: Windows, random: &mut Random, budget: &Budget) -> Bounded {
    let effort = u64::from(windows.effort);
    match windows.scope {
        Scope::Pruned => ascend_and_prune(graph, start, effort, random, budget),
        Scope::Whole => {
            solve_exactly(graph, start, Relaxation::DualAscent, random, &budget.within(effort * graph.size()))
        }
    }
}

/// One sweep, or as much of it as the budget allows.
fn sweep_windows(
    graph: Graph,
    start: Scored,
    windows: Windows,
    random: &mut Random,
    budget: &Budget,
) -> (Scored, Tally) {
    let mut centres = start.tree.vertices.clone();
    centres.shuffle(random);
    let mut live = LiveTree::new(graph, Arc::new(start));
    let mut balls = Balls::new(graph);
    let mut is_searched = vec![false; graph.vertex_count()];
    let mut tally = Tally::default();
    for centre in centres {
        if is_searched[centre as usize] {
            continue;
        }
        if budget.is_exhausted() {
            break;
        }
        let mut members = balls.round(centre, windows.size as usize);
        let core = (CORE_SHARE * f64::from(windows.size)) as usize;
        for &vertex in members.iter().take(core) {
            is_searched[vertex as usize] = true;
        }
        members.sort_unstable();
        let Some(cutout) = live.cut_out(members) else { continue };
        let window = live.anchored(&cutout);
        let local = window.sub.graph();
        budget.spend(3 * local.size());
        let solved = solve_window(local, Scored::new(local, window.start.clone()), windows, random, budget);
        let gain = live.splice(&window, &solved.best.tree);
        tally.add(Tally::of_one(solved.is_optimal(), gain > 0.0));
    }
    (live.into_scored(), tally)
}
