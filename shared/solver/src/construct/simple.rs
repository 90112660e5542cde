//! Trees that take one pass over the graph.

use steinwald_graph::{Edge, Graph, Tree};

use crate::Budget;
use crate::improve::prune;
use crate::structures::spanning_forest;

/// MSTG of Sun et al.: a minimum spanning forest, pruned. O(m log n); prizes may be negative.
pub fn mstg(graph: Graph, budget: &Budget) -> Option<Tree> {
    prune(graph, &spanning_forest(graph, &vec![true; graph.vertex_count()], budget), budget)
}

/// The best tree with no edge, if any such tree holds the compulsory vertices.
pub fn best_single_vertex(graph: Graph) -> Option<Tree> {
    prune(graph, &[], &Budget::unlimited())
}

/// The quickest tree to be had: one vertex, or breadth-first paths to the compulsory vertices.
pub fn any_tree(graph: Graph) -> Option<Tree> {
    let mut missing = graph.compulsory_vertices().count();
    let Some(root) = graph.compulsory_vertices().next().filter(|_| missing > 1) else {
        return best_single_vertex(graph);
    };
    let mut reached = vec![false; graph.vertex_count()];
    let (mut queue, mut next, mut edges) = (vec![root], 0, Vec::new());
    reached[root as usize] = true;
    while missing > 1 {
        let vertex = *queue.get(next)?;
        next += 1;
        for (head, cost) in graph.neighbours(vertex) {
            if !std::mem::replace(&mut reached[head as usize], true) {
                missing -= usize::from(graph.is_compulsory(head));
                queue.push(head);
                edges.push(Edge::new(vertex, head, cost));
            }
        }
    }
    prune(graph, &edges, &Budget::unlimited())
}
