//! Tiles: small Voronoi cells that a graph is cut into once. Every later partition is one of the much smaller graph of
//! the tiles.
//!
//! Growing them takes one breadth-first search. They take 8 bytes a vertex, or 4 if the vertices are numbered by tile.

use std::ops::Range;

use rand::RngExt;
use rand::seq::index;
use steinwald_graph::{DisjointSets, Edge, Graph, Instance, PAGED_FROM_VERTICES, Stage, Vertex, prefetch};

use super::Partition;
use super::regions::{NO_REGION, cells};
use crate::Random;

pub type Tile = u32;

/// A region of a covering stops growing at this many times its planned size.
const COVERING_IMBALANCE: usize = 3;
/// The search asks for a vertex's arcs, for their heads and for the heads' tiles this many turns apart.
const LOOKAHEAD: usize = 8;

#[derive(Debug)]
pub struct Tiling {
    /// Tile t holds the vertices at `starts[t]..starts[t + 1]` of the order.
    starts: Vec<u32>,
    /// Empty if the vertices are numbered by tile.
    order: Vec<Vertex>,
    tile_of: Vec<Tile>,
    /// By tile: the arcs out of its vertices.
    arc_counts: Vec<u32>,
    /// Two tiles have an edge if any of their vertices have one.
    neighbours: Instance,
    /// So many of the first tiles are known to be connected in themselves.
    connected_count: Tile,
}

/// Collects pairs of neighbouring tiles, and drops most repeats by remembering recent ones.
struct Contacts {
    pairs: Vec<Edge>,
    recent: Vec<(Tile, Tile)>,
}

impl Contacts {
    fn new(tile_count: usize) -> Self {
        /// A tile of a planar graph has six neighbours on average, so few pairs share a slot.
        const SLOTS_PER_TILE: usize = 8;
        Self { pairs: Vec::new(), recent: vec![(0, 0); (SLOTS_PER_TILE * tile_count).next_power_of_two()] }
    }

    #[inline]
    fn note(&mut self, tile: Tile, other: Tile) {
        if tile == other {
            return;
        }
        let pair = Edge::new(tile, other, 0.0);
        let slot = (8 * pair.u as usize + (pair.v.wrapping_mul(0x9E37_79B9) >> 29) as usize) & (self.recent.len() - 1);
        if std::mem::replace(&mut self.recent[slot], pair.ends()) != pair.ends() {
            self.pairs.push(pair);
        }
    }
}

impl Tiling {
    /// Tiles of about `size` vertices, round centres that are drawn at random.
    pub fn grow(graph: Graph, size: usize, random: &mut Random) -> Self {
        let vertex_count = graph.vertex_count();
        let mut centres = index::sample(random, vertex_count, vertex_count.div_ceil(size)).into_vec();
        centres.sort_unstable();
        let mut tile_of = vec![NO_REGION; vertex_count];
        let mut reached = Vec::with_capacity(vertex_count);
        for (tile, &centre) in (0..).zip(&centres) {
            tile_of[centre] = tile;
            reached.push(centre as Vertex);
        }
        let mut contacts = Contacts::new(centres.len());
        let stage = &Stage::begin("cutting tiles", vertex_count as u64);
        spread(graph, &mut reached, 0, &mut tile_of, &mut contacts, stage);
        // Components with no centre are small, and fill further tiles together.
        let mut tile_count = centres.len() as Tile;
        let mut tile_ends_at = 0;
        for vertex in graph.vertices() {
            let first = reached.len();
            if tile_of[vertex as usize] == NO_REGION {
                if first >= tile_ends_at {
                    tile_count += 1;
                    tile_ends_at = first + size;
                }
                tile_of[vertex as usize] = tile_count - 1;
                reached.push(vertex);
                spread(graph, &mut reached, first, &mut tile_of, &mut contacts, stage);
            }
        }
        let neighbours = Instance::from_edges(tile_count as usize, &contacts.pairs);
        Self { connected_count: centres.len() as Tile, ..Self::of_labels(graph, tile_of, neighbours, reached) }
    }

