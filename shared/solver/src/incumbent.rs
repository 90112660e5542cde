//! A tree with its objective, and with a bound.

use steinwald_graph::{Graph, Tree};

use crate::{Standing, is_better};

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
    /// Zero takes the place of a bound that the tree refutes, as no objective is negative.
    pub fn new(best: Scored, lower_bound: f64, integral: bool) -> Self {
        let lower_bound = Standing::of(best.objective, lower_bound, integral).lower_bound(best.objective);
        Self { best, lower_bound: lower_bound.unwrap_or(0.0) }
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound == self.best.objective
    }
}
