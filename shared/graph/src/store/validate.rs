//! Checks everything that algorithms assume about a store. A checksum alone would pass a file that was
//! wrong when it was written.

use std::ops::Range;

use rayon::prelude::*;

use super::Store;
use crate::{Graph, MAX_MAGNITUDE, NO_VERTEX, Vertex};

pub(super) fn validate(store: &Store) -> Result<(), &'static str> {
    let graph = store.graph();
    if graph.offsets[0] != 0
        || !graph.offsets.is_sorted()
        || graph.offsets[graph.vertex_count()] != graph.arc_count() as u64
    {
        return Err("its arc offsets are inconsistent");
    }
    if !graph.prizes.iter().all(|prize| prize.abs() <= MAX_MAGNITUDE) || graph.compulsory.iter().any(|&flag| flag > 1) {
        return Err("a prize or a flag is out of range");
    }
    let share = graph.vertex_count().div_ceil(rayon::current_num_threads().min(8)).max(1);
    let starts: Vec<_> = (0..graph.vertex_count()).step_by(share).collect();
    let imbalance = starts
        .into_par_iter()
        .map(|start| check_arcs(graph, start as Vertex..(start + share).min(graph.vertex_count()) as Vertex))
        .try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))?;
    if imbalance != 0 {
        return Err("an edge is stored in one direction only");
    }
    validate_names(store)
}

/// Returns a sum of arc hashes in which the two directions of an edge cancel.
fn check_arcs(graph: Graph, tails: Range<Vertex>) -> Result<u64, &'static str> {
    let mut last_tail = vec![NO_VERTEX; graph.vertex_count()];
    let mut imbalance = 0u64;
    for tail in tails {
        let (mut previous, mut sound) = (0u128, true);
        for (head, cost) in graph.neighbours(tail) {
            let seen_from = last_tail.get_mut(head as usize).ok_or("an edge ends outside the graph")?;
            let key = u128::from(cost.to_bits()) << 32 | u128::from(head);
            sound &=
                (*seen_from != tail) & (head != tail) & (previous <= key) & (cost.to_bits() <= MAX_MAGNITUDE.to_bits());
            (*seen_from, previous) = (tail, key);
            let directed =
                |from: Vertex, to: Vertex| mix(mix(cost.to_bits()) ^ (u64::from(from) << 32 | u64::from(to)));
            imbalance = imbalance.wrapping_add(directed(tail, head)).wrapping_sub(directed(head, tail));
        }
        if !sound {
            return Err("the edges of a vertex are repeated, out of order or out of range");
        }
    }
    Ok(imbalance)
}

fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

fn validate_names(store: &Store) -> Result<(), &'static str> {
    let (ends, bytes) = store.name_arrays();
    let text = std::str::from_utf8(bytes).map_err(|_| "its names are not UTF-8")?;
    let sound = ends.is_sorted() && ends.iter().all(|&end| text.is_char_boundary(end as usize));
    sound.then_some(()).ok_or("its name offsets are inconsistent")
}
