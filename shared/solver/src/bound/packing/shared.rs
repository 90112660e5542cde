//! The moats of a large graph, from which [districts](super::districts) are cut and into which they are put back.

use std::borrow::Cow;

use steinwald_graph::{Graph, Instance, NO_VERTEX, Sum, Tree, Vertex, accurate_sum};

use super::districts::MoatDistrict;
use super::moat::{HeightMap, Moat, loads, total_heights};
use super::moat_list::MoatList;
use super::network::{rank_below, rank_terminals};
use super::rounding::certain_share;
use crate::bound::districts::restrict_costs;
use crate::directed::Directed;
use crate::partition::Numbering;
use crate::{Scored, TOLERANCE};

/// With no root, the bound takes a sort of all terminals. It is worked out anew once one in this many has changed.
const MOATS_PER_CHANGE: usize = 32;

/// They take about 100 bytes a vertex.
pub struct SharedMoats<'a> {
    graph: Graph<'a>,
    /// At the index of the arc from v to u, the cost of entering v from u.
    entering: Cow<'a, [f64]>,
    /// In a graph with no compulsory vertex, this one stands in for a root.
    root: Vertex,
    moats: MoatList,
    /// By vertex: the index of its moat, or `NO_VERTEX`.
    moat_of: Vec<u32>,
    /// As they were when the pass began.
    reduced_costs: Vec<f64>,
    /// By vertex: the total of the cuts that hold it.
    heights: Vec<f64>,
    total: Sum,
    lower_bound: f64,
    /// Since the bound was worked out.
    changed_count: usize,
    certain_share: f64,
    numbering: Numbering,
    height_map: HeightMap,
}

impl<'a> SharedMoats<'a> {
    /// The `guide` is a good tree, and must not be empty.
    pub fn new(graph: Graph<'a>, guide: &Tree) -> Self {
        let (root, terminals) = rank_terminals(graph, guide);
        Self::resume(graph, root, MoatList::of_terminals(terminals))
    }

    /// As [`Self::new`], for a directed graph.
    pub fn on_arcs(directed: &Directed<'a>, guide: &Scored) -> Self {
        let Directed { graph, root, .. } = *directed;
        let entering = directed.finite_costs(guide).into();
        let moats = MoatList::of_terminals(rank_below(graph, &guide.tree, root));
        Self::with_costs(graph, entering, root, moats)
    }

    /// Goes on from what [`Self::saved`] gave.
    pub fn resume(graph: Graph<'a>, root: Vertex, moats: MoatList) -> Self {
        Self::with_costs(graph, graph.costs().into(), root, moats)
    }

    fn with_costs(graph: Graph<'a>, entering: Cow<'a, [f64]>, root: Vertex, moats: MoatList) -> Self {
        let mut moat_of = vec![NO_VERTEX; graph.vertex_count()];
        for (index, (terminal, _)) in (0..).zip(moats.values()) {
            moat_of[terminal as usize] = index;
        }
        let mut shared = Self {
            graph,
            certain_share: certain_share(graph, &entering),
            entering,
            root,
            moats,
            moat_of,
            reduced_costs: Vec::new(),
            heights: Vec::new(),
            total: Sum::default(),
            lower_bound: 0.0,
            changed_count: 0,
            numbering: Numbering::new(graph),
            height_map: HeightMap::new(graph),
        };
        shared.begin_pass();
        shared
    }

    pub fn saved(&self) -> (Vertex, &MoatList) {
        (self.root, &self.moats)
    }

    /// The districts of one pass must be disjoint. Those of the pass before must have been added, or given up.
    pub fn begin_pass(&mut self) {
        // The old arrays go first, so that they are never held beside the new ones.
        self.reduced_costs = Vec::new();
        self.heights = Vec::new();
        self.reduced_costs = loads(self.graph, self.in_order_of_vertices());
        for (load, cost) in self.reduced_costs.iter_mut().zip(self.entering.iter()) {
            *load = (cost - *load).max(0.0);
        }
        self.heights = total_heights(self.graph, self.in_order_of_vertices());
        self.total = self.moats.values().map(|(_, value)| value).collect();
        self.renew_bound();
    }

    /// Neighbouring moats then tend to follow each other, which spares most cache misses.
    fn in_order_of_vertices(&self) -> impl Iterator<Item = Moat> {
        self.moat_of.iter().filter(|&&index| index != NO_VERTEX).map(|&index| self.moats.get(index))
    }

