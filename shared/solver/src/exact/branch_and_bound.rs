//! Branch and bound on vertices, with reductions and dual ascent at every node.
//!
//! After Leitner, Ljubić, Luipersbeck and Sinnl, *A dual ascent-based branch-and-bound framework for the
//! prize-collecting Steiner tree and related problems*. Depth first, with one reduced graph for each level.

use rand::RngExt;
use rand::seq::IteratorRandom;
use steinwald_graph::{Graph, Tree, Vertex};

use super::{branch_and_cut, few_terminals};
use crate::bound::{Ascent, Dual, dual_ascent};
use crate::construct::best_single_vertex;
use crate::improve::{perturbed_tree, vnd};
use crate::reduce::{Edits, Kernel, Test, beyond_cutoff, beyond_objective};
use crate::{Bounded, Budget, Random, Scored, is_better, proof_threshold};

/// Open nodes hold at most this many vertices and arcs in all, about 400 MB.
const MOST_STACKED: u64 = 16_000_000;

/// What closes the gap that reductions and dual ascent leave at the root.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relaxation {
    DualAscent,
    Linear,
}

/// Improves `start` until it is proven optimal or the budget ends.
pub fn solve_exactly(
    graph: Graph,
    start: Scored,
    relaxation: Relaxation,
    random: &mut Random,
    budget: &Budget,
) -> Bounded {
    let integral = graph.is_integral();
    let mut search = Search { graph, best: start, lost_in_lifting: f64::INFINITY, integral, random, budget };
    search.best.offer(graph, best_single_vertex(graph));
    let mut open = vec![Node { kernel: Kernel::new(graph), bound: 0.0, depth: 0 }];
    while !budget.is_exhausted()
        && open.iter().map(|node| node.kernel.graph().size()).sum::<u64>() <= MOST_STACKED.max(graph.size())
        && let Some(mut node) = open.pop()
    {
        match search.tighten(&mut node) {
            Verdict::Closed => {}
            Verdict::Unfinished => open.push(node),
            Verdict::Branch(.., guide) if relaxation == Relaxation::Linear => {
                search.cut(&mut node, guide);
                open.push(node);
                break;
            }
            Verdict::Branch(vertex, edits, _) => {
                node.depth += 1;
                for (mut child, mut edits, keep) in [(node.clone(), edits.clone(), false), (node, edits, true)] {
                    if keep {
                        edits.make_compulsory(vertex)
                    } else {
                        edits.remove_vertex(vertex)
                    }
                    child.kernel.rewrite(*edits, budget);
                    open.push(child);
                }
            }
        }
    }
    let lower_bound =
        open.iter().map(|node| node.bound).fold(search.best.objective.min(search.lost_in_lifting), f64::min);
    Bounded::new(search.best, lower_bound, integral)
}

#[derive(Clone)]
struct Node<'a> {
    kernel: Kernel<'a>,
    /// No tree of this node is better than both this and the best one known.
    bound: f64,
    depth: usize,
}

enum Verdict {
    Closed,
    Unfinished,
    /// The vertex to branch on, edits that hold on both sides, and a good tree of the node.
    Branch(Vertex, Box<Edits>, Scored),
}

struct Search<'a, 'b> {
    graph: Graph<'a>,
    best: Scored,
    /// The least objective that a node promised and its lifted tree did not keep. No bound may pass it.
    lost_in_lifting: f64,
    integral: bool,
    random: &'b mut Random,
    budget: &'b Budget,
}

impl Search<'_, '_> {
    fn cutoff(&self) -> f64 {
        proof_threshold(self.best.objective, self.integral)
    }

    fn offer(&mut self, kernel: &Kernel, local: &Scored) {
        let promised = kernel.offset() + local.objective;
        if is_better(promised, self.best.objective) {
            self.best.offer(self.graph, kernel.lift(&local.tree, self.budget));
        }
        if is_better(promised, self.best.objective) {
            self.lost_in_lifting = self.lost_in_lifting.min(promised);
        }
    }