    /// `order` is any list as long as the vertices, whose memory is used again.
    fn of_labels(graph: Graph, tile_of: Vec<Tile>, neighbours: Instance, mut order: Vec<Vertex>) -> Self {
        let tile_count = neighbours.graph().vertex_count();
        let mut starts = vec![0; tile_count + 1];
        let mut arc_counts = vec![0; tile_count];
        for (vertex, &tile) in (0..).zip(&tile_of) {
            starts[tile as usize + 1] += 1;
            arc_counts[tile as usize] += graph.degree(vertex) as u32;
        }
        for tile in 0..tile_count {
            starts[tile + 1] += starts[tile];
        }
        let mut next = starts.clone();
        for (vertex, &tile) in (0..).zip(&tile_of) {
            order[next[tile as usize] as usize] = vertex;
            next[tile as usize] += 1;
        }
        Self { starts, order, tile_of, arc_counts, neighbours, connected_count: 0 }
    }

    /// For a graph that is numbered by tile. The `starts` rise from 0 to the vertex count.
    pub fn of_runs(graph: Graph, starts: Vec<u32>) -> Self {
        let runs = || (0..).zip(starts.windows(2).map(|pair| pair[0]..pair[1]));
        let mut tile_of = Vec::with_capacity(graph.vertex_count());
        for (tile, run) in runs() {
            tile_of.resize(run.end as usize, tile);
        }
        let mut contacts = Contacts::new(starts.len());
        for (tile, run) in runs() {
            for &head in graph.all_heads()[graph.arcs_of_run(&run)].iter().filter(|&&head| head >= run.end) {
                contacts.note(tile, tile_of[head as usize]);
            }
        }
        let arc_counts = runs().map(|(_, run)| graph.arcs_of_run(&run).len() as u32).collect();
        let neighbours = Instance::from_edges(starts.len() - 1, &contacts.pairs);
        Self { starts, order: Vec::new(), tile_of, arc_counts, neighbours, connected_count: 0 }
    }

    /// Each vertex is a tile, for a graph that is small enough to be partitioned as it is.
    pub fn of_single_vertices(graph: Graph) -> Self {
        Self {
            starts: (0..=graph.vertex_count() as u32).collect(),
            order: Vec::new(),
            tile_of: graph.vertices().collect(),
            arc_counts: graph.vertices().map(|vertex| graph.degree(vertex) as u32).collect(),
            neighbours: Instance::copy_of(graph),
            connected_count: graph.vertex_count() as Tile,
        }
    }

    /// Whether the tiles show that paths join all these vertices. If they do not, the vertices may still be joined.
    pub fn surely_joins(&self, vertices: impl Iterator<Item = Vertex>) -> bool {
        let mut components = DisjointSets::components(self.graph());
        let mut first = None;
        vertices.map(|vertex| self.tile_of(vertex)).all(|tile| {
            let component = components.find(tile);
            tile < self.connected_count && *first.get_or_insert(component) == component
        })
    }

