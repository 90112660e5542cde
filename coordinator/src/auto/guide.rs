//! The guide: the first tree, which the districts are laid out round.

use steinwald_graph::Tree;
use steinwald_solver::construct::{any_tree, best_single_vertex, fgw};
use steinwald_solver::improve::{p3, vnd};
use steinwald_solver::{Budget, Scored};

use super::reduce::Reduced;
use super::tuning::{DESCENT_EFFORT, DESCENT_WORK, EXACT_SIZE, LARGE_SIZE};
use crate::context::{Context, guiding_tree, tga_length};

/// FGW′ and P3 on the graph as it was read, so that a tree exists while the reductions work.
pub(super) fn first_tree(context: &Context, budget: &Budget) -> Scored {
    let graph = context.graph();
    let length = tga_length(graph, context.settings);
    let mut best = guiding_tree(graph, length, budget);
    context.incumbent.offer(best.clone());
    if let Some(start) = context.start.clone() {
        best.keep_better(p3(graph, start, length, budget));
    }
    // The searching reductions take far longer than this, and a short time limit may end with them.
    if graph.size() <= EXACT_SIZE {
        best = vnd(graph, best, &budget.within(2 * DESCENT_WORK));
    }
    context.incumbent.offer(best.clone());
    best
}

/// The tree of the reduced graph that the search starts from.
pub(super) fn guide(reduced: &Reduced) -> Scored {
    let context = reduced.context;
    let graph = reduced.graph();
    let _phase = context.monitor.enter("guiding tree");
    let mut best = match &reduced.first_tree {
        Some(first) => project(reduced, &first.tree),
        None => {
            let grown = fgw(graph, context.budget).or_else(|| any_tree(graph));
            Scored::new(graph, grown.expect("reductions keep a tree"))
        }
    };
    best.offer(graph, best_single_vertex(graph));
    if let Some(start) = context.start.as_ref().filter(|_| reduced.first_tree.is_none()) {
        best.keep_better(project(reduced, &start.tree));
    }
    // With no time limit, a run that was killed before it saved its state must take the same way again.
    if let Some(saved) = reduced.known_tree.as_ref().filter(|_| context.resumes_from_a_tree()) {
        best.keep_better(project(reduced, &saved.tree));
    }
    // On larger graphs the workers do this.
    let largest = if reduced.has_districts { LARGE_SIZE } else { EXACT_SIZE };
    if graph.size() <= largest {
        let _phase = context.monitor.enter("local search");
        best = vnd(graph, best, &context.budget.within(DESCENT_WORK + DESCENT_EFFORT * graph.size()));
    }
    best
}

pub(super) fn project_incumbent(reduced: &Reduced) -> Option<Scored> {
    reduced.context.incumbent.best().map(|best| project(reduced, &best.tree))
}

fn project(reduced: &Reduced, tree: &Tree) -> Scored {
    let context = reduced.context;
    let projected = match &reduced.lifting {
        Some(lifting) => lifting.project(reduced.graph(), &tree.membership(context.graph()), context.budget),
        None => Some(tree.clone()),
    };
    Scored::new(reduced.graph(), projected.expect("reductions keep a tree"))
}
