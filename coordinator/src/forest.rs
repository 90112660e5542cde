//! Forests as trees: one more compulsory vertex, the hub, is joined to every terminal at the price of a tree.

use steinwald_graph::{DisjointSets, Edge, Graph, Instance, Tree, Vertex};

pub(crate) fn with_hub(graph: Graph, tree_cost: f64) -> Instance {
    let hub = graph.vertex_count() as Vertex;
    let edges: Vec<_> =
        graph.edges().chain(graph.terminals().map(|terminal| Edge::new(terminal, hub, tree_cost))).collect();
    let mut instance = Instance::from_edges(graph.vertex_count() + 1, &edges);
    graph.vertices().for_each(|vertex| instance.set_penalty(vertex, graph.penalty(vertex)));
    instance.set_compulsory(hub);
    instance
}

/// A tree with no terminal cannot reach the hub. It only costs, so it is dropped.
pub(crate) fn attach_hub(graph: Graph, forest: &Tree, tree_cost: f64) -> Tree {
    let (hub, mut pieces) = (graph.vertex_count() as Vertex, DisjointSets::new(graph.vertex_count() + 1));
    let mut edges = forest.edges.clone();
    edges.retain(|edge| pieces.union(edge.u, edge.v));
    let entries = forest.vertices.iter().filter(|&&vertex| graph.is_terminal(vertex) && pieces.union(vertex, hub));
    edges.extend(entries.map(|&vertex| Edge::new(vertex, hub, tree_cost)));
    edges.retain(|edge| pieces.find(edge.u) == pieces.find(hub));
    if edges.is_empty() { Tree::single(hub) } else { Tree::from_edges(edges) }
}

pub(crate) fn detach_hub(graph: Graph, tree: &Tree) -> Tree {
    let hub = graph.vertex_count() as Vertex;
    Tree {
        vertices: tree.vertices.iter().copied().filter(|&vertex| vertex != hub).collect(),
        edges: tree.edges.iter().copied().filter(|edge| edge.v != hub).collect(),
    }
}
