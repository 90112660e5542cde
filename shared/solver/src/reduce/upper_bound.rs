//! The test that needs only a known tree, in linear time.

use steinwald_graph::Graph;

use super::edits::Edits;

/// No better tree misses a prize, or holds an edge, that is worth more than the whole known tree.
///
/// That keeps huge values out of the dual's sums, where they would swallow the small ones.
pub(crate) fn beyond_objective(graph: Graph, objective: f64) -> Option<Edits> {
    if graph.costs().iter().chain(graph.prizes()).all(|&value| value <= objective) {
        return None;
    }
    let mut edits = Edits::new(graph);
    for vertex in graph.vertices() {
        if graph.prize(vertex) > objective {
            edits.make_compulsory(vertex);
        }
        for arc in graph.arcs(vertex).rev().take_while(|&arc| graph.cost(arc) > objective) {
            edits.remove_arc(arc);
        }
    }
    Some(edits)
}
