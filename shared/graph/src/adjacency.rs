//! Turns an edge list into sorted compressed adjacency.
//!
//! Scattering arcs straight to their vertices misses the cache on every write. Large inputs therefore
//! go to blocks of vertices first, and each block is then sorted while it fits in the cache.

use rayon::prelude::*;

use crate::{Edge, MAX_SEARCHED_EDGES, MAX_SEARCHED_VERTICES, NO_VERTEX, Stage, Vertex};

const BLOCK_BITS: u32 = 11;
const BLOCK: usize = 1 << BLOCK_BITS;
/// Fewer edges are laid out on the calling thread.
pub const BLOCKED_FROM_EDGES: usize = 200_000;
const BATCH_EDGES: usize = 512;
/// Every thread reads the whole edge list, so more threads than this gain nothing.
const MAX_THREADS: usize = 8;

/// The bits of a cost that is not negative sort as the cost does.
type SortableArc = (u64, Vertex);

pub(crate) fn build(vertex_count: usize, chunks: &[&[Edge]]) -> (Vec<u64>, Vec<Vertex>, Vec<f64>) {
    let edge_count: usize = chunks.iter().map(|chunk| chunk.len()).sum();
    assert!(vertex_count <= MAX_SEARCHED_VERTICES && edge_count <= MAX_SEARCHED_EDGES, "indices must fit in 32 bits");
    let mut offsets = vec![0; vertex_count + 1];
    let (mut heads, mut costs) = (vec![0; 2 * edge_count], vec![0.0; 2 * edge_count]);
    if edge_count < BLOCKED_FROM_EDGES {
        let mut sorter = Sorter::new(vertex_count);
        let arcs =
            edges(chunks).flat_map(|edge| [(edge.u as usize, edge.v, edge.cost), (edge.v as usize, edge.u, edge.cost)]);
        sorter.group(vertex_count, arcs);
        sorter.emit(0, &mut offsets[1..], &mut heads, &mut costs);
    } else {
        build_in_blocks(chunks, &mut offsets[1..], &mut heads, &mut costs);
    }
    for vertex in 0..vertex_count {
        offsets[vertex + 1] += offsets[vertex];
    }
    heads.truncate(offsets[vertex_count] as usize);
    costs.truncate(offsets[vertex_count] as usize);
    (offsets, heads, costs)
}

fn edges<'a>(chunks: &'a [&'a [Edge]]) -> impl Iterator<Item = &'a Edge> + Clone {
    chunks.iter().flat_map(|chunk| chunk.iter()).filter(|edge| edge.u != edge.v)
}

/// A run of blocks that one thread fills.
struct Share<'a> {
    first_block: usize,
    block_sizes: &'a [usize],
    degrees: &'a mut [u64],
    heads: &'a mut [Vertex],
    costs: &'a mut [f64],
}

fn build_in_blocks(chunks: &[&[Edge]], degrees: &mut [u64], heads: &mut [Vertex], costs: &mut [f64]) {
    let vertex_count = degrees.len();
    // Each arc is placed in its block, and then sorted.
    let stage = &Stage::begin("sorting the edges", 2 * heads.len() as u64);
    let mut block_sizes = vec![0; vertex_count.div_ceil(BLOCK)];
    edges(chunks).for_each(|edge| {
        block_sizes[edge.u as usize >> BLOCK_BITS] += 1;
        block_sizes[edge.v as usize >> BLOCK_BITS] += 1;
    });
    let blocks_per_share = block_sizes.len().div_ceil(rayon::current_num_threads().min(MAX_THREADS));
    let (mut heads_left, mut costs_left) = (&mut *heads, &mut *costs);
    let mut shares = Vec::new();
    for (block_sizes, degrees) in block_sizes.chunks(blocks_per_share).zip(degrees.chunks_mut(blocks_per_share * BLOCK))
    {
        let room: usize = block_sizes.iter().sum();
        let heads = heads_left.split_off_mut(..room).expect("arcs were counted");
        let costs = costs_left.split_off_mut(..room).expect("arcs were counted");
        shares.push(Share { first_block: shares.len() * blocks_per_share, block_sizes, degrees, heads, costs });
    }
    let filled: Vec<_> =
        shares.into_par_iter().map(|share| (share.heads.len(), share.fill(chunks, vertex_count, stage))).collect();

    let (mut read, mut written) = (0, 0);
    for (room, used) in filled {
        if read != written {
            heads.copy_within(read..read + used, written);
            costs.copy_within(read..read + used, written);
        }
        read += room;
        written += used;
    }
}