    /// Reduces, bounds and looks for trees at a node, for as long as it shrinks.
    fn tighten(&mut self, node: &mut Node) -> Verdict {
        let budget = self.budget;
        let (tests, patience) = if node.depth == 0 { (&Test::ALL[..], 3) } else { (&Test::ALL[..2], 1) };
        let (mut stalls, mut shrank) = (0, true);
        for round in 0.. {
            if node.bound >= self.cutoff() {
                break;
            }
            if let Some(edits) = beyond_objective(node.kernel.graph(), self.best.objective) {
                node.kernel.rewrite(edits, budget);
            }
            if shrank {
                // Reductions alone find no tree, so they must leave work for the rest.
                node.kernel.reduce(tests, 0.08, &budget.within(budget.work_left() / 3));
            }
            let graph = node.kernel.graph();
            if let Some(single) = best_single_vertex(graph) {
                self.offer(&node.kernel, &Scored::new(graph, single));
            }
            if graph.edge_count() == 0 {
                break;
            }
            // A few rounds of dual ascent cost about as much as a small table does.
            if few_terminals::work_needed(graph).is_some_and(|work| work < (200 * graph.size()) << (2 * stalls)) {
                match few_terminals::solve_few_terminals(graph, budget) {
                    Some(tree) => self.offer(&node.kernel, &Scored::new(graph, tree)),
                    None if budget.is_interrupted() => return Verdict::Unfinished,
                    None => {}
                }
                break;
            }
            if budget.is_exhausted() {
                return Verdict::Unfinished;
            }

            let guide = (round % 2 == 1).then(|| node.kernel.project(&self.best.tree, budget)).flatten();
            let root = graph.compulsory_vertices().choose(self.random);
            let dual = dual_ascent(
                graph,
                Ascent { root, guide: guide.as_ref(), seed: self.random.random(), keep_cuts: false },
                budget,
            );
            node.bound = node.bound.max(node.kernel.offset() + dual.lower_bound);
            if node.bound >= self.cutoff() {
                break;
            }
            let twins = graph.twins();
            budget.spend(graph.size());
            let Some(local) = self.local_tree(node, &dual, &twins, guide, stalls) else {
                return self.without_tree(node);
            };
            let Some(edits) = beyond_cutoff(graph, &dual, &twins, self.cutoff() - node.kernel.offset(), budget) else {
                break;
            };
            stalls = if edits.share() > 0.03 { 0 } else { stalls + 1 };
            if stalls >= patience && node.bound < self.cutoff() {
                match branching_vertex(graph, &local.tree, &dual, &edits) {
                    Some(vertex) => return Verdict::Branch(vertex, Box::new(edits), local),
                    // Every vertex is compulsory, so the local tree is a minimum spanning tree.
                    None if edits.share() == 0.0 => break,
                    None => {}
                }
            }
            shrank = node.kernel.rewrite(edits, budget) > 0.005;
        }
        Verdict::Closed
    }

    fn local_tree(
        &mut self,
        node: &Node,
        dual: &Dual,
        twins: &[u32],
        guide: Option<Tree>,
        stalls: usize,
    ) -> Option<Scored> {
        let (graph, budget) = (node.kernel.graph(), self.budget);
        let tree = dual.tree(graph, twins, budget).or(guide).or_else(|| crate::construct::sph(graph, None, budget))?;
        let mut local = Scored::new(graph, tree);
        // Deep in the search, local search is spent only on trees that are already close.
        let slack = node.kernel.offset() + local.objective - self.best.objective;
        if node.depth == 0 || slack < 0.5 * (self.best.objective - node.bound) {
            local = vnd(graph, local, budget);
        }
        if node.depth == 0 && stalls > 0 {
            let other = perturbed_tree(graph, Some(&local.tree), self.random, budget);
            other.map(|other| local.keep_better(other));
        }
        self.offer(&node.kernel, &local);
        Some(local)
    }

    fn without_tree(&self, node: &Node) -> Verdict {
        let separated = steinwald_graph::separated_compulsory_pair(node.kernel.graph()).is_some();
        if separated { Verdict::Closed } else { Verdict::Unfinished }
    }

    /// Hands what is left of the root to branch and cut.
    fn cut(&mut self, node: &mut Node, guide: Scored) {
        let cutoff = self.cutoff() - node.kernel.offset();
        let result = branch_and_cut::below(node.kernel.graph(), guide, cutoff, self.random, self.budget);
        self.offer(&node.kernel, &result.best);
        node.bound = node.bound.max(node.kernel.offset() + result.lower_bound);
        if result.lower_bound >= cutoff {
            node.bound = f64::INFINITY;
        }
    }
}

/// With no root, the vertex most likely to be in the tree; otherwise the busiest optional vertex of a good tree.
fn branching_vertex(graph: Graph, tree: &Tree, dual: &Dual, edits: &Edits) -> Option<Vertex> {
    let optional = graph.vertices().filter(|&vertex| edits.is_undecided(vertex));
    if dual.root.is_none() {
        return optional.max_by_key(|&vertex| (tree.contains(vertex), graph.prize(vertex).to_bits()));
    }
    let mut degrees = vec![0; graph.vertex_count()];
    tree.edges.iter().flat_map(|edge| [edge.u, edge.v]).for_each(|end| degrees[end as usize] += 1);
    let mut saturated_exits = vec![0; graph.vertex_count()];
    (0..graph.arc_count())
        .filter(|&arc| dual.entering[arc] == 0.0)
        .for_each(|arc| saturated_exits[graph.head(arc) as usize] += 1);
    optional.max_by_key(|&vertex| (degrees[vertex as usize] + saturated_exits[vertex as usize], graph.degree(vertex)))
}
