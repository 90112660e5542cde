//! The tiles that a worker keeps from task to task, so that a later region only names them.
//!
//! The sender decides what is kept, and so knows it without asking. Nothing is evicted while the graph stays the same:
//! passes go round the whole graph, so a tile that gave way would be gone just before its next use.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use steinwald_solver::Bits;
use steinwald_solver::partition::{Excerpt, Tile, Tiling};

use crate::convert::{Malformed, require};
use crate::numbers::{wholes_from_wire, wholes_to_wire};
use crate::region_wire::{bits_from_wire, excerpt_from_wire, excerpt_to_wire};
use crate::{Region, wire};

/// The `.proto` file states these too.
const BYTES_PER_TILE: u64 = 400;
const BYTES_PER_ENTRY: u64 = 12;
/// Naming a smaller tile takes about as much as sending it.
const LEAST_MEAN_TILE: usize = 4;

fn tile_bytes(runs: usize, vertices: usize, arcs: usize) -> u64 {
    BYTES_PER_TILE + BYTES_PER_ENTRY * (runs + vertices + arcs) as u64
}

/// The sender's account of one worker's tiles. The default is for a worker that keeps none.
#[derive(Default)]
pub struct SentTiles {
    capacity: u64,
    room: u64,
    generation: u64,
    tiling: Weak<Tiling>,
    /// By tile.
    is_kept: Bits,
}

impl SentTiles {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, ..Self::default() }
    }

    /// For when a task may not have arrived. The worker then starts afresh too.
    pub fn forget(&mut self) {
        self.tiling = Weak::new();
    }

    /// The result must be sent, and before any later one.
    pub(crate) fn excerpt(&mut self, region: &Region) -> wire::Excerpt {
        let Region { store, tiling, tiles, .. } = region;
        let tile_count = tiling.graph().vertex_count();
        if self.capacity == 0 || store.graph().vertex_count() < LEAST_MEAN_TILE * tile_count {
            return excerpt_to_wire(&region.excerpt());
        }
        if !std::ptr::eq(self.tiling.as_ptr(), Arc::as_ptr(tiling)) {
            self.tiling = Arc::downgrade(tiling);
            self.is_kept = Bits::clear(tile_count);
            self.room = self.capacity;
            self.generation += 1;
        }
        let known: Bits = tiles.iter().map(|&tile| self.is_kept.get(tile as usize)).collect();
        let fresh: Vec<_> = tiles.iter().copied().filter(|&tile| !self.is_kept.get(tile as usize)).collect();
        let mut runs = Vec::new();
        let run_counts: Vec<_> = fresh.iter().map(|&tile| tiling.add_runs(tile, &mut runs) as u32).collect();
        let kept = fresh.iter().zip(&run_counts).take_while(|&(&tile, &runs)| self.keep(tiling, tile, runs));
        let list = wire::Tiles {
            keep_count: kept.count() as u32,
            generation: self.generation,
            numbers: wholes_to_wire(tiles),
            known: known.to_bytes(),
            run_counts: wholes_to_wire(&run_counts),
        };
        let excerpt = Excerpt::of_runs(store.graph(), &runs, tiling.vertex_count(&fresh), tiling.arc_count(&fresh));
        wire::Excerpt { tiles: Some(list), ..excerpt_to_wire(&excerpt) }
    }

    /// Returns whether there was room.
    fn keep(&mut self, tiling: &Tiling, tile: Tile, runs: u32) -> bool {
        let bytes = tile_bytes(runs as usize, tiling.vertex_count(&[tile]), tiling.arc_count(&[tile]));
        let Some(room) = self.room.checked_sub(bytes) else { return false };
        self.room = room;
        self.is_kept.set(tile as usize, true);
        true
    }
}

/// The worker's side. The default keeps none.
#[derive(Default)]
pub struct KeptTiles {
    capacity: u64,
    bytes: u64,
    generation: u64,
    tiles: HashMap<Tile, Excerpt>,
}

