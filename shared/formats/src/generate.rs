//! The papers' instance families, written as STP while they are drawn, or made into a store.
//!
//! Drawing takes constant memory but for one vertex's edges. Only scale-free graphs keep more: 8 bytes an edge.

use std::io::{self, Write};

use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use steinwald_graph::{Edge, Labels, MAX_EDGES, MAX_INPUT_MAGNITUDE, MAX_VERTICES, Stage, Store, Vertex};

use crate::Warnings;
use crate::draft::Draft;
use crate::problem::Problem;
use crate::stp_writer::{Comment, StpWriter};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// The M shape of Sun et al., with every vertex prized.
    RandomAll,
    /// The M shape, with one vertex in a hundred prized.
    RandomFew,
    Grid2d,
    Grid3d,
    /// Barabási and Albert's preferential attachment, as used by Braunstein and Muntoni.
    ScaleFree,
    /// Akhmedov et al.: random edges between lattice points, at their Euclidean length.
    Euclidean,
    /// Tran et al.: random edges of cost 1 to 10, and compulsory terminals.
    Sparse,
}

/// What the user may change. Everything left out takes the family's usual value.
#[derive(Clone, Debug, Default)]
pub struct Sizes {
    pub vertices: Option<usize>,
    pub edges: Option<usize>,
    pub terminals: Option<usize>,
    pub prizes: Option<(f64, f64)>,
    pub compulsory: bool,
}

#[derive(Clone, Debug)]
pub struct Recipe {
    family: Family,
    seed: u64,
    /// Of a grid or a lattice.
    side: usize,
    pub vertices: usize,
    pub edges: usize,
    terminals: usize,
    prizes: Option<(f64, f64)>,
}

impl Recipe {
    /// Grids and lattices round the vertex count down to a square or a cube.
    pub fn new(family: Family, sizes: &Sizes, seed: u64) -> Result<Self, String> {
        use Family::*;
        let wanted = sizes.vertices.unwrap_or(10_000);
        if !(1..=MAX_VERTICES).contains(&wanted) {
            return Err(format!("--vertices must be from 1 to {MAX_VERTICES}"));
        }
        let side = if family == Grid3d {
            (1..).take_while(|side: &usize| side.pow(3) <= wanted).count()
        } else {
            wanted.isqrt()
        };
        let vertices = match family {
            Grid2d | Euclidean => side * side,
            Grid3d => side.pow(3),
            _ => wanted,
        };
        let pairs = vertices * (vertices - 1) / 2;
        let edges = match (family, sizes.edges) {
            (Grid2d | Grid3d, Some(_)) => return Err("a grid's edges follow from its size; leave out --edges".into()),
            (Grid2d, _) => 2 * side * (side - 1),
            (Grid3d, _) => 3 * side * side * (side - 1),
            (_, Some(edges)) => edges,
            (RandomAll | RandomFew | Sparse, _) => pairs.min(10 * vertices),
            (ScaleFree | Euclidean, _) => pairs.min(3 * vertices),
        };
        if edges < vertices - 1 || edges > pairs.min(MAX_EDGES) {
            return Err(format!(
                "a connected graph on {vertices} vertices takes {} to {} edges",
                vertices - 1,
                pairs.min(MAX_EDGES)
            ));
        }
        let diagonal = (side - 1) as f64 * 2f64.sqrt();
        let (terminals, prizes) = match family {
            RandomAll => (vertices, Some((0.0, 0.2))),
            RandomFew => (vertices.div_ceil(100), Some((0.0, 0.6))),
            Grid2d | Grid3d | ScaleFree => (vertices.div_ceil(20), Some((0.0, 3.0))),
            Euclidean => (vertices.min(150), Some((0.1 * diagonal, 0.5 * diagonal))),
            Sparse => (vertices.div_ceil(20), None),
        };
        let (terminals, prizes) =
            (sizes.terminals.unwrap_or(terminals), sizes.prizes.or(prizes).filter(|_| !sizes.compulsory));
        if terminals > vertices {
            return Err(format!("--terminals is more than the {vertices} vertices"));
        }
        if prizes
            .is_some_and(|(low, high)| !(-MAX_INPUT_MAGNITUDE <= low && low <= high && high <= MAX_INPUT_MAGNITUDE))
        {
            return Err("the prize range must be finite, with its lower end first".into());
        }
        Ok(Self { family, seed, side, vertices, edges, terminals, prizes })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let comment = Comment {
            name: &format!("{:?}-{}-{}", self.family, self.vertices, self.seed),
            problem: if self.prizes.is_some() { Problem::PrizeCollecting } else { Problem::Steiner },
            remark: &format!("{:?}, seed {}", self.family, self.seed),
        };
        let mut writer = StpWriter::begin(out, &comment, self.vertices, self.edges)?;
        let mut random = Random::seed_from_u64(self.seed);
        self.draw_edges(&mut random, |edge| writer.edge(edge))?;
        writer.begin_terminals(self.terminals)?;
        self.draw_terminals(random).try_for_each(|(vertex, prize)| writer.terminal(vertex, prize))?;
        if let Some(points) = self.points() {
            writer.coordinates(points)?;
        }
        writer.finish()
    }

