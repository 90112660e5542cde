//! Key-path exchange and key-vertex elimination.
//!
//! Both remove part of the tree and rejoin the pieces by shortest paths. Those paths cross bridges of the
//! tree's Voronoi diagram, or run through the cells of the removed vertices, which are rebuilt for the move.
//! Each cell is rebuilt at most three times a pass. Eliminating a prized vertex gives up its prize.

use rayon::prelude::*;
use steinwald_graph::{DisjointSets, Edge, Graph, NO_VERTEX, Vertex};

use super::key_paths::{Key, KeyPaths, ROOT};
use crate::Budget;
use crate::structures::{Exchange, Label, MinHeap, Voronoi};

const PARALLEL_FROM_SIZE: u64 = 1 << 20;
const NO_BRIDGE: u32 = u32::MAX;

/// Improving moves, each with its gain.
pub(super) fn key_moves(graph: Graph, paths: &KeyPaths, voronoi: &Voronoi, budget: &Budget) -> Vec<(f64, Exchange)> {
    let survey = Survey::new(graph, paths, voronoi, budget);
    let keys: Vec<Key> = (1..paths.keys.len() as Key).collect();
    let search = |keys: &[Key]| {
        let mut search = Search::new(&survey);
        let moves: Vec<_> =
            keys.iter().flat_map(|&key| [search.exchange_path(key), search.eliminate(key)]).flatten().collect();
        budget.spend(search.work as u64);
        moves
    };
    if graph.size() < PARALLEL_FROM_SIZE || keys.is_empty() {
        return search(&keys);
    }
    keys.par_chunks(keys.len().div_ceil(rayon::current_num_threads().min(8))).flat_map_iter(search).collect()
}

/// The bridges that survive each move, and the cell of each tree vertex.
struct Survey<'a> {
    graph: Graph<'a>,
    paths: &'a KeyPaths,
    voronoi: &'a Voronoi,
    bridges: Vec<(f64, Edge)>,
    /// For each key, the shortest bridge round its path, and round its parent's path as well.
    bypass: Vec<[u32; 2]>,
    /// Bridges between two branches of a key, sorted by that key.
    sideways: Vec<(Key, u32)>,
    /// Each cell as a linked list that starts at its base.
    next_in_cell: Vec<Vertex>,
}

impl<'a> Survey<'a> {
    fn new(graph: Graph<'a>, paths: &'a KeyPaths, voronoi: &'a Voronoi, budget: &Budget) -> Self {
        let bridges = voronoi.sorted_bridges(graph, paths.largest_saving(), budget);
        let (mut bypass, mut sideways) = (vec![[NO_BRIDGE; 2]; paths.keys.len()], Vec::new());
        // For each kind of bypass, a link towards the nearest ancestor that has none yet.
        let mut unserved = [(); 2].map(|()| (0..paths.keys.len() as Key).collect::<Vec<_>>());
        for (index, &(length, edge)) in (0..).zip(&bridges) {
            let Some([a, b]) = paths.whole_paths_between(voronoi[edge.u].base, voronoi[edge.v].base) else { continue };
            let top = paths.common_ancestor(a, b);
            if top != a && top != b && length < paths.key(top).star_saving {
                sideways.push((top, index));
            }
            for (kind, links) in unserved.iter_mut().enumerate() {
                for mut key in [a, b] {
                    loop {
                        while links[key as usize] != key {
                            links[key as usize] = links[links[key as usize] as usize];
                            key = links[key as usize];
                        }
                        // Ancestors have lower numbers, so this tests that the path lies below the top.
                        if [key, paths.key(key).parent][kind] <= top {
                            break;
                        }
                        bypass[key as usize][kind] = index;
                        links[key as usize] = paths.key(key).parent;
                    }
                }
            }
        }
        sideways.sort_unstable();
        let mut next_in_cell = vec![NO_VERTEX; graph.vertex_count()];
        for vertex in graph.vertices().filter(|&vertex| voronoi[vertex].parent != NO_VERTEX) {
            next_in_cell[vertex as usize] = std::mem::replace(&mut next_in_cell[voronoi[vertex].base as usize], vertex);
        }
        budget.spend((graph.vertex_count() / 2 + 5 * bridges.len()) as u64);
        Self { graph, paths, voronoi, bridges, bypass, sideways, next_in_cell }
    }
}

/// One thread's scratch space.
struct Search<'a> {
    survey: &'a Survey<'a>,
    /// The diagram, with the cells of the current move rebuilt.
    labels: Vec<Label>,
    freed: Vec<Vertex>,
    is_freed: Vec<bool>,
    removed_vertices: Vec<Vertex>,
    /// The keys at the top of the pieces that fall off. The rest of the tree is one more piece.
    pieces: Vec<Key>,
    candidates: Vec<(f64, Edge)>,
    heap: MinHeap,
    joined: DisjointSets,
    work: usize,
}

impl<'a> Search<'a> {
    fn new(survey: &'a Survey<'a>) -> Self {
        Self {
            survey,
            labels: survey.voronoi.labels.clone(),
            freed: Vec::new(),
            is_freed: vec![false; survey.graph.vertex_count()],
            removed_vertices: Vec::new(),
            pieces: Vec::new(),
            candidates: Vec::new(),
            heap: MinHeap::default(),
            joined: DisjointSets::default(),
            work: 0,
        }
    }

    fn add_bridge(&mut self, index: u32) {
        self.candidates.extend(self.survey.bridges.get(index as usize));
    }

    fn exchange_path(&mut self, key: Key) -> Option<(f64, Exchange)> {
        self.pieces.push(key);
        self.removed_vertices.extend(self.survey.paths.inside(key));
        self.add_bridge(self.survey.bypass[key as usize][0]);
        self.evaluate(self.survey.paths.key(key).path_saving)
    }

