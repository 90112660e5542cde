//! A solve from start to end: refuse what cannot work, run the method, verify the tree.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use steinwald_graph::{Fault, Graph, Store, Tree, separated_compulsory_pair, verify, verify_forest};
use steinwald_solver::construct::any_tree;
use steinwald_solver::{Budget, Scored};

use crate::checkpoint::Checkpoint;
use crate::cluster::Cluster;
use crate::context::{Context, into_store};
use crate::{Algorithm, Monitor, Settings, SolveError, forest, methods};

/// A tree, or a forest, that has been verified against the graph as it was read.
#[derive(Clone, Debug)]
pub struct Solution {
    pub tree: Tree,
    pub objective: f64,
    pub edge_cost: f64,
    pub missed_prize: f64,
    pub lower_bound: Option<f64>,
}

pub fn evaluate(graph: Graph, tree: Tree, tree_cost: Option<f64>) -> Result<Solution, Fault> {
    let value = if tree_cost.is_some() { verify_forest(graph, &tree) } else { verify(graph, &tree) }?;
    let objective = value.objective() + tree_cost.unwrap_or(0.0) * tree.piece_count() as f64;
    Ok(Solution { tree, objective, edge_cost: value.edge_cost, missed_prize: value.missed_prize, lower_bound: None })
}

impl Solution {
    /// The monitor's best tree, which can be taken while the solve still runs.
    pub(crate) fn best_of(monitor: &Monitor, store: &Store, tree_cost: Option<f64>) -> Result<Self, SolveError> {
        let (best, bound) =
            monitor.result().ok_or_else(|| SolveError::Failed("there was no time to build any tree".into()))?;
        let tree = if tree_cost.is_some() { forest::detach_hub(store.graph(), &best.tree) } else { best.tree.clone() };
        let wrong = |fault: Fault| {
            SolveError::Failed(format!(
                "internal error, the tree is wrong: {}",
                fault.describe(|vertex| format!("{:?}", store.id(vertex)))
            ))
        };
        let solution = evaluate(store.graph(), tree, tree_cost).map_err(wrong)?;
        let lower_bound =
            bound.map(|bound| if bound >= best.objective { solution.objective } else { bound.min(solution.objective) });
        Ok(Self { lower_bound, ..solution })
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound == Some(self.objective)
    }
}

/// An estimate of the peak memory of `auto` on one machine, the store included.
pub fn memory_needed(graph: Graph) -> u64 {
    (64 << 20) + 300 * graph.vertex_count() as u64 + 75 * graph.edge_count() as u64
}

/// Leaves its result in the monitor.
pub(crate) fn solve(
    store: &Arc<Store>,
    settings: &Settings,
    cluster: &Cluster,
    monitor: &Monitor,
    budget: &Budget,
) -> Result<(), SolveError> {
    let _phase = monitor.enter("check");
    check_method_fits(store.graph(), settings.algorithm)?;
    let with_hub = settings.tree_cost.map(|price| into_store(forest::with_hub(store.graph(), price))).transpose()?;
    let problem = with_hub.as_ref().unwrap_or(store);
    let graph = problem.graph();
    let infeasible = || match separated_compulsory_pair(graph) {
        Some((a, b)) => SolveError::Infeasible(store.id(a), store.id(b)),
        None => SolveError::Failed("internal error: no tree was found, though one exists".into()),
    };
    let find_fallback =
        || any_tree(graph).map(|tree| monitor.set_fallback(Scored::new(graph, tree))).ok_or_else(infeasible);
    // One-pass methods find out by themselves whether a tree exists, in little more time than this takes.
    if budget.deadline().is_some() || !methods::is_one_pass(settings.algorithm) {
        find_fallback()?;
    }

    let start = settings.start.as_ref().map(|start| {
        settings.tree_cost.map_or_else(|| start.clone(), |price| forest::attach_hub(store.graph(), start, price))
    });
    let open = |folder| Checkpoint::open(folder, graph, problem.problem_hash(), settings.fingerprint());
    let context = Context {
        store: problem,
        settings,
        start: start.map(|tree| Scored::new(graph, tree)),
        cluster,
        monitor,
        budget,
        checkpoint: settings.checkpoint.as_deref().map(open).transpose()?.map(RefCell::new),
        integral: OnceCell::new(),
    };
    if let Some(checkpoint) =
        context.checkpoint.as_ref().map(RefCell::borrow).filter(|checkpoint| checkpoint.is_resumed)
    {
        context.publish(checkpoint.contents.tree.clone());
        context.publish_bound(checkpoint.contents.lower_bound);
    }
    context.start.clone().into_iter().for_each(|start| monitor.offer(start));

    methods::run(&context)?;
    if !monitor.has_tree() {
        find_fallback()?;
    }
    // A method that was cut short may have less to show than the fallback.
    if let Some(fallback) = monitor.fallback().filter(|_| budget.is_interrupted()) {
        monitor.offer(Scored::clone(&fallback));
    }
    context.save_checkpoint();
    Ok(())
}

fn check_method_fits(graph: Graph, algorithm: Algorithm) -> Result<(), SolveError> {
    let name = algorithm.name();
    if !matches!(algorithm, Algorithm::Auto | Algorithm::Mstg) && graph.has_negative_prizes() {
        return Err(SolveError::Refused(format!(
            "{name} cannot handle the negative prizes of this instance; use --algorithm auto or mstg"
        )));
    }
    if matches!(algorithm, Algorithm::MstSteiner | Algorithm::Spt | Algorithm::Pd) && graph.has_prizes() {
        return Err(SolveError::Refused(format!(
            "{name} is for instances without prizes; for this one use --algorithm auto, fgw or mst-pcst"
        )));
    }
    Ok(())
}
