//! The queues of the shortest path heuristic, whose distances return to zero with every new path.

use steinwald_graph::{Graph, Vertex};

use crate::Budget;
use crate::structures::{DialQueue, MinHeap, Voronoi};

/// A priority queue whose keys may fall below the last one popped.
pub(super) trait Frontier {
    fn push(&mut self, key: f64, vertex: Vertex);
    fn pop(&mut self) -> Option<(f64, Vertex)>;
    fn entry_count(&self) -> usize;
    fn retain(&mut self, keep: impl Fn(f64, Vertex) -> bool);
}

impl Frontier for MinHeap {
    fn push(&mut self, key: f64, vertex: Vertex) {
        MinHeap::push(self, key, vertex);
    }

    fn pop(&mut self) -> Option<(f64, Vertex)> {
        MinHeap::pop(self)
    }

    fn entry_count(&self) -> usize {
        MinHeap::entry_count(self)
    }

    fn retain(&mut self, keep: impl Fn(f64, Vertex) -> bool) {
        MinHeap::retain(self, keep);
    }
}

/// Dial's buckets, one for each distance.
#[derive(Default)]
pub(super) struct Buckets {
    by_distance: Vec<Vec<Vertex>>,
    lowest: usize,
    entry_count: usize,
}

impl Buckets {
    const MOST: f64 = 65_536.0;

    pub fn for_graph(graph: Graph, root: Vertex, budget: &Budget) -> Option<Self> {
        let queue = DialQueue::for_costs(graph.costs())?;
        // No distance to the tree is ever above the distance to its root.
        let from_root = Voronoi::with_queue(graph, [root], f64::INFINITY, queue, budget);
        let near = from_root.labels.iter().all(|label| !label.is_reached() || label.distance < Self::MOST);
        near.then(Self::default)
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
        self.entry_count += 1;
    }

    fn pop(&mut self) -> Option<(f64, Vertex)> {
        loop {
            if let Some(vertex) = self.by_distance.get_mut(self.lowest)?.pop() {
                self.entry_count -= 1;
                return Some((self.lowest as f64, vertex));
            }
            self.lowest += 1;
        }
    }

    fn entry_count(&self) -> usize {
        self.entry_count
    }

    fn retain(&mut self, keep: impl Fn(f64, Vertex) -> bool) {
        for (distance, bucket) in self.by_distance.iter_mut().enumerate() {
            bucket.retain(|&vertex| keep(distance as f64, vertex));
            bucket.shrink_to_fit();
        }
        self.entry_count = self.by_distance.iter().map(Vec::len).sum();
    }
}
