//! A solution as its file states it, and the tree of the graph that this names.

use steinwald_graph::{NameList, Stage, Store, StoreError, Tree, Vertex};

use super::{agrees, escape};
use crate::error::quoted;
use crate::ids::Ids;
use crate::name_index::NameIndex;

/// Nothing in it has been checked.
#[derive(Debug, Default)]
pub struct Claim {
    pub objective: Option<f64>,
    pub lower_bound: Option<f64>,
    pub(super) vertices: NameList,
    /// Whether `vertices` is meant to be complete, or only adds to the ends of the edges.
    pub(super) lists_vertices: bool,
    pub(super) edges: ClaimedEdges,
    pub(super) labels: NodeLabels,
}

#[derive(Debug, Default)]
pub(super) struct ClaimedEdges {
    /// Two for each edge.
    ends: NameList,
    costs: Vec<Option<f64>>,
}

impl ClaimedEdges {
    pub fn push(&mut self, u: &str, v: &str, cost: Option<f64>) {
        self.ends.push(u);
        self.ends.push(v);
        self.costs.push(cost);
    }

    pub fn count(&self) -> usize {
        self.costs.len()
    }
}

/// The second names that GraphML gives to vertices.
#[derive(Debug, Default)]
pub(super) struct NodeLabels {
    pub nodes: NameList,
    /// One for each of those nodes.
    pub labels: NameList,
    /// Whether the labels, more likely than the node ids, are the graph's own ids.
    pub come_first: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum ClaimError {
    /// Why the claim is no tree of the graph.
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// One way to read the names in a claim.
struct Naming<'a> {
    ids: &'a Ids<'a>,
    by_label: Option<(&'a NodeLabels, NameIndex)>,
}

impl Naming<'_> {
    fn name<'a>(&'a self, id: &'a str) -> &'a str {
        let label =
            |(given, index): &'a (&NodeLabels, NameIndex)| Some(&given.labels[index.find(&given.nodes, id)? as usize]);
        self.by_label.as_ref().and_then(label).unwrap_or(id)
    }

    fn find(&self, id: &str) -> Option<Vertex> {
        let name = self.name(id);
        self.ids.find(name).or_else(|| self.ids.find(&escape::from_control_pictures(name)))
    }

    fn find_all(&self, ids: &NameList) -> Result<Vec<Vertex>, ClaimError> {
        let stage = Stage::begin("finding the vertices", ids.len() as u64);
        let unknown = |id| ClaimError::Invalid(format!("vertex {} is not in the graph", quoted(self.name(id))));
        ids.iter().inspect(|_| stage.advance(1)).map(|id| self.find(id).ok_or_else(|| unknown(id))).collect()
    }

    /// Whether each of the `ids` is another vertex.
    fn fits(&self, ids: &NameList) -> bool {
        let mut is_named = vec![false; self.ids.count()];
        ids.iter()
            .all(|id| self.find(id).is_some_and(|vertex| !std::mem::replace(&mut is_named[vertex as usize], true)))
    }
}

impl Claim {
    /// The claimed vertices and edges in the graph's terms. It has the store check the edges that it looks at.
    pub fn resolve(&self, store: &Store) -> Result<Tree, ClaimError> {
        let ids = Ids::of(store);
        let naming = self.naming(&ids);
        let ends = naming.find_all(&self.edges.ends)?;
        store.check_edges_at(ends.iter().copied())?;
        let problem = store.problem(None);
        let mut edges = Vec::with_capacity(self.edges.count());
        for (index, (&[u, v], claimed)) in ends.as_chunks().0.iter().zip(&self.edges.costs).enumerate() {
            let wrong = |cause: String| {
                let [u, v] = [0, 1].map(|end| quoted(naming.name(&self.edges.ends[2 * index + end])));
                ClaimError::Invalid(format!("edge {u}-{v} {cause}"))
            };
            let edge = problem.edge(u, v).ok_or_else(|| wrong("is not in the graph".into()))?;
            if let Some(claimed) = claimed.filter(|&claimed| claimed != edge.cost && !agrees(claimed, edge.cost)) {
                return Err(wrong(format!("costs {}, not {claimed}", edge.cost)));
            }
            edges.push(edge);
        }
        let mut vertices = naming.find_all(&self.vertices)?;
        if !self.lists_vertices {
            vertices.extend(ends);
            if vertices.is_empty() {
                vertices.extend(store.graph().compulsory_vertices().next());
            }
        }
        vertices.sort_unstable();
        vertices.dedup();
        Ok(Tree { vertices, edges })
    }

    /// Tools that save GraphML again may renumber the nodes, and users may edit the labels. The likelier of the two
    /// names is used for all vertices, unless only the other fits the graph.
    fn naming<'a>(&'a self, ids: &'a Ids) -> Naming<'a> {
        let by_id = Naming { ids, by_label: None };
        if self.labels.nodes.is_empty() {
            return by_id;
        }
        let by_label = Naming { ids, by_label: Some((&self.labels, NameIndex::of(&self.labels.nodes))) };
        let [likelier, other] = if self.labels.come_first { [by_label, by_id] } else { [by_id, by_label] };
        if likelier.fits(&self.vertices) || !other.fits(&self.vertices) { likelier } else { other }
    }
}
