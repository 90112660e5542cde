//! The districts of one pass: a Voronoi partition of the tiles round the tree. They go out as they become free.
//!
//! A district waits only for the open districts that overlap it. So one pass begins while the last is still
//! running, and no worker waits for the slowest task. All of this takes time in proportion to the tiles.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use steinwald_solver::Random;
use steinwald_solver::partition::{LiveTree, Partition, Tile, Tiling, along_tree};

use super::plan::{Layout, PassState};
use super::tuning::districts::{DISTRICT_IMBALANCE, WINDOW_IMBALANCE};

/// The number of a ticket.
pub(super) type Serial = u64;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Districts {
    pub layout: Option<Layout>,
    /// In the order in which they go out. A district loses its tiles when it is planned.
    tiles: Vec<Vec<Tile>>,
    /// By district: how many open tickets hold some of its tiles.
    blockers: Vec<u32>,
    /// By open ticket: the districts that wait for it.
    blocked_by: BTreeMap<Serial, Vec<usize>>,
    ready: BTreeSet<usize>,
    unplanned: usize,
}

impl Districts {
    /// `open` holds the tiles of each district that is not yet merged.
    pub fn new<'a>(
        tiling: &Tiling,
        tree: &mut LiveTree,
        layout: Layout,
        open: impl Iterator<Item = (Serial, &'a [Tile])>,
        random: &mut Random,
    ) -> Self {
        let mut tiles = partition(tiling, tree, layout, random).members();
        tiling.sort_for_work(&mut tiles);
        let mut district_of = vec![None; tiling.graph().vertex_count()];
        for (district, tiles) in tiles.iter().enumerate() {
            tiles.iter().for_each(|&tile| district_of[tile as usize] = Some(district));
        }
        let mut blockers = vec![0; tiles.len()];
        let mut blocked_by = BTreeMap::new();
        for (serial, held) in open {
            let mut overlapped: Vec<_> = held.iter().filter_map(|&tile| district_of[tile as usize]).collect();
            overlapped.dedup();
            overlapped.iter().for_each(|&district| blockers[district] += 1);
            blocked_by.insert(serial, overlapped);
        }
        let ready = (0..tiles.len()).filter(|&district| blockers[district] == 0).collect();
        Self { layout: Some(layout), unplanned: tiles.len(), tiles, blockers, blocked_by, ready }
    }

    pub fn unplanned(&self) -> usize {
        self.unplanned
    }

    pub fn state(&self) -> PassState {
        match self.ready.first() {
            Some(_) => PassState::HasReadyDistrict,
            None if self.unplanned == 0 => PassState::AllPlanned,
            None => PassState::Blocked,
        }
    }

    pub fn take_ready(&mut self) -> Option<Vec<Tile>> {
        let district = self.ready.pop_first()?;
        self.unplanned -= 1;
        Some(std::mem::take(&mut self.tiles[district]))
    }

    pub fn release(&mut self, merged: Serial) {
        for district in self.blocked_by.remove(&merged).unwrap_or_default() {
            self.blockers[district] -= 1;
            if self.blockers[district] == 0 {
                self.ready.insert(district);
            }
        }
    }
}

fn partition(tiling: &Tiling, tree: &mut LiveTree, layout: Layout, random: &mut Random) -> Partition {
    let (size, imbalance) = match layout {
        // Only a small graph gets this layout, and its tiles are its vertices.
        Layout::AlongTree(windows) => {
            return along_tree(tiling.graph(), &tree.snapshot().tree, windows.size as usize, random);
        }
        Layout::Windows(windows) => (windows.size as usize, WINDOW_IMBALANCE),
        Layout::ManyWindows(size, _) => (size, DISTRICT_IMBALANCE),
    };
    let touches_tree = |&tile: &Tile| tiling.vertices(tile).any(|vertex| tree.contains(vertex));
    tiling.round_centres(tiling.graph().vertices().filter(touches_tree).collect(), size, imbalance, random)
}
