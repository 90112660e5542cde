//! Akhmedov, Kwee and Montemanni's MST-PCST. Prizes must not be negative.
//!
//! Each round takes O(m log n): Voronoi cells stand in for the paper's complete distance graph.

use steinwald_graph::{DisjointSets, Edge, Graph, Tree, accurate_sum};

use super::best_single_vertex;
use super::distance_network::distance_network;
use crate::structures::Peeling;
use crate::{Budget, is_better};

pub fn mst_pcst(graph: Graph, budget: &Budget) -> Option<Tree> {
    let mut components = DisjointSets::components(graph);
    let mut worth = vec![0.0; graph.vertex_count()];
    graph.terminals().for_each(|terminal| worth[components.find(terminal) as usize] += graph.penalty(terminal));
    let mut rank = |vertex| (worth[components.find(vertex) as usize].to_bits(), graph.penalty(vertex).to_bits());
    let Some(root) = graph.terminals().max_by_key(|&terminal| rank(terminal)) else { return best_single_vertex(graph) };
    if graph.compulsory_vertices().any(|vertex| components.find(vertex) != components.find(root)) {
        return None;
    }

    // Phase I: span the terminals, then span that tree's vertices, while the cost falls.
    let terminals = graph.terminals().filter(|&terminal| components.find(terminal) == components.find(root));
    let cost = |edges: &[Edge]| accurate_sum(edges.iter().map(|edge| edge.cost));
    let mut tree = Tree::from_edges(distance_network(graph, terminals, budget));
    while !budget.is_exhausted() {
        let next = distance_network(graph, tree.vertices.iter().copied(), budget);
        if !is_better(cost(&next), cost(&tree.edges)) {
            break;
        }
        tree = Tree::from_edges(next);
    }
    Some(drop_dear_leaves(graph, &tree.edges, root))
}

/// Phase II: a leaf goes if its prize is below the cost of its path to the next terminal or fork.
fn drop_dear_leaves(graph: Graph, edges: &[Edge], root: u32) -> Tree {
    let Peeling(order) = Peeling::new(graph.vertex_count(), edges, Some(root));
    // For each vertex: its surviving children, and what the prize below has left while it is on a bare path.
    let mut below = vec![(0u32, 0.0); graph.vertex_count()];
    let mut kept = vec![false; graph.vertex_count()];
    for &(child, index) in &order {
        let edge = edges[index as usize];
        let left = match below[child as usize] {
            (0, _) if graph.is_terminal(child) => graph.penalty(child),
            (0, _) => f64::NEG_INFINITY,
            (1, left) if !graph.is_terminal(child) => left,
            _ => f64::INFINITY,
        } - edge.cost;
        kept[child as usize] = left >= 0.0;
        if left >= 0.0 {
            let parent = &mut below[edge.other(child) as usize];
            *parent = (parent.0 + 1, left);
        }
    }
    kept[root as usize] = true;
    let surviving = order.iter().rev().filter_map(|&(child, index)| {
        let edge = edges[index as usize];
        kept[child as usize] &= kept[edge.other(child) as usize];
        kept[child as usize].then_some(edge)
    });
    let edges: Vec<_> = surviving.collect();
    if edges.is_empty() { Tree::single(root) } else { Tree::from_edges(edges) }
}