    /// The store that reading the STP file would give.
    pub fn to_store(&self) -> Result<Store, String> {
        let mut random = Random::seed_from_u64(self.seed);
        let mut draft = Draft::default();
        draft.vertex_count = self.vertices;
        self.draw_edges(&mut random, |edge| draft.add_edge(draft.edge_count() as u64, edge))?;
        for (vertex, prize) in self.draw_terminals(random) {
            match prize {
                Some(prize) => draft.prizes.push((vertex, prize + 0.0)),
                None => draft.compulsory.push(vertex),
            }
        }
        let mut store = draft.build(false, &mut Warnings::default());
        // They come last, when the list of edges is gone.
        let coordinates = self.points().map_or_else(Vec::new, Iterator::collect).into();
        store.replace_labels(Labels { coordinates, ..Labels::default() });
        Ok(store)
    }

    fn draw_edges<E>(&self, random: &mut Random, mut take: impl FnMut(Edge) -> Result<(), E>) -> Result<(), E> {
        let stage = Stage::begin("drawing the edges", self.vertices as u64);
        let mut edges_left = self.edges;
        let mut edge_ends = Vec::new();
        for vertex in 1..self.vertices {
            let neighbours = self.earlier_neighbours(vertex, edges_left, &mut edge_ends, random);
            edges_left -= neighbours.len();
            for neighbour in neighbours {
                take(Edge::new(neighbour as Vertex, vertex as Vertex, self.cost(neighbour, vertex, random)))?;
            }
            stage.advance(1);
        }
        Ok(())
    }

    /// A terminal with no prize is compulsory.
    fn draw_terminals(&self, mut random: Random) -> impl Iterator<Item = (Vertex, Option<f64>)> {
        let mut terminals_left = self.terminals;
        self.vertices_in_stage("drawing the terminals").filter_map(move |vertex| {
            let is_terminal = random.random_range(0..self.vertices - vertex) < terminals_left;
            terminals_left -= usize::from(is_terminal);
            is_terminal.then(|| (vertex as Vertex, self.prizes.map(|range| self.prize(range, &mut random))))
        })
    }

    fn points(&self) -> Option<impl Iterator<Item = [f64; 2]>> {
        let has_points = matches!(self.family, Family::Grid2d | Family::Euclidean);
        has_points.then(|| self.vertices_in_stage("placing the vertices").map(|vertex| self.point(vertex)))
    }

    fn vertices_in_stage(&self, name: &'static str) -> impl Iterator<Item = usize> + use<> {
        let stage = Stage::begin(name, self.vertices as u64);
        (0..self.vertices).inspect(move |_| stage.advance(1))
    }

    /// Each vertex links to at least one earlier vertex, which makes the graph connected.
    fn earlier_neighbours(
        &self,
        vertex: usize,
        edges_left: usize,
        edge_ends: &mut Vec<Vertex>,
        random: &mut Random,
    ) -> Vec<usize> {
        if matches!(self.family, Family::Grid2d | Family::Grid3d) {
            let strides = [1, self.side, self.side * self.side].into_iter();
            return strides
                .filter(|stride| !(vertex / stride).is_multiple_of(self.side))
                .map(|stride| vertex - stride)
                .collect();
        }
        let vertices_left = self.vertices - vertex;
        let pairs_later = (vertex + self.vertices) * (vertices_left - 1) / 2;
        let expected = if self.family == Family::ScaleFree {
            edges_left as f64 / vertices_left as f64
        } else {
            // Edges beyond the spanning tree fall evenly on the pairs that remain.
            let free_pairs = (pairs_later + vertex - vertices_left).max(1);
            1.0 + (edges_left - vertices_left) as f64 * (vertex - 1) as f64 / free_pairs as f64
        };
        let fewest = edges_left.saturating_sub(pairs_later).max(1);
        let count =
            ((expected + random.random::<f64>()) as usize).clamp(fewest, vertex.min(edges_left + 1 - vertices_left));
        if self.family != Family::ScaleFree {
            return index::sample(random, vertex, count).into_vec();
        }
        let mut chosen = std::collections::BTreeSet::from_iter(0..if count == vertex { vertex } else { 0 });
        while chosen.len() < count {
            chosen.insert(edge_ends[random.random_range(0..edge_ends.len())] as usize);
        }
        edge_ends.extend(chosen.iter().flat_map(|&other| [other as Vertex, vertex as Vertex]));
        chosen.into_iter().collect()
    }

    fn point(&self, vertex: usize) -> [f64; 2] {
        [(vertex % self.side + 1) as f64, (vertex / self.side + 1) as f64]
    }

    fn cost(&self, u: usize, v: usize, random: &mut Random) -> f64 {
        match self.family {
            Family::Sparse => random.random_range(1..=10).into(),
            Family::Euclidean => {
                let ([ax, ay], [bx, by]) = (self.point(u), self.point(v));
                six_decimals(((ax - bx).powi(2) + (ay - by).powi(2)).sqrt())
            }
            _ => f64::from(random.random_range(1..=1_000_000)) / 1e6,
        }
    }

    fn prize(&self, (low, high): (f64, f64), random: &mut Random) -> f64 {
        let prize = low + (high - low) * random.random::<f64>();
        if self.family == Family::Euclidean { prize.round() } else { six_decimals(prize) }
    }
}

fn six_decimals(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}
