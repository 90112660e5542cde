//! What a worker is asked, and what it answers.

use std::sync::Arc;

use steinwald_graph::{Graph, Instance, Store, Tree, Vertex, verify};
use steinwald_solver::{max_sum, refutes};

pub type TaskId = u64;

#[derive(Clone, Debug)]
pub enum TaskGraph {
    /// Travels with the task.
    Inline(Arc<Instance>),
    /// Goes to each worker once.
    Shared(Arc<Store>),
}

#[derive(Clone, Debug)]
pub struct Task {
    pub graph: TaskGraph,
    pub job: Job,
    pub start: Option<Arc<Tree>>,
    pub seed: u64,
    pub work: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    BranchAndBound,
    /// The root of the branch and bound, and then branch and cut on what it leaves.
    ReduceAndCut,
    BranchAndCut,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trial {
    Growth,
    /// Growth with a random split ratio, and local search on the best tree.
    PolishedGrowth,
    ShortestPaths,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Job {
    Solve(Method),
    Sweep {
        trial: Trial,
        roots: Vec<Vertex>,
        wanted_below: f64,
        split_ratio: f64,
    },
    MaxSum {
        settings: max_sum::Settings,
        polish: bool,
    },
    Pointers {
        iterations: u32,
    },
    Anneal {
        heat: f64,
    },
    Restarts,
    /// One dual ascent, and the tree that it suggests.
    Bound,
}

impl Job {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Solve(Method::BranchAndBound) => "branch and bound",
            Self::Solve(_) => "branch and cut",
            Self::Sweep { .. } => "root trials",
            Self::MaxSum { .. } | Self::Pointers { .. } => "max-sum",
            Self::Anneal { .. } => "annealing",
            Self::Restarts => "restarts",
            Self::Bound => "dual ascent",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    pub tree: Option<Tree>,
    pub lower_bound: Option<f64>,
    pub objectives: Vec<f64>,
    pub work: u64,
}

impl Task {
    pub fn graph(&self) -> Graph<'_> {
        match &self.graph {
            TaskGraph::Inline(instance) => instance.graph(),
            TaskGraph::Shared(store) => store.graph(),
        }
    }

    /// No honest report is larger.
    pub fn largest_report(&self) -> usize {
        let roots = if let Job::Sweep { roots, .. } = &self.job { roots.len() } else { 0 };
        4096 + 20 * self.graph().vertex_count() + 8 * roots
    }

    /// Checks all that can be checked of an outcome. A bound can only be held against the trees in sight.
    pub fn check(&self, outcome: &Outcome) -> Result<(), String> {
        let graph = self.graph();
        let found =
            outcome.tree.as_ref().map(|tree| verify(graph, tree)).transpose().map_err(|fault| fault.to_string())?;
        let Some(bound) = outcome.lower_bound else { return Ok(()) };
        let known = found
            .map(|value| value.objective())
            .into_iter()
            .chain(self.start.as_ref().map(|start| start.objective(graph)));
        match known.reduce(f64::min) {
            _ if !matches!(self.job, Job::Solve(_) | Job::Bound) => {
                Err("it claims a bound that this job does not give".into())
            }
            Some(objective) if !refutes(objective, bound, false) => Ok(()),
            _ => Err(format!("its lower bound {bound} is not below a known tree")),
        }
    }
}
