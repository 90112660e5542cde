//! `auto`: reduce, build a guiding tree, and improve it in rounds of tasks.
//!
//! ```text
//! reduce ∥ guiding tree → local search
//!    ┌→ plan: regions, an exact solve, recombination, and the searches that are paying
//!    │  tasks ══ scheduler ══> workers
//!    │  splice, P3 and local search; lift and publish
//!    └─ again, with moved boundaries
//! ```

mod plan;
mod round;
mod state;

use std::sync::Arc;

use state::State;
use steinwald_graph::{Graph, Store};
use steinwald_solver::construct::{best_single_vertex, mstg};
use steinwald_solver::improve::{p3, vnd};
use steinwald_solver::reduce::{Kernel, Lifting, Test};
use steinwald_solver::{Budget, Scored};
use tracing::debug;

use crate::SolveError;
use crate::context::{Context, guiding_tree, into_store, tga_length};

/// Up to this size the searching reductions are cheap enough for the whole graph.
const FULL_REDUCTION_SIZE: u64 = 1_000_000;

/// The reduced graph that the rounds work on.
struct Reduced<'a> {
    context: &'a Context<'a>,
    store: Arc<Store>,
    lifting: Lifting,
}

impl Reduced<'_> {
    fn graph(&self) -> Graph<'_> {
        self.store.graph()
    }

    fn publish(&self, best: &Scored) {
        let known = self.context.incumbent.objective();
        if steinwald_solver::is_better(self.lifting.offset() + best.objective, known) {
            let _phase = self.context.monitor.enter("lift");
            self.context.publish(self.lifting.lift(
                self.context.graph(),
                self.graph(),
                &best.tree,
                self.context.budget,
            ));
        }
    }

    fn publish_bound(&self, bound: f64) {
        self.context.publish_bound(self.lifting.offset() + bound);
    }
}

pub(crate) fn run(context: &Context) -> Result<(), SolveError> {
    let reduced = prepare(context)?;
    let (graph, budget) = (reduced.graph(), context.budget);
    debug!(vertices = graph.vertex_count(), edges = graph.edge_count(), "reduced the graph");
    let is_forest = || {
        graph.edge_count() < graph.vertex_count()
            && steinwald_graph::DisjointSets::components(graph).set_count() + graph.edge_count() == graph.vertex_count()
    };
    if graph.edge_count() == 0 || is_forest() {
        let best = Scored::new(graph, mstg(graph, budget).expect("reductions keep a tree"));
        reduced.publish(&best);
        reduced.publish_bound(best.objective);
        return Ok(());
    }
    let begin = || {
        let _phase = context.monitor.enter("local search");
        let guide = context.incumbent.best().expect("the guiding tree was published");
        let projected = reduced.lifting.project(graph, &guide.tree.membership(context.graph()), budget);
        let mut best = Scored::new(graph, projected.expect("reductions keep a tree"));
        best.offer(graph, best_single_vertex(graph));
        // On the largest graphs one pass takes minutes, which the workers use better.
        if graph.size() <= plan::ONE_AT_A_TIME_SIZE {
            best = vnd(graph, best, &budget.within(10_000_000 + 15 * graph.size()));
        }
        reduced.publish(&best);
        State::new(graph, best)
    };
    if budget.is_interrupted() {
        return Ok(());
    }
    context.rounds(&reduced.store, begin, |state, random| Ok(round::run(&reduced, state, random)))
}

/// Reduces the graph on one thread while another builds the guiding tree, so that a tree exists early.
fn prepare<'a>(context: &'a Context<'a>) -> Result<Reduced<'a>, SolveError> {
    let _phase = context.monitor.enter("reduce and guide");
    let graph = context.graph();
    let incumbent = context.incumbent;
    let (length, start, budgets) =
        (tga_length(graph, context.settings), context.start.clone(), [(); 2].map(|()| context.budget.detached()));
    let guide = || {
        incumbent.offer(guiding_tree(graph, length, &budgets[0]));
        start.into_iter().for_each(|start| incumbent.offer(p3(graph, start, length, &budgets[0])));
        // The searching reductions take far longer than the guide, and a short time limit may end with them.
        if let Some(guide) = incumbent.best().filter(|_| graph.size() <= FULL_REDUCTION_SIZE) {
            incumbent.offer(vnd(graph, Scored::clone(&guide), &budgets[0].within(20_000_000)));
        }
    };
    let ((), (instance, lifting)) = rayon::join(guide, || reduce(graph, &budgets[1]).into_parts());
    let store = instance.map_or_else(|| Ok(Arc::clone(context.store)), into_store)?;
    Ok(Reduced { context, store, lifting })
}

fn reduce<'a>(graph: Graph<'a>, budget: &Budget) -> Kernel<'a> {
    let mut kernel = Kernel::new(graph);
    if graph.size() > FULL_REDUCTION_SIZE {
        kernel.reduce(&Test::NEAR_LINEAR, 0.25, budget);
    }
    if kernel.graph().size() <= FULL_REDUCTION_SIZE {
        kernel.reduce(&Test::ALL, 0.03, &budget.within(60_000_000));
    }
    kernel
}
