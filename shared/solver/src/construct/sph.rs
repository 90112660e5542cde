//! The shortest path heuristic: join the nearest terminal to the tree, again and again.
//!
//! One search serves all terminals, as in Poggi de Aragão and Werneck, *On the implementation of MST-based
//! heuristics for the Steiner problem in graphs*: a new path re-enters the heap at distance zero.
//! O(k m log n) at worst and close to O(m log n) in practice; 24 bytes a vertex.

use steinwald_graph::{Edge, Graph, NO_VERTEX, Tree, Vertex};

use crate::Budget;
use crate::improve::{polish, prune};
use crate::structures::{MinHeap, Voronoi};

pub(crate) struct PathRules<L> {
    /// The length of an arc, by its tail and index. Infinity forbids it.
    pub length: L,
    /// A prized vertex is joined only if it lies within this many times its prize.
    pub reach: f64,
}

/// SPH with MST-Prune, from `root` or else from the most valuable vertex.
pub fn sph(graph: Graph, root: Option<Vertex>, budget: &Budget) -> Option<Tree> {
    let Some(root) = root.or_else(|| most_valuable(graph)) else { return Some(Tree::default()) };
    shortest_path_tree(graph, root, PathRules { length: |_, arc| graph.cost(arc), reach: f64::INFINITY }, budget)
}

/// The i-PD-Steiner of Tran et al.: the same growth from the first terminal, with nothing after it.
pub fn pd(graph: Graph, budget: &Budget) -> Option<Tree> {
    let Some(root) = graph.compulsory_vertices().next() else { return Some(Tree::default()) };
    let rules = PathRules { length: |_, arc| graph.cost(arc), reach: 0.0 };
    let edges = match Buckets::for_graph(graph, root, budget) {
        Some(buckets) => grow(graph, root, rules, buckets, budget),
        None => grow(graph, root, rules, MinHeap::default(), budget),
    };
    prune(graph, &edges, budget)
}

fn most_valuable(graph: Graph) -> Option<Vertex> {
    graph.terminals().min_by(|&a, &b| graph.penalty(b).total_cmp(&graph.penalty(a)))
}

pub(crate) fn shortest_path_tree(
    graph: Graph,
    root: Vertex,
    rules: PathRules<impl Fn(Vertex, usize) -> f64>,
    budget: &Budget,
) -> Option<Tree> {
    let mut member = vec![false; graph.vertex_count()];
    member[root as usize] = true;
    for edge in grow(graph, root, rules, MinHeap::default(), budget) {
        (member[edge.u as usize], member[edge.v as usize]) = (true, true);
    }
    polish(graph, &member, budget)
}

/// A priority queue whose keys may fall below the last one popped.
trait Frontier {
    fn push(&mut self, key: f64, vertex: Vertex);
    fn pop(&mut self) -> Option<(f64, Vertex)>;
}

impl Frontier for MinHeap {
    fn push(&mut self, key: f64, vertex: Vertex) {
        MinHeap::push(self, key, vertex);
    }

    fn pop(&mut self) -> Option<(f64, Vertex)> {
        MinHeap::pop(self)
    }
}

/// Dial's buckets, one for each distance, since distances return to zero with every new path.
struct Buckets {
    by_distance: Vec<Vec<Vertex>>,
    lowest: usize,
}

impl Buckets {
    const MOST: f64 = 65_536.0;

    fn for_graph(graph: Graph, root: Vertex, budget: &Budget) -> Option<Self> {
        let queue = crate::structures::DialQueue::for_costs(graph.costs())?;
        // No distance to the tree is ever above the distance to its root.
        let from_root = Voronoi::with_queue(graph, [root], f64::INFINITY, queue, budget);
        let near = from_root.labels.iter().all(|label| !label.is_reached() || label.distance < Self::MOST);
        near.then(|| Self { by_distance: Vec::new(), lowest: 0 })
    }
}

impl Frontier for Buckets {
    fn push(&mut self, key: f64, vertex: Vertex) {
        let distance = key as usize;
        if distance >= self.by_distance.len() {
            self.by_distance.resize(distance + 1, Vec::new());
        }
        self.by_distance[distance].push(vertex);
        self.lowest = self.lowest.min(distance);
    }

    fn pop(&mut self) -> Option<(f64, Vertex)> {
        loop {
            if let Some(vertex) = self.by_distance.get_mut(self.lowest)?.pop() {
                return Some((self.lowest as f64, vertex));
            }
            self.lowest += 1;
        }
    }
}

#[derive(Clone, Copy)]
struct Reached {
    distance: f64,
    parent: Vertex,
    arc: u32,
}

fn grow(
    graph: Graph,
    root: Vertex,
    rules: PathRules<impl Fn(Vertex, usize) -> f64>,
    mut frontier: impl Frontier,
    budget: &Budget,
) -> Vec<Edge> {
    let mut reached = vec![Reached { distance: f64::INFINITY, parent: NO_VERTEX, arc: 0 }; graph.vertex_count()];
    let mut in_tree = vec![false; graph.vertex_count()];
    let radius = |vertex| if graph.is_compulsory(vertex) { f64::INFINITY } else { rules.reach * graph.prize(vertex) };
    let is_target = |vertex| graph.is_terminal(vertex) && vertex != root;
    let mut targets_left = graph.vertices().filter(|&vertex| is_target(vertex)).count();
    let budget = budget.without_work_limit();
    let (mut edges, mut meter) = (Vec::new(), budget.meter());
    (in_tree[root as usize], reached[root as usize].distance) = (true, 0.0);
    frontier.push(0.0, root);
    while targets_left > 0
        && let Some((distance, vertex)) = frontier.pop()
    {
        if distance > reached[vertex as usize].distance {
            continue;
        }
        if !in_tree[vertex as usize] && is_target(vertex) && distance <= radius(vertex) {
            let mut joining = vertex;
            while !std::mem::replace(&mut in_tree[joining as usize], true) {
                let Reached { parent, arc, .. } = reached[joining as usize];
                edges.push(Edge::new(joining, parent, graph.cost(arc as usize)));
                targets_left -= usize::from(is_target(joining));
                reached[joining as usize].distance = 0.0;
                frontier.push(0.0, joining);
                joining = parent;
            }
            continue;
        }
        for arc in graph.arcs(vertex) {
            let (head, through) = (graph.head(arc), distance + (rules.length)(vertex, arc));
            if through < reached[head as usize].distance {
                reached[head as usize] = Reached { distance: through, parent: vertex, arc: arc as u32 };
                frontier.push(through, head);
            }
        }
        if !meter.tick(8 + graph.degree(vertex) / 2) {
            break;
        }
    }
    edges
}
