//! Gives a forest its parents and an order, with no adjacency lists and no recursion.

use steinwald_graph::{Edge, Graph, NO_VERTEX, Tree, Vertex};

/// The edges of a forest as (child, index of its parent edge), children before their parents.
pub(crate) struct Peeling(pub Vec<(Vertex, u32)>);

/// The XOR of the edges that a vertex has left, and of their other ends. At a leaf that is its one edge.
#[derive(Clone, Copy, Default)]
struct Incident {
    degree: u32,
    edge: u32,
    neighbour: Vertex,
}

impl Incident {
    #[inline]
    fn toggle(&mut self, change: i32, edge: u32, neighbour: Vertex) {
        self.degree = self.degree.wrapping_add_signed(change);
        self.edge ^= edge;
        self.neighbour ^= neighbour;
    }
}

impl Peeling {
    /// Removes leaves layer by layer, so that their cache misses overlap, but never `root`.
    pub fn new(vertex_count: usize, edges: &[Edge], root: Option<Vertex>) -> Self {
        let mut incident = vec![Incident::default(); vertex_count];
        for (index, edge) in (0..).zip(edges) {
            incident[edge.u as usize].toggle(1, index, edge.v);
            incident[edge.v as usize].toggle(1, index, edge.u);
        }
        if let Some(root) = root {
            // Two edges that never leave keep it from becoming a leaf.
            incident[root as usize].degree += 2;
        }
        let mut leaves: Vec<Vertex> = (0..).zip(&incident).filter(|(_, at)| at.degree == 1).map(|(v, _)| v).collect();
        let mut order = Vec::with_capacity(edges.len());
        while !leaves.is_empty() {
            let mut next_layer = 0;
            for position in 0..leaves.len() {
                let leaf = leaves[position];
                let Incident { degree: 1, edge, neighbour } = incident[leaf as usize] else { continue };
                order.push((leaf, edge));
                incident[neighbour as usize].toggle(-1, edge, leaf);
                leaves[next_layer] = neighbour;
                next_layer += usize::from(incident[neighbour as usize].degree == 1);
            }
            leaves.truncate(next_layer);
        }
        debug_assert_eq!(order.len(), edges.len(), "the edges hold a cycle");
        Self(order)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub parent: Vertex,
    pub degree: u32,
    /// The vertex's subtree is `first..first + size` in preorder. The size is 0 outside the tree.
    pub first: u32,
    pub size: u32,
    pub parent_cost: f64,
}

pub(crate) struct RootedTree {
    places: Vec<Place>,
    pub preorder: Vec<Vertex>,
}

impl std::ops::Index<Vertex> for RootedTree {
    type Output = Place;

    #[inline]
    fn index(&self, vertex: Vertex) -> &Place {
        &self.places[vertex as usize]
    }
}

impl RootedTree {
    /// Rooted at the vertex that is least likely to leave. The tree must not be empty.
    pub fn at_best_vertex(graph: Graph, tree: &Tree) -> Self {
        let root = tree.vertices.iter().max_by(|&&a, &&b| graph.penalty(a).total_cmp(&graph.penalty(b)));
        Self::new(graph, tree, *root.expect("the tree is not empty"))
    }

    pub fn new(graph: Graph, tree: &Tree, root: Vertex) -> Self {
        let Peeling(order) = Peeling::new(graph.vertex_count(), &tree.edges, Some(root));
        let mut places =
            vec![Place { parent: NO_VERTEX, degree: 0, first: 0, size: 0, parent_cost: 0.0 }; graph.vertex_count()];
        for &(child, index) in &order {
            let edge = tree.edges[index as usize];
            let parent = edge.other(child);
            let own = places[child as usize];
            // Until the second pass, `first` is the offset among the parent's descendants.
            let first = places[parent as usize].size + 1;
            places[child as usize] =
                Place { parent, degree: own.degree + 1, first, size: own.size + 1, parent_cost: edge.cost };
            places[parent as usize].size += own.size + 1;
            places[parent as usize].degree += 1;
        }
        places[root as usize].size += 1;
        let mut preorder = vec![root; order.len() + 1];
        for &(child, _) in order.iter().rev() {
            places[child as usize].first += places[places[child as usize].parent as usize].first;
            preorder[places[child as usize].first as usize] = child;
        }
        Self { places, preorder }
    }

    /// Every vertex is its own ancestor.
    #[inline]
    pub fn is_ancestor(&self, ancestor: Vertex, of: Vertex) -> bool {
        self[of].first.wrapping_sub(self[ancestor].first) < self[ancestor].size
    }

    pub fn parent_edge(&self, vertex: Vertex) -> Edge {
        Edge::new(vertex, self[vertex].parent, self[vertex].parent_cost)
    }
}