impl KeptTiles {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, ..Self::default() }
    }

    /// The whole excerpt, from what has arrived and what was kept.
    pub(crate) fn complete(&mut self, mut arrived: wire::Excerpt) -> Result<Excerpt, Malformed> {
        let list = arrived.tiles.take();
        let fresh = excerpt_from_wire(arrived)?;
        let Some(list) = list else { return Ok(fresh) };
        if list.generation != self.generation {
            *self = Self { generation: list.generation, ..Self::new(self.capacity) };
        }
        let tiles = wholes_from_wire(list.numbers)?;
        let known = bits_from_wire(&list.known, tiles.len())?;
        let run_counts = wholes_from_wire(list.run_counts)?;
        let run_total: u64 = run_counts.iter().map(|&count| u64::from(count)).sum();
        let is_sound = tiles.is_sorted_by(|a, b| a < b)
            && known.ones().count() + run_counts.len() == tiles.len()
            && run_total == fresh.first_vertices.len() as u64;
        require(is_sound, "the tiles do not fit the excerpt")?;

        let mut whole = Excerpt { whole_arc_count: fresh.whole_arc_count, ..Excerpt::default() };
        let mut pieces = (0..).zip(fresh.split(&run_counts));
        for (tile, is_known) in tiles.into_iter().zip(known.iter()) {
            if is_known {
                whole.append(self.tiles.get(&tile).ok_or_else(|| Malformed("a tile was never sent".into()))?);
            } else if let Some((place, piece)) = pieces.next() {
                whole.append(&piece);
                if place < list.keep_count {
                    self.keep(tile, piece)?;
                }
            }
        }
        Ok(whole)
    }

    fn keep(&mut self, tile: Tile, piece: Excerpt) -> Result<(), Malformed> {
        self.bytes += tile_bytes(piece.first_vertices.len(), piece.degrees.len(), piece.heads.len());
        require(self.bytes <= self.capacity, "there are more tiles to keep than were offered")?;
        self.tiles.insert(tile, piece);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;
    use steinwald_graph::{Edge, Instance, Labels, Store};
    use steinwald_solver::random;

    use super::*;

    /// A ladder whose costs depend on the seed, and three passes of regions over it.
    fn passes(seed: u64) -> [Vec<Region>; 3] {
        let edges = (0..4000).flat_map(|u| [1, 2].map(|step| Edge::new(u, u + step, f64::from(u) + seed as f64)));
        let store = Arc::new(Store::new(Instance::from_edges(4002, &edges.collect::<Vec<_>>()), Labels::default()));
        let mut random = random(seed);
        let tiling = Arc::new(Tiling::grow(store.graph(), 50, &mut random));
        let region = |tiles| Region::new(&store, &tiling, tiles);
        [(); 3].map(|()| tiling.cover(500, &mut random).into_iter().map(region).collect())
    }

    /// Returns the bytes that were sent.
    fn send(regions: &[Region], sent: &mut SentTiles, kept: &mut KeptTiles) -> usize {
        let send_one = |region: &Region| {
            let message = sent.excerpt(region);
            let length = message.encoded_len();
            assert_eq!(kept.complete(message).unwrap(), region.excerpt());
            length
        };
        regions.iter().map(send_one).sum()
    }

    #[test]
    fn later_passes_name_the_tiles_that_had_room_and_another_graph_starts_afresh() {
        for (capacity, shares) in [(0, 0.95..1.05), (100_000, 0.5..0.8), (1 << 30, 0.0..0.02)] {
            let mut sent = SentTiles::new(capacity);
            let mut kept = KeptTiles::new(capacity);
            for seed in [1, 2] {
                let [first, _, last] = passes(seed).map(|regions| send(&regions, &mut sent, &mut kept));
                let share = last as f64 / first as f64;
                assert!(shares.contains(&share), "{share} with {capacity}");
            }
        }
    }

    #[test]
    fn a_lost_task_fails_the_next_and_forgetting_mends_that() {
        let [regions, ..] = passes(1);
        let mut sent = SentTiles::new(1 << 30);
        let mut kept = KeptTiles::new(1 << 30);
        sent.excerpt(&regions[0]);
        assert!(kept.complete(sent.excerpt(&regions[0])).is_err());
        sent.forget();
        send(&regions, &mut sent, &mut kept);
        sent.forget();
        assert!(KeptTiles::new(1000).complete(sent.excerpt(&regions[0])).is_err());
    }
}
