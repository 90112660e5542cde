//! The edges of a file with their lines, in a few large arrays that are never moved.

use steinwald_graph::Edge;

/// Each array is as long as all before it, within these limits. The largest is 64 MiB.
const SHORTEST_CHUNK: usize = 1 << 8;
const LONGEST_CHUNK: usize = 1 << 22;

#[derive(Default)]
pub(crate) struct EdgeList {
    chunks: Vec<Vec<Edge>>,
    /// Of each run of edges on consecutive lines: the first line and the length.
    runs: Vec<(u64, usize)>,
    count: usize,
}

impl EdgeList {
    pub fn count(&self) -> usize {
        self.count
    }

    /// The edges stand on consecutive lines.
    #[inline]
    pub fn extend(&mut self, first_line: u64, mut edges: &[Edge]) {
        match self.runs.last_mut() {
            Some((first, length)) if *first + *length as u64 == first_line => *length += edges.len(),
            _ => self.runs.push((first_line, edges.len())),
        }
        self.count += edges.len();
        while !edges.is_empty() {
            let chunk = self.chunk_with_room();
            let (fitting, rest) = edges.split_at(edges.len().min(chunk.capacity() - chunk.len()));
            chunk.extend_from_slice(fitting);
            edges = rest;
        }
    }

    #[inline]
    fn chunk_with_room(&mut self) -> &mut Vec<Edge> {
        if self.chunks.last().is_none_or(|chunk| chunk.len() == chunk.capacity()) {
            self.chunks.push(Vec::with_capacity(self.count.clamp(SHORTEST_CHUNK, LONGEST_CHUNK)));
        }
        self.chunks.last_mut().expect("there is a chunk")
    }

    pub fn chunks(&self) -> Vec<&[Edge]> {
        self.chunks.iter().map(Vec::as_slice).collect()
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.chunks.iter().flatten()
    }

    pub fn with_lines(&self) -> impl Iterator<Item = (u64, &Edge)> {
        lines(&self.runs).zip(self.edges())
    }

    pub fn with_lines_mut(&mut self) -> impl Iterator<Item = (u64, &mut Edge)> {
        lines(&self.runs).zip(self.chunks.iter_mut().flatten())
    }
}

fn lines(runs: &[(u64, usize)]) -> impl Iterator<Item = u64> {
    runs.iter().flat_map(|&(first, length)| first..first + length as u64)
}
