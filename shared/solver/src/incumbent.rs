//! The best tree so far, and how objectives and bounds compare.

use steinwald_graph::{Graph, Tree};

/// With fractional costs, sums differ by rounding. Values this close, relatively, count as equal.
pub const TOLERANCE: f64 = 1e-11;

/// A whole unit always counts, so that proofs on large integer objectives stay exact.
pub fn is_better(objective: f64, than: f64) -> bool {
    objective + (TOLERANCE * objective.abs()).min(0.5) < than
}

/// A lower bound that reaches this value proves that nothing beats `objective`.
pub fn proof_threshold(objective: f64, integral: bool) -> f64 {
    let rounding = TOLERANCE * objective.abs();
    if integral { objective - (0.999 - rounding).max(0.0) } else { objective - rounding }
}

/// A tree with its objective.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Scored {
    pub tree: Tree,
    pub objective: f64,
}

impl Scored {
    pub fn new(graph: Graph, tree: Tree) -> Self {
        debug_assert_eq!(steinwald_graph::verify(graph, &tree).err(), None);
        Self { objective: tree.objective(graph), tree }
    }

    /// Takes the other tree if it is better, and says whether it was.
    pub fn keep_better(&mut self, other: Self) -> bool {
        let better = is_better(other.objective, self.objective);
        if better {
            *self = other;
        }
        better
    }

    pub fn offer(&mut self, graph: Graph, tree: impl Into<Option<Tree>>) -> bool {
        tree.into().is_some_and(|tree| self.keep_better(Self::new(graph, tree)))
    }
}

/// What a method with a bound returns. The bound equals the objective when the tree is proven optimal.
#[derive(Clone, Debug)]
pub struct Bounded {
    pub best: Scored,
    pub lower_bound: f64,
}

impl Bounded {
    /// Rounds the bound up where objectives are whole numbers, and closes a gap that is only rounding.
    pub fn new(best: Scored, lower_bound: f64, integral: bool) -> Self {
        let lower_bound = tighten(lower_bound, best.objective, integral);
        Self { best, lower_bound }
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound >= self.best.objective
    }
}

pub fn tighten(lower_bound: f64, objective: f64, integral: bool) -> f64 {
    if lower_bound >= proof_threshold(objective, integral) {
        objective
    } else if integral {
        (lower_bound - 0.001 - TOLERANCE * lower_bound.abs()).ceil() + 0.0
    } else {
        lower_bound
    }
}
