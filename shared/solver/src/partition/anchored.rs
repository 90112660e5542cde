//! Subinstances whose trees splice back into a guiding tree.
//!
//! The guide's edges between regions stay, and their ends become compulsory: the anchors. Anchors that the
//! guide joins outside the region are merged into one vertex. Any tree of the subinstance can then replace
//! the guide's part of the region. If the guide is connected in every region, all can be replaced together.
//! Otherwise two replacements may close a cycle, and the splicer refuses the later one.

use steinwald_graph::{Edge, Graph, NO_VERTEX, Tree, Vertex};

use super::regions::NO_REGION;
use super::{Partition, Subinstance};
use crate::structures::{Exchange, RootedTree, TreeEditor};

pub struct Anchored<'a> {
    graph: Graph<'a>,
    guide: RootedTree,
    members: Vec<Vec<Vertex>>,
    /// For each vertex, its region and its number there.
    places: Vec<(u32, Vertex)>,
    /// For an anchor, the anchor that leads it, which may be itself.
    anchor_leaders: Vec<Vertex>,
}

impl<'a> Anchored<'a> {
    /// The guide must not be empty.
    pub fn new(graph: Graph<'a>, guide: &Tree, partition: &Partition) -> Self {
        let guide = RootedTree::at_best_vertex(graph, guide);
        let mut anchor_leaders = vec![NO_VERTEX; graph.vertex_count()];
        // For each region, the outside vertices through which the walk has left it, with their anchors.
        let mut exits: Vec<Vec<(Vertex, Vertex)>> = vec![Vec::new(); partition.count];
        for &vertex in &guide.preorder[1..] {
            let parent = guide[vertex].parent;
            let (left, entered) = (partition.region_of[parent as usize], partition.region_of[vertex as usize]);
            if left != entered && left != NO_REGION {
                if anchor_leaders[parent as usize] == NO_VERTEX {
                    anchor_leaders[parent as usize] = parent;
                }
                exits[left as usize].push((vertex, anchor_leaders[parent as usize]));
            }
            if left != entered && entered != NO_REGION {
                let exits = &mut exits[entered as usize];
                while exits.pop_if(|(exit, _)| !guide.is_ancestor(*exit, vertex)).is_some() {}
                if exits.is_empty() {
                    exits.push((guide.preorder[0], vertex));
                }
                anchor_leaders[vertex as usize] = exits[exits.len() - 1].1;
            }
        }
        let mut counts = vec![0; partition.count];
        let mut places = vec![(NO_REGION, NO_VERTEX); graph.vertex_count()];
        for (vertex, &region) in (0..).zip(&partition.region_of).filter(|&(_, &region)| region != NO_REGION) {
            if [NO_VERTEX, vertex].contains(&anchor_leaders[vertex as usize]) {
                places[vertex as usize] = (region, counts[region as usize]);
                counts[region as usize] += 1;
            }
        }
        for (vertex, &leader) in anchor_leaders.iter().enumerate().filter(|&(_, &leader)| leader != NO_VERTEX) {
            places[vertex] = places[leader as usize];
        }
        let mut members = partition.members();
        // A tree in a region that the guide does not touch could not be joined to it.
        members.retain(|members| members.len() > 1 && members.iter().any(|&vertex| guide.contains(vertex)));
        Self { graph, guide, members, places, anchor_leaders }
    }

    pub fn region_count(&self) -> usize {
        self.members.len()
    }

    /// The subinstance of a region, and the guide's part of it as a starting tree.
    pub fn cut(&self, index: usize) -> (Subinstance, Tree) {
        let members = &self.members[index];
        let region = self.places[members[0] as usize].0;
        let local = |vertex: Vertex| {
            if self.places[vertex as usize].0 == region { self.places[vertex as usize].1 } else { NO_VERTEX }
        };
        let leaders: Vec<_> = members
            .iter()
            .copied()
            .filter(|&vertex| [NO_VERTEX, vertex].contains(&self.anchor_leaders[vertex as usize]))
            .collect();
        let vertices =
            (0..).zip(&leaders).filter(|&(_, &vertex)| self.guide.contains(vertex)).map(|(index, _)| index).collect();
        let sub = Subinstance::new(self.graph, members, leaders, local, |vertex| {
            self.anchor_leaders[vertex as usize] != NO_VERTEX
        });
        // Merging may have put a cheaper edge beside one of the guide's.
        let edge_at = |edge: Edge| {
            sub.graph().edge_between(local(edge.u), local(edge.v)).expect("the guide's edges are in the region")
        };
        let edges = self.guide_edges(index).map(edge_at).collect();
        (sub, Tree { vertices, edges })
    }

    fn guide_edges(&self, index: usize) -> impl Iterator<Item = Edge> {
        let has_parent_inside = |&&vertex: &&Vertex| {
            self.places
                .get(self.guide[vertex].parent as usize)
                .is_some_and(|place| place.0 == self.places[vertex as usize].0)
        };
        self.members[index].iter().filter(has_parent_inside).map(|&vertex| self.guide.parent_edge(vertex))
    }
}

/// Replaces the guide's part of one region after another. No splice makes the tree worse.
pub struct Splicer<'a> {
    regions: &'a Anchored<'a>,
    editor: TreeEditor<'a>,
}

impl<'a> Splicer<'a> {
    pub fn new(regions: &'a Anchored<'a>, guide: &'a Tree) -> Self {
        Self { regions, editor: TreeEditor::new(regions.graph, guide) }
    }

    /// Returns the gain, or none if there is none or the tree clashes with an earlier splice.
    pub fn splice(&mut self, region: usize, sub: &Subinstance, tree: &Tree) -> Option<f64> {
        let guide = &self.regions.guide;
        let mut added: Vec<_> = tree.edges.iter().map(|edge| sub.original_edge(edge)).collect();
        added.sort_unstable_by_key(Edge::ends);
        let removed = self
            .regions
            .guide_edges(region)
            .filter(|edge| added.binary_search_by_key(&edge.ends(), Edge::ends).is_err())
            .collect();
        added.retain(|edge| guide[edge.u].parent != edge.v && guide[edge.v].parent != edge.u);
        self.editor.apply(&Exchange { removed, added })
    }

    pub fn finish(self) -> Tree {
        self.editor.finish()
    }
}
