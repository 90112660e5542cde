//! Disjoint sets, and the connected components of a graph.

use crate::{Graph, Vertex};

/// Union by size with path halving.
#[derive(Clone, Debug, Default)]
pub struct DisjointSets {
    /// The parent, or minus the size at a leader.
    links: Vec<i32>,
}

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self { links: vec![-1; count] }
    }

    pub fn components(graph: Graph) -> Self {
        let mut sets = Self::new(graph.vertex_count());
        for u in graph.vertices() {
            for &v in graph.heads(u).iter().filter(|&&v| u < v) {
                sets.union(u, v);
            }
        }
        sets
    }

    pub fn reset(&mut self, count: usize) {
        self.links.clear();
        self.links.resize(count, -1);
    }

    #[inline]
    pub fn find(&mut self, mut item: u32) -> u32 {
        loop {
            let parent = self.links[item as usize];
            if parent < 0 {
                return item;
            }
            let grandparent = self.links[parent as usize];
            if grandparent < 0 {
                return parent as u32;
            }
            self.links[item as usize] = grandparent;
            item = grandparent as u32;
        }
    }

    /// Returns whether the two were in different sets.
    #[inline]
    pub fn union(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return false;
        }
        let (large, small) = if self.links[a as usize] <= self.links[b as usize] { (a, b) } else { (b, a) };
        self.links[large as usize] += self.links[small as usize];
        self.links[small as usize] = large as i32;
        true
    }

    #[inline]
    pub fn size(&mut self, item: u32) -> usize {
        let leader = self.find(item);
        self.links[leader as usize].unsigned_abs() as usize
    }

    pub fn set_count(&self) -> usize {
        self.links.iter().filter(|&&link| link < 0).count()
    }
}

/// Two compulsory vertices that no path joins, if there are any. No tree exists then.
pub fn separated_compulsory_pair(graph: Graph) -> Option<(Vertex, Vertex)> {
    let mut compulsory = graph.compulsory_vertices().peekable();
    let first = compulsory.next()?;
    compulsory.peek()?;
    let mut sets = DisjointSets::components(graph);
    compulsory.find(|&other| sets.find(other) != sets.find(first)).map(|other| (first, other))
}