    /// The graph of the tiles.
    pub fn graph(&self) -> Graph<'_> {
        self.neighbours.graph()
    }

    #[inline]
    pub fn tile_of(&self, vertex: Vertex) -> Tile {
        self.tile_of[vertex as usize]
    }

    #[inline]
    fn places(&self, tile: Tile) -> Range<u32> {
        self.starts[tile as usize]..self.starts[tile as usize + 1]
    }

    pub fn vertex_count(&self, tiles: &[Tile]) -> usize {
        tiles.iter().map(|&tile| self.places(tile).len()).sum()
    }

    /// Those that leave the tiles count too.
    pub fn arc_count(&self, tiles: &[Tile]) -> usize {
        tiles.iter().map(|&tile| self.arc_counts[tile as usize] as usize).sum()
    }

    #[inline]
    pub fn vertices(&self, tile: Tile) -> impl Iterator<Item = Vertex> {
        self.places(tile).map(|place| self.order.get(place as usize).copied().unwrap_or(place))
    }

    /// The vertices of the tiles, in the tiles' order, as runs of consecutive numbers.
    pub fn runs(&self, tiles: &[Tile]) -> Vec<Range<Vertex>> {
        let mut runs = Vec::new();
        for &tile in tiles {
            self.add_runs(tile, &mut runs);
        }
        runs
    }

    /// Adds the tile's own runs, and returns their number.
    pub fn add_runs(&self, tile: Tile, runs: &mut Vec<Range<Vertex>>) -> usize {
        let places = self.places(tile);
        let before = runs.len();
        match self.order.get(places.start as usize..places.end as usize) {
            Some(vertices) => {
                runs.extend(vertices.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[run.len() - 1] + 1))
            }
            None => runs.push(places),
        }
        runs.len() - before
    }

    /// Puts regions in the order in which they should go out. That is the largest first, so that the last to end is a
    /// small one. In a huge graph the last hardly matters, and they go by their numbers, so that the pages of its arrays are visited in order.
    pub fn sort_for_work(&self, regions: &mut [Vec<Tile>]) {
        if self.tile_of.len() < PAGED_FROM_VERTICES {
            regions.sort_by_cached_key(|tiles| std::cmp::Reverse(self.vertex_count(tiles)));
        } else {
            regions.sort_by_key(|tiles| tiles.first().copied());
        }
    }

    /// Compact regions of about `size` vertices, round centres that are drawn from the `candidates`. No region has much
    /// more than `imbalance` times the size.
    pub fn round_centres(&self, candidates: Vec<Tile>, size: usize, imbalance: f64, random: &mut Random) -> Partition {
        let centres = self.draw(candidates, self.tile_of.len().div_ceil(size), random);
        let weight = |tile| self.places(tile).len() as u32;
        Partition::from_labels(cells(self.graph(), centres, weight, (imbalance * size as f64) as usize))
    }

    /// Compact regions of about `size` vertices that hold every tile, [sorted for work](Self::sort_for_work).
    pub fn cover(&self, size: usize, random: &mut Random) -> Vec<Vec<Tile>> {
        let tiles = self.graph().vertices();
        if size >= self.tile_of.len() {
            return vec![tiles.collect()];
        }
        let partition = self.round_centres(tiles.clone().collect(), size, COVERING_IMBALANCE as f64, random);
        let mut regions = partition.members();
        let mut room = 0;
        for tile in tiles.filter(|&tile| partition.region_of(tile).is_none()) {
            if room == 0 {
                regions.push(Vec::new());
                room = size;
            }
            room = room.saturating_sub(self.places(tile).len());
            regions.last_mut().expect("one was just added").push(tile);
        }
        self.sort_for_work(&mut regions);
        regions
    }

    /// Each tile is as likely as its vertices together: it gets an exponential waiting time, and the earliest win.
    fn draw(&self, candidates: Vec<Tile>, count: usize, random: &mut Random) -> Vec<Tile> {
        let mut key = |tile| -random.random::<f32>().max(f32::MIN_POSITIVE).ln() / self.places(tile).len() as f32;
        let mut keyed: Vec<_> = candidates.into_iter().map(|tile| (key(tile).to_bits(), tile)).collect();
        if count < keyed.len() {
            keyed.select_nth_unstable(count);
            keyed.truncate(count);
        }
        keyed.sort_unstable();
        keyed.into_iter().map(|(_, tile)| tile).collect()
    }
}

/// Goes on with a breadth-first search from the vertex at `first`, in which each vertex passes its tile on.
fn spread(
    graph: Graph,
    reached: &mut Vec<Vertex>,
    first: usize,
    tile_of: &mut [Tile],
    contacts: &mut Contacts,
    stage: &Stage,
) {
    /// Progress is counted once in this many vertices.
    const STRIDE: usize = 1 << 16;
    let mut next = first;
    while let Some(&vertex) = reached.get(next) {
        if let Some(&later) = reached.get(next + 3 * LOOKAHEAD) {
            graph.prefetch_vertex(later);
            prefetch(tile_of, later as usize);
            prefetch(graph.all_heads(), graph.arcs(reached[next + 2 * LOOKAHEAD]).start);
            graph.heads(reached[next + LOOKAHEAD]).iter().for_each(|&head| prefetch(tile_of, head as usize));
        }
        next += 1;
        if next.is_multiple_of(STRIDE) {
            stage.advance(STRIDE);
        }
        let tile = tile_of[vertex as usize];
        for &head in graph.heads(vertex) {
            match tile_of[head as usize] {
                NO_REGION => {
                    tile_of[head as usize] = tile;
                    reached.push(head);
                }
                other => contacts.note(tile, other),
            }
        }
    }
}
