//! MPCH of Leitner et al.: a population that PCH and VND improve, with recombination and an archive.

use std::sync::Arc;

use rand::seq::IteratorRandom;
use serde::{Deserialize, Serialize};
use steinwald_solver::construct::{any_tree, best_single_vertex, sph};
use steinwald_solver::improve::{union_of, vnd};
use steinwald_solver::reduce::Kernel;
use steinwald_solver::{Scored, WORK_PER_SECOND, proof_threshold, random};

use super::pch::{Archive, Pch, ascent_tree, preprocess};
use crate::SolveError;
use crate::context::Context;
use crate::policy::OPEN_ENDED_WORK;
use crate::stores::into_store;

/// The paper's n.
const FRUITLESS_ITERATIONS: usize = 2;

/// A round improves one individual, or recombines them all to end a generation.
#[derive(Serialize, Deserialize)]
struct Evolution {
    population: Vec<Scored>,
    archive: Archive,
    generation: usize,
    next_individual: usize,
    /// The pairs that have been recombined, by their objectives.
    mated: Vec<(f64, f64)>,
    work: u64,
}

pub(super) fn run(context: &Context) -> Result<(), SolveError> {
    let (budget, options) = (context.budget, &context.settings.pch);
    let Some((kernel, founders)) = found_population(context) else { return Ok(()) };
    let (reduced, lifting) = kernel.into_parts();
    let searched = reduced.map_or_else(|| Arc::clone(context.store), into_store);
    let graph = searched.graph();
    let begin = || {
        let population = founders
            .iter()
            .filter_map(|founder| lifting.project(graph, &founder.tree.membership(context.graph()), budget))
            .map(|tree| Scored::new(graph, tree))
            .collect();
        Evolution {
            population,
            archive: Archive::default(),
            generation: 0,
            next_individual: 0,
            mated: Vec::new(),
            work: 0,
        }
    };
    context.rounds(&searched, begin, |evolution, random| {
        let mut pch = Pch {
            context,
            graph,
            archive: &mut evolution.archive,
            random,
            work_each: 2 * WORK_PER_SECOND,
            work_done: 0,
        };
        if let Some(individual) = evolution.population.get_mut(evolution.next_individual) {
            let (mut guide, mut fruitless) = (individual.clone(), 0);
            while fruitless < FRUITLESS_ITERATIONS && !budget.is_interrupted() {
                guide = pch.construct(&guide)?;
                let _phase = context.monitor.enter("local search");
                guide = vnd(graph, guide, budget);
                fruitless = if individual.keep_better(guide.clone()) { 0 } else { fruitless + 1 };
            }
            evolution.next_individual += 1;
        } else {
            recombine(&mut pch, &mut evolution.population, &mut evolution.mated);
            (evolution.generation, evolution.next_individual) = (evolution.generation + 1, 0);
        }
        evolution.work += pch.work_done;
        let best = evolution.population.iter().min_by(|a, b| a.objective.total_cmp(&b.objective));
        context.publish(best.map(|best| lifting.lift(context.graph(), graph, &best.tree, budget)));
        Ok(evolution.generation < options.generations
            && evolution.work < context.policy.work_limit(3 * OPEN_ENDED_WORK))
    })
}

/// Each founder comes from a dual ascent, whose reduced costs then shrink the graph for the next.
/// None if that alone proves a tree optimal.
fn found_population<'a>(context: &'a Context) -> Option<(Kernel<'a>, Vec<Scored>)> {
    let original = context.graph();
    let budget = context.budget;
    let mut kernel = preprocess(context);
    let mut random = random(context.settings.seed);
    let _phase = context.monitor.enter("population");
    let mut founders: Vec<_> = context.start.iter().cloned().collect();
    let mut best = Scored::new(original, any_tree(original)?);
    context.start.clone().map(|start| best.keep_better(start));
    for _ in (0..context.settings.pch.population).take_while(|&count| count == 0 || !budget.is_interrupted()) {
        let (dual, tree) = ascent_tree(kernel.graph(), &mut random, budget);
        let founder = Scored::new(original, kernel.lift(&vnd(kernel.graph(), tree, budget).tree, budget));
        best.keep_better(founder.clone());
        best.offer(original, best_single_vertex(kernel.graph()).map(|single| kernel.lift(&single, budget)));
        founders.push(founder);
        context.incumbent.offer(best.clone());
        context.publish_bound(best.objective.min(kernel.offset() + dual.lower_bound));
        // Trees as good as the best one must survive, as the population is made of them.
        let cutoff = best.objective + (best.objective - proof_threshold(best.objective, context.is_integral()))
            - kernel.offset();
        let reached = kernel.offset() + dual.lower_bound >= proof_threshold(best.objective, context.is_integral());
        if reached || !kernel.apply_dual(&dual, cutoff, budget) || any_tree(kernel.graph()).is_none() {
            context.publish_bound(best.objective);
            return None;
        }
    }
    Some((kernel, founders))
}

/// Solves the union of each individual with a random partner that it has not met.
fn recombine(pch: &mut Pch, population: &mut [Scored], mated: &mut Vec<(f64, f64)>) {
    let (graph, mut unions) = (pch.graph, Vec::new());
    for (index, parent) in population.iter().enumerate() {
        let pair =
            |partner: &Scored| (parent.objective.min(partner.objective), parent.objective.max(partner.objective));
        let partners = population
            .iter()
            .filter(|partner| partner.tree.vertices != parent.tree.vertices && !mated.contains(&pair(partner)));
        if let Some(partner) = partners.choose(pch.random) {
            mated.push(pair(partner));
            let union = union_of(graph, [&parent.tree, &partner.tree]);
            let start = union.restrict(&parent.tree);
            unions.push((index, union, Some(start)));
        }
    }
    if pch.context.settings.pch.exact_recombination {
        pch.solve_all(unions, |index, union, child| {
            population[index].offer(graph, union.lift(child));
        });
        return;
    }
    for (index, union, _) in unions {
        let root = union.graph().compulsory_vertices().choose(pch.random);
        let child = sph(union.graph(), root, pch.context.budget);
        population[index].offer(graph, child.map(|child| union.lift(&child)));
    }
}
