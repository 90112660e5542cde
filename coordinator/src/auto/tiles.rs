//! The tiles of the graph that is searched, which are cut when they are first needed.

use std::sync::{Arc, OnceLock};

use steinwald_graph::Graph;
use steinwald_solver::partition::Tiling;
use steinwald_solver::random;

use super::tuning::districts::TILE_SIZE;
use super::tuning::methods::LARGE_SIZE;

pub(super) struct Tiles {
    tiling: OnceLock<Arc<Tiling>>,
    seed: u64,
}

impl Tiles {
    pub fn new(known: Option<Arc<Tiling>>, seed: u64) -> Self {
        Self { tiling: known.map_or_else(OnceLock::new, OnceLock::from), seed }
    }

    /// A small graph is partitioned vertex by vertex.
    pub fn of(&self, graph: Graph) -> &Arc<Tiling> {
        self.tiling.get_or_init(|| match graph.size() > LARGE_SIZE {
            true => Arc::new(Tiling::grow(graph, TILE_SIZE, &mut random(self.seed))),
            false => Arc::new(Tiling::of_single_vertices(graph)),
        })
    }
}
