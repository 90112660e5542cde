//! PCH of Leitner, Ljubić, Luipersbeck and Resch: reduce, partition, decompose, solve, repair.
//!
//! With prizes a region alone would drop vertices that pay only through its neighbours, so there the
//! regions are anchored to the guide and spliced back, which needs no repair.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::RngExt;
use rand::seq::IteratorRandom;
use serde::{Deserialize, Serialize};
use steinwald_graph::{Graph, Tree, codec};
use steinwald_proto::{Job, Method, Task, TaskGraph};
use steinwald_solver::bound::{Ascent, Dual, dual_ascent};
use steinwald_solver::construct::{any_tree, span, sph};
use steinwald_solver::improve::vnd;
use steinwald_solver::partition::{LiveTree, Numbering, Partition, Subinstance, metis_partition, voronoi_partition};
use steinwald_solver::reduce::{Kernel, Test};
use steinwald_solver::{Budget, Random, Scored, WORK_PER_SECOND, random};

use crate::context::Context;
use crate::{PartitionKind, Post, SolveError};

/// The trees of subinstances that were solved before, by a hash of the subinstance.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Archive {
    trees: BTreeMap<u128, Tree>,
    vertices_held: usize,
}

const MOST_ARCHIVED_VERTICES: usize = 4_000_000;
/// The reduction tests are repeated while a round of them removes this share of the graph.
const WORTHWHILE_REDUCTION: f64 = 0.03;
/// Their work for each vertex and arc, on top of one second's. It is small beside that of the exact solves.
const REDUCTION_PASSES: u64 = 100;

pub(super) struct Pch<'a> {
    pub context: &'a Context<'a>,
    pub graph: Graph<'a>,
    pub archive: &'a mut Archive,
    pub random: &'a mut Random,
    /// The most work for one exact solve, and the total so far.
    pub work_each: u64,
    pub work_done: u64,
}

pub(super) fn run(context: &Context) -> Result<(), SolveError> {
    let budget = context.budget;
    let kernel = preprocess(context);
    let graph = kernel.graph();
    let mut random = random(context.settings.seed);
    let _phase = context.monitor.enter("guiding tree");
    let (_, mut guide) = ascent_tree(graph, &mut random, budget);
    // The paper's PCH+VND improves the guide as well as the result.
    if context.settings.post == Post::Vnd {
        guide = vnd(graph, guide, budget);
    }
    guide.offer(graph, context.start.as_ref().and_then(|start| kernel.project(&start.tree, budget)));
    context.incumbent.set_fallback(Scored::new(context.graph(), kernel.lift(&guide.tree, budget)));
    let mut pch = Pch {
        context,
        graph,
        archive: &mut Archive::default(),
        random: &mut random,
        work_each: 10 * WORK_PER_SECOND,
        work_done: 0,
    };
    context.publish(kernel.lift(&pch.construct(&guide)?.tree, budget));
    Ok(())
}

/// The paper takes its instances to be reduced before PCH sees them.
pub(super) fn preprocess<'a>(context: &'a Context) -> Kernel<'a> {
    let _phase = context.monitor.enter("reduce");
    let mut kernel = Kernel::new(context.graph());
    if context.settings.pch.reduces {
        let work = WORK_PER_SECOND + REDUCTION_PASSES * context.graph().size();
        kernel.reduce(&Test::ALL, WORTHWHILE_REDUCTION, &context.budget.within(work));
    }
    kernel
}

/// The paper's guide: SPH on the arcs that a dual ascent from a random terminal saturates.
pub(super) fn ascent_tree(graph: Graph, random: &mut Random, budget: &Budget) -> (Dual, Scored) {
    let dual = dual_ascent(
        graph,
        Ascent { root: graph.compulsory_vertices().choose(random), seed: random.random(), ..Ascent::default() },
        budget,
    );
    let tree = dual.tree(graph, &graph.twins(), budget).or_else(|| any_tree(graph));
    (dual, Scored::new(graph, tree.expect("the instance was checked to have a tree")))
}