    fn eliminate(&mut self, key: Key) -> Option<(f64, Exchange)> {
        let Survey { paths, bypass, sideways, .. } = self.survey;
        if key == ROOT || paths.key(key).star_saving <= 0.0 || paths.key(key).end == key + 1 {
            return None;
        }
        self.removed_vertices.push(paths.key(key).vertex);
        self.removed_vertices.extend(paths.inside(key));
        for child in paths.children(key) {
            self.pieces.push(child);
            self.removed_vertices.extend(paths.inside(child));
            self.add_bridge(bypass[child as usize][1]);
        }
        let first = sideways.partition_point(|&(top, _)| top < key);
        sideways[first..].iter().take_while(|&&(top, _)| top == key).for_each(|&(_, index)| self.add_bridge(index));
        self.evaluate(paths.key(key).star_saving)
    }

    fn evaluate(&mut self, saving: f64) -> Option<(f64, Exchange)> {
        self.rebuild_cells(saving);
        let found = self.rejoin(saving);
        for vertex in self.freed.drain(..) {
            (self.labels[vertex as usize], self.is_freed[vertex as usize]) = (self.survey.voronoi[vertex], false);
        }
        self.removed_vertices.clear();
        self.pieces.clear();
        self.candidates.clear();
        found
    }

    /// Hands the cells of the removed vertices to the bases that remain, and collects their new bridges.
    fn rebuild_cells(&mut self, saving: f64) {
        let (graph, voronoi, next_in_cell) = (self.survey.graph, self.survey.voronoi, &self.survey.next_in_cell);
        // A bridge of a path shorter than the saving has both ends within half of it.
        let radius = saving / 2.0;
        for &base in &self.removed_vertices {
            let cell = std::iter::successors(Some(base), |&vertex| {
                Some(next_in_cell[vertex as usize]).filter(|&next| next != NO_VERTEX)
            });
            for vertex in cell {
                self.work += 1;
                if voronoi[vertex].distance < radius {
                    (self.labels[vertex as usize], self.is_freed[vertex as usize]) = (Label::UNREACHED, true);
                    self.freed.push(vertex);
                }
            }
        }
        for &vertex in &self.freed {
            let mut best = Label { distance: radius, ..Label::UNREACHED };
            for (head, cost) in graph.neighbours(vertex) {
                if cost >= best.distance {
                    break;
                }
                self.work += 1;
                let outer = self.labels[head as usize];
                if outer.distance + cost < best.distance && !self.is_freed[head as usize] {
                    best = Label { distance: outer.distance + cost, base: outer.base, parent: head };
                }
            }
            if best.is_reached() {
                self.labels[vertex as usize] = best;
                self.heap.push(best.distance, vertex);
            }
        }
        while let Some((distance, vertex)) = self.heap.pop() {
            let own = self.labels[vertex as usize];
            if distance > own.distance {
                continue;
            }
            let piece = self.piece_of(own.base);
            self.work += 6;
            for (head, cost) in graph.neighbours(vertex).take_while(|&(_, cost)| distance + cost < saving) {
                let (other, through) = (self.labels[head as usize], distance + cost);
                self.work += 1;
                if self.is_freed[head as usize] && other.distance > distance {
                    if through < other.distance.min(radius) {
                        self.labels[head as usize] = Label { distance: through, base: own.base, parent: vertex };
                        self.heap.push(through, head);
                    }
                } else if other.distance < radius
                    && through + other.distance < saving
                    && self.piece_of(other.base) != piece
                {
                    self.candidates.push((through + other.distance, Edge::new(vertex, head, cost)));
                }
            }
        }
    }

    fn piece_of(&self, base: Vertex) -> u32 {
        let paths = self.survey.paths;
        let key = paths.owner[base as usize];
        let last_before = self.pieces.partition_point(|&top| top <= key).checked_sub(1);
        last_before.filter(|&piece| paths.is_ancestor(self.pieces[piece], key)).unwrap_or(self.pieces.len()) as u32
    }

    /// Kruskal's method on the pieces.
    fn rejoin(&mut self, saving: f64) -> Option<(f64, Exchange)> {
        let (graph, paths) = (self.survey.graph, self.survey.paths);
        self.work += 3 + 3 * self.candidates.len();
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.retain(|&(length, _)| length < saving);
        candidates.sort_unstable_by_key(|&(length, _)| length.to_bits());
        self.joined.reset(self.pieces.len() + 1);
        candidates.retain(|&(_, edge)| {
            let [a, b] = [edge.u, edge.v].map(|end| self.piece_of(self.labels[end as usize].base));
            self.joined.union(a, b)
        });
        self.candidates = candidates;
        if self.candidates.len() < self.pieces.len() {
            return None;
        }
        let mut added: Vec<_> = self.candidates.iter().map(|&(_, edge)| edge).collect();
        for mut vertex in self.candidates.iter().flat_map(|(_, edge)| [edge.u, edge.v]) {
            while let parent = self.labels[vertex as usize].parent
                && parent != NO_VERTEX
            {
                added.push(graph.edge_between(vertex, parent).expect("parents are neighbours"));
                vertex = parent;
            }
        }
        // Paths that share their start pay for it once.
        added.sort_unstable_by_key(Edge::ends);
        added.dedup();
        self.work += 4 * added.len();
        let gain = saving - added.iter().map(|edge| edge.cost).sum::<f64>();
        (gain > crate::TOLERANCE * saving).then(|| {
            let lower_ends =
                self.removed_vertices.iter().copied().chain(self.pieces.iter().map(|&key| paths.key(key).vertex));
            (gain, Exchange { removed: lower_ends.map(|vertex| paths.tree.parent_edge(vertex)).collect(), added })
        })
    }
}
