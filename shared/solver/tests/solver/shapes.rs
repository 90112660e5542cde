//! Instances of a chosen shape.

use steinwald_graph::{Edge, Graph, Instance, Tree, Vertex};
use steinwald_solver::Scored;

pub fn build(edges: &[(Vertex, Vertex, f64)], compulsory: impl IntoIterator<Item = Vertex>) -> Instance {
    let edges: Vec<_> = edges.iter().map(|&(u, v, cost)| Edge::new(u, v, cost)).collect();
    let vertex_count = edges.iter().map(|edge| edge.v as usize + 1).max().unwrap();
    let mut instance = Instance::from_edges(vertex_count, &edges);
    for vertex in compulsory {
        instance.set_compulsory(vertex);
    }
    instance
}

pub fn tree_of(graph: Graph, edges: &[(Vertex, Vertex, f64)]) -> Scored {
    Scored::new(graph, Tree::from_edges(edges.iter().map(|&(u, v, cost)| Edge::new(u, v, cost)).collect()))
}

/// The edges between successive vertices.
pub fn path(vertices: impl IntoIterator<Item = Vertex>, cost: f64) -> Vec<(Vertex, Vertex, f64)> {
    let vertices: Vec<_> = vertices.into_iter().collect();
    vertices.windows(2).map(|pair| (pair[0], pair[1], cost)).collect()
}