impl Pch<'_> {
    pub fn construct(&mut self, guide: &Scored) -> Result<Scored, SolveError> {
        if guide.tree.vertices.is_empty() {
            return Ok(guide.clone());
        }
        let partition = self.partition(&guide.tree)?;
        let tree = if self.graph.has_prizes() {
            Some(self.splice(guide, &partition))
        } else {
            self.solve_and_repair(partition)
        };
        Ok(tree.map_or_else(|| guide.clone(), |tree| Scored::new(self.graph, tree)))
    }

    fn partition(&mut self, guide: &Tree) -> Result<Partition, SolveError> {
        let (_phase, options) = (self.context.monitor.enter("partition"), &self.context.settings.pch);
        let parts = options
            .parts
            .unwrap_or_else(|| self.graph.terminals().filter(|&vertex| self.graph.can_be_leaf(vertex)).count() / 100)
            .max(1);
        let guide = options.guided.then_some(guide);
        match options.partition {
            PartitionKind::Voronoi => {
                Ok(voronoi_partition(self.graph, guide, parts, options.imbalance, self.context.budget))
            }
            PartitionKind::Metis => metis_partition(self.graph, guide, parts, options.imbalance, self.random.random())
                .map_err(SolveError::Refused),
        }
    }

    fn splice(&mut self, guide: &Scored, partition: &Partition) -> Tree {
        let mut tree = LiveTree::new(self.graph, Arc::new(guide.clone()));
        let cutouts: Vec<_> = partition.members().into_iter().filter_map(|members| tree.cut_out(members)).collect();
        let mut numbering = Numbering::new(self.graph);
        let graph = self.graph;
        let regions = cutouts.iter().map(|cutout| {
            let region = cutout.anchored(graph, &mut numbering);
            let sub = region.sub.clone();
            let start = region.start.clone();
            (region, sub, Some(start))
        });
        self.solve_all(regions, |region, _, found| {
            tree.splice(&region, found);
        });
        tree.snapshot().tree.clone()
    }

    fn solve_and_repair(&mut self, partition: Partition) -> Option<Tree> {
        let (graph, budget, mut pieces) = (self.graph, self.context.budget, Vec::new());
        let regions = partition
            .connected(graph)
            .members()
            .into_iter()
            .filter(|members| members.iter().any(|&vertex| graph.is_compulsory(vertex)));
        self.solve_all(regions.map(|members| ((), Subinstance::induced(graph, members), None)), |(), sub, tree| {
            pieces.push(sub.lift(tree))
        });

        let _phase = self.context.monitor.enter("repair");
        let shrunk = Subinstance::contracted(graph, &pieces);
        let root = shrunk.graph().compulsory_vertices().choose(self.random);
        let heuristic = sph(shrunk.graph(), root, budget).or_else(|| span(shrunk.graph(), |_| false, budget))?;
        let original_edges =
            |sub: &Subinstance, tree: &Tree| tree.edges.iter().map(|edge| sub.original_edge(edge)).collect::<Vec<_>>();
        let mut links = original_edges(&shrunk, &heuristic);
        if self.context.settings.pch.exact_repair {
            self.solve_all([((), shrunk, Some(heuristic))], |(), sub, tree| links = original_edges(sub, tree));
        }
        links.extend(pieces.into_iter().flat_map(|piece| piece.edges));
        if links.is_empty() { any_tree(graph) } else { Some(Tree::from_edges(links)) }
    }

    /// Solves subinstances through the scheduler, but for those in the archive, and hands each tree to `take`.
    pub fn solve_all<C>(
        &mut self,
        subinstances: impl IntoIterator<Item = (C, Subinstance, Option<Tree>)>,
        mut take: impl FnMut(C, &Subinstance, &Tree),
    ) {
        let _phase = self.context.monitor.enter("tasks");
        let (mut known, mut solved) = (Vec::new(), Vec::new());
        let tasks = subinstances.into_iter().filter_map(|(label, sub, start)| {
            let key = hash(sub.graph());
            if let Some(tree) = self.archive.trees.get(&key) {
                known.push((label, sub, tree));
                return None;
            }
            let (graph, job) = (TaskGraph::Inline(sub.instance()), Job::Solve(Method::ReduceAndCut));
            Some((
                (label, sub, key),
                Task { graph, job, start: start.map(Into::into), seed: self.random.random(), work: self.work_each },
            ))
        });
        self.context.cluster.run(tasks, self.context.budget, |(label, sub, key), outcome| {
            self.work_done += outcome.work;
            if let Some(tree) = outcome.tree {
                take(label, &sub, &tree);
                solved.push((key, tree));
            }
        });
        known.into_iter().for_each(|(label, sub, tree)| take(label, &sub, tree));
        // A subinstance that ran out of work is archived too: it would only run out again.
        for (key, tree) in solved.into_iter().filter(|_| !self.context.budget.is_interrupted()) {
            self.archive.vertices_held += tree.vertices.len();
            if self.archive.vertices_held <= MOST_ARCHIVED_VERTICES {
                self.archive.trees.insert(key, tree);
            }
        }
    }
}

fn hash(graph: Graph) -> u128 {
    let penalties: Vec<_> = graph.vertices().map(|vertex| graph.penalty(vertex)).collect();
    xxhash_rust::xxh3::xxh3_128(&codec::encode(&(penalties, graph.edges().collect::<Vec<_>>())))
}
