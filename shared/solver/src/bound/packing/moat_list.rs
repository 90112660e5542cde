//! The moats of a whole graph, in one block of arrays for each district that was last packed.
//!
//! A list for each moat would be millions of small allocations, which cannot be moved out of the heap. The next pass
//! rewrites every moat of a block, and so frees it.

use serde::{Deserialize, Serialize};
use steinwald_graph::Vertex;

use super::moat::Moat;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MoatList {
    /// In rising order of rank.
    places: Vec<Place>,
    /// The first is empty, and has the moats that were never written.
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Place {
    terminal: Vertex,
    block: u32,
    start: usize,
    end: usize,
    value: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Block {
    vertices: Vec<Vertex>,
    heights: Vec<f64>,
    moat_count: usize,
}

impl MoatList {
    /// Empty moats.
    pub(super) fn of_terminals(terminals: Vec<Vertex>) -> Self {
        let blocks = vec![Block { moat_count: terminals.len(), ..Block::default() }];
        Self { places: terminals.into_iter().map(|terminal| Place { terminal, ..Place::default() }).collect(), blocks }
    }

    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// Each moat's terminal and value.
    pub(super) fn values(&self) -> impl Iterator<Item = (Vertex, f64)> {
        self.places.iter().map(|place| (place.terminal, place.value))
    }

    pub(super) fn get(&self, index: u32) -> Moat {
        let Place { terminal, block, start, end, .. } = self.places[index as usize];
        let Block { vertices, heights, .. } = &self.blocks[block as usize];
        Moat { terminal, vertices: vertices[start..end].to_vec(), heights: heights[start..end].to_vec() }
    }

    /// Puts each moat at its index.
    pub(super) fn replace(&mut self, moats: &[(u32, Moat)]) {
        let length = moats.iter().map(|(_, moat)| moat.vertices.len()).sum();
        let mut fresh = Block {
            vertices: Vec::with_capacity(length),
            heights: Vec::with_capacity(length),
            moat_count: moats.len(),
        };
        let block = self.blocks.len() as u32;
        for (index, moat) in moats {
            let start = fresh.vertices.len();
            fresh.vertices.extend(&moat.vertices);
            fresh.heights.extend(&moat.heights);
            let place = Place { terminal: moat.terminal, block, start, end: fresh.vertices.len(), value: moat.value() };
            let left = &mut self.blocks[std::mem::replace(&mut self.places[*index as usize], place).block as usize];
            left.moat_count -= 1;
            if left.moat_count == 0 {
                *left = Block::default();
            }
        }
        self.blocks.push(fresh);
    }
}
