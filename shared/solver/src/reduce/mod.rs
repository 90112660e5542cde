//! Reductions: smaller graphs with the same optimum, whose trees lift back exactly.
//!
//! Prizes must not be negative. Each test reads the current graph and returns its edits; the
//! [`Kernel`] applies them and keeps track of what its edges and vertices stand for. After Duin and
//! Volgenant, Polzin and Daneshmand, and for prizes Uchoa, and Rehfeldt and Koch.

mod contraction;
mod degree;
mod distance;
mod districts;
mod edits;
mod kernel;
mod lifting;
mod reduced_cost;
mod upper_bound;
mod walks;

pub use districts::{Assembly, ReducedDistrict, reduce_district};
pub(crate) use edits::Edits;
pub use kernel::Kernel;
pub use lifting::Lifting;
pub(crate) use reduced_cost::beyond_cutoff;
pub(crate) use upper_bound::beyond_objective;

use self::edits::Frontier;
use crate::Budget;
use crate::bound::Dual;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    /// Leaves, paths of degree two, and components with no use.
    Degree,
    /// Edges between two vertices that both pay for them.
    PaidEdge,
    /// Prized vertices that pay for a path to a compulsory one.
    PaidPath,
    /// Nearest-vertex and short-link contraction.
    ShortLink,
    /// Bottleneck Steiner distances through the terminals' spanning tree.
    Bottleneck,
    /// Long edges, by a short search that counts the prizes on its way.
    LongEdge,
    /// Vertices of degree three or four that need never be forks.
    NoFork,
}

impl Test {
    pub const ALL: [Self; 7] =
        [Self::Degree, Self::PaidEdge, Self::LongEdge, Self::PaidPath, Self::ShortLink, Self::Bottleneck, Self::NoFork];
    /// Those that cost about one shortest-path search, even on dense graphs.
    pub const NEAR_LINEAR: [Self; 5] =
        [Self::Degree, Self::Bottleneck, Self::PaidEdge, Self::PaidPath, Self::ShortLink];
}

impl Kernel<'_> {
    /// Returns the share of the graph that the test removed or settled.
    pub fn apply(&mut self, test: Test, budget: &Budget) -> f64 {
        let graph = self.graph();
        let frontier = Frontier::new(graph, &self.frontier);
        let edits = match test {
            Test::Degree => degree::degree_tests(graph, &frontier, budget),
            Test::PaidEdge => contraction::paid_edges(graph, frontier, budget),
            Test::PaidPath => contraction::paid_paths(graph, budget),
            Test::ShortLink => contraction::short_links(graph, &frontier, budget),
            Test::Bottleneck => distance::beyond_bottlenecks(graph, budget),
            Test::LongEdge => walks::long_edges(graph, budget),
            Test::NoFork => walks::needless_forks(graph, &frontier, budget),
        };
        self.rewrite(edits, budget)
    }

    /// The reduced-cost tests. They keep the trees with an edge that are below `cutoff` in the reduced
    /// graph's terms. Returns false, and changes nothing, if there is no such tree.
    pub fn apply_dual(&mut self, dual: &Dual, cutoff: f64, budget: &Budget) -> bool {
        let edits = beyond_cutoff(self.graph(), dual, &self.graph().twins(), cutoff, budget);
        edits.filter(|_| dual.lower_bound < cutoff).map(|edits| self.rewrite(edits, budget)).is_some()
    }

    /// Repeats the tests until a round of them removes less than the share `worthwhile` of the graph.
    pub fn reduce(&mut self, tests: &[Test], worthwhile: f64, budget: &Budget) {
        // A test that has just found next to nothing sits out the next round.
        let mut resting = vec![false; tests.len()];
        loop {
            let mut removed = 0.0;
            for (&test, resting) in tests.iter().zip(&mut resting) {
                if budget.is_exhausted() || self.graph().edge_count() == 0 {
                    return;
                }
                if !std::mem::take(resting) {
                    let share = self.apply(test, budget);
                    *resting = share < worthwhile / 4.0 && test != Test::Degree;
                    removed += share;
                }
            }
            if removed <= worthwhile {
                return;
            }
        }
    }
}