    /// It may lag a few districts behind the moats.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    fn renew_bound(&mut self) {
        self.lower_bound = self.present_bound();
        self.changed_count = 0;
    }

    /// A tree without the root need not enter the cuts that hold its lowest terminal. In return it pays what is
    /// unspent of the prizes of all lower terminals, the root's included.
    fn present_bound(&self) -> f64 {
        let total = self.certain_share * self.total.total();
        if self.graph.is_compulsory(self.root) {
            return total;
        }
        let height_and_unspent =
            |(terminal, value): (Vertex, f64)| (self.heights[terminal as usize], self.graph.prize(terminal) - value);
        let mut terminals: Vec<_> = self.moats.values().map(height_and_unspent).collect();
        terminals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut unspent_below = Sum::from_iter([self.graph.prize(self.root)]);
        let mut most_saved: f64 = 0.0;
        for (height, unspent) in terminals {
            most_saved = most_saved.max(height * (1.0 + TOLERANCE) - unspent_below.total());
            unspent_below.add(unspent);
        }
        total - most_saved
    }

    /// The input of [`pack_in_district`]. The members must be in increasing order.
    pub fn district(&mut self, members: &[Vertex], steps: u32) -> (Instance, MoatDistrict) {
        let induced = self.numbering.induce(self.graph, members);
        let mut costs = restrict_costs(self.graph, &self.reduced_costs, Some(self.root), members, &induced);
        let mut instance = induced.instance;
        let indices = self.indices_in(members);
        let mut moats = Vec::new();
        self.numbering.with(members, 0.., |local| {
            for moat in indices.iter().map(|&index| self.moats.get(index)) {
                let floor = crossing_height(&moat, local);
                let mut inner = Moat::empty(local[moat.terminal as usize]);
                for (vertex, height) in moat.iter().filter(|&(_, height)| height > floor) {
                    inner.push(local[vertex as usize], height - floor);
                }
                let prize_left = (self.graph.penalty(moat.terminal) - floor).max(0.0);
                instance.set_penalty(inner.terminal, prize_left);
                if prize_left > 0.0 {
                    moats.push(inner);
                }
            }
        });
        for (cost, load) in costs.inner.iter_mut().zip(loads(instance.graph(), &moats)) {
            *cost += load;
        }
        for (cost, height) in costs.from_outside.iter_mut().zip(total_heights(instance.graph(), &moats)) {
            *cost += height;
        }
        (instance, MoatDistrict { costs, moats, steps })
    }

    /// The moats of these vertices, in rising order of rank.
    fn indices_in(&self, members: &[Vertex]) -> Vec<u32> {
        let mut indices: Vec<_> = members.iter().map(|&vertex| self.moat_of[vertex as usize]).collect();
        indices.retain(|&index| index != NO_VERTEX);
        indices.sort_unstable();
        indices
    }

    /// Puts the `packed` moats in the place of those that the district was `given`, if they are worth more.
    pub fn add(&mut self, members: &[Vertex], given: &[Moat], packed: &[Moat]) {
        let worth = |moats: &[Moat]| accurate_sum(moats.iter().map(Moat::value));
        let better = if worth(packed) > worth(given) { packed } else { &[] };
        let mut better = better.iter().peekable();
        // Those that stay as they are move as well, or they would keep their old blocks alive.
        let indices = self.indices_in(members).into_iter();
        let mut moats: Vec<_> = indices.map(|index| (index, self.moats.get(index))).collect();
        self.numbering.with(members, 0.., |local| {
            for (_, moat) in &mut moats {
                let Some(inner) = better.next_if(|inner| inner.terminal == local[moat.terminal as usize]) else {
                    continue;
                };
                let merged = stack(moat, crossing_height(moat, local), inner, members, &mut self.height_map);
                self.total.add(merged.value() - moat.value());
                for (vertex, height) in moat.iter() {
                    self.heights[vertex as usize] -= height;
                }
                for (vertex, height) in merged.iter() {
                    self.heights[vertex as usize] += height;
                }
                *moat = merged;
            }
        });
        self.moats.replace(&moats);
        self.changed_count += moats.len();
        if self.graph.is_compulsory(self.root) || MOATS_PER_CHANGE * self.changed_count >= self.moats.count() {
            self.renew_bound();
        }
    }
}

/// The moat's cuts below this height hold a vertex that has no `local` number.
fn crossing_height(moat: &Moat, local: &[Vertex]) -> f64 {
    moat.iter().filter(|&(vertex, _)| local[vertex as usize] == NO_VERTEX).map(|(_, height)| height).fold(0.0, f64::max)
}

/// The `old` moat up to the `floor`, with an `inner` one of a district on top.
fn stack(old: &Moat, floor: f64, inner: &Moat, members: &[Vertex], height_map: &mut HeightMap) -> Moat {
    let mut top = inner.clone();
    for vertex in &mut top.vertices {
        *vertex = members[*vertex as usize];
    }
    let mut merged = Moat::empty(old.terminal);
    height_map.show(&top);
    for (vertex, height) in old.iter().filter(|_| floor > 0.0) {
        merged.push(vertex, height.min(floor) + height_map.height(vertex));
    }
    height_map.hide(&merged);
    for (vertex, height) in top.iter().filter(|&(vertex, _)| height_map.height(vertex) > 0.0) {
        merged.push(vertex, height);
    }
    height_map.hide(&top);
    merged
}