impl Share<'_> {
    /// Returns how many arcs remain, packed at the front of the share.
    fn fill(self, chunks: &[&[Edge]], vertex_count: usize, stage: &Stage) -> usize {
        let mut next: Vec<usize> =
            self.block_sizes.iter().scan(0, |total, size| Some(std::mem::replace(total, *total + size))).collect();
        let mut tails_in_block = vec![0u16; self.heads.len()];
        let mut batch = [Edge::new(0, 0, 0.0); 2 * BATCH_EDGES];
        for edges in chunks.iter().flat_map(|chunk| chunk.chunks(BATCH_EDGES)) {
            // Picking out this share's arcs without a branch avoids a misprediction on every other arc.
            let mut count = 0;
            for edge in edges {
                for (u, v) in [(edge.u, edge.v), (edge.v, edge.u)] {
                    batch[count] = Edge { u, v, cost: edge.cost };
                    let block = (u as usize >> BLOCK_BITS).wrapping_sub(self.first_block);
                    count += usize::from((block < next.len()) & (u != v));
                }
            }
            for arc in &batch[..count] {
                let slot = &mut next[(arc.u as usize >> BLOCK_BITS) - self.first_block];
                tails_in_block[*slot] = (arc.u as usize % BLOCK) as u16;
                self.heads[*slot] = arc.v;
                self.costs[*slot] = arc.cost;
                *slot += 1;
            }
            stage.advance(count);
        }
        let mut sorter = Sorter::new(vertex_count);
        let mut used = 0;
        for (block, degrees) in self.degrees.chunks_mut(BLOCK).enumerate() {
            let slots = next[block] - self.block_sizes[block]..next[block];
            sorter.group(
                degrees.len(),
                slots.map(|slot| (tails_in_block[slot] as usize, self.heads[slot], self.costs[slot])),
            );
            stage.advance(self.block_sizes[block]);
            let first_vertex = (self.first_block + block) * BLOCK;
            used += sorter.emit(first_vertex, degrees, &mut self.heads[used..], &mut self.costs[used..]);
        }
        used
    }
}

/// Sorts the arcs of a range of vertices and drops parallel ones.
struct Sorter {
    ends: Vec<usize>,
    arcs: Vec<SortableArc>,
    last_tail: Vec<Vertex>,
}

impl Sorter {
    fn new(vertex_count: usize) -> Self {
        Self { ends: Vec::new(), arcs: Vec::new(), last_tail: vec![NO_VERTEX; vertex_count] }
    }

    fn group(&mut self, tail_count: usize, arcs: impl Iterator<Item = (usize, Vertex, f64)> + Clone) {
        self.ends.clear();
        self.ends.resize(tail_count, 0);
        arcs.clone().for_each(|(tail, ..)| self.ends[tail] += 1);
        let mut total = 0;
        for end in &mut self.ends {
            total += std::mem::replace(end, total);
        }
        self.arcs.resize(total, (0, 0));
        arcs.for_each(|(tail, head, cost)| {
            // Adding zero turns -0.0, whose bits would sort last, into 0.0.
            self.arcs[self.ends[tail]] = ((cost + 0.0).to_bits(), head);
            self.ends[tail] += 1;
        });
    }

    fn emit(&mut self, first_vertex: usize, degrees: &mut [u64], heads: &mut [Vertex], costs: &mut [f64]) -> usize {
        let (mut start, mut written) = (0, 0);
        for (index, &end) in self.ends.iter().enumerate() {
            let (tail, before) = ((first_vertex + index) as Vertex, written);
            let arcs = &mut self.arcs[start..end];
            arcs.sort_unstable_by_key(|&(cost, head)| u128::from(cost) << 32 | u128::from(head));
            for &(cost, head) in &*arcs {
                if std::mem::replace(&mut self.last_tail[head as usize], tail) != tail {
                    heads[written] = head;
                    costs[written] = f64::from_bits(cost);
                    written += 1;
                }
            }
            degrees[index] = (written - before) as u64;
            start = end;
        }
        written
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use crate::{Edge, Instance};

    #[test]
    fn small_and_blocked_builds_keep_the_cheapest_of_parallel_edges() {
        for (vertex_count, edge_count) in [(30u64, 400), (9_000, 250_000)] {
            let random = |index: u64, salt: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&index.to_le_bytes(), salt);
            let edges: Vec<_> = (0..edge_count)
                .map(|i| {
                    Edge::new(
                        (random(i, 1) % vertex_count) as u32,
                        (random(i, 2) % vertex_count) as u32,
                        (random(i, 3) % 9) as f64,
                    )
                })
                .collect();
            let mut expected = BTreeMap::new();
            for edge in edges.iter().filter(|edge| edge.u != edge.v) {
                let cost = expected.entry((edge.u, edge.v)).or_insert(edge.cost);
                *cost = edge.cost.min(*cost);
            }
            let instance = Instance::from_edges(vertex_count as usize, &edges);
            let graph = instance.graph();
            assert_eq!(graph.arc_count(), 2 * expected.len());
            for (&(u, v), &cost) in &expected {
                assert!(graph.find_arc(u, v, cost).is_some() && graph.find_arc(v, u, cost).is_some());
            }
        }
    }
}
