//! One round of `auto`: make the planned tasks, run them, and take in what they found.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use steinwald_graph::{Tree, relative_gap};
use steinwald_proto::{Job, Method, Outcome, Task, TaskGraph};
use steinwald_solver::improve::{p3, union_of, vnd};
use steinwald_solver::partition::{Anchored, Splicer, Subinstance, along_tree, windows};
use steinwald_solver::{Random, Scored, WORK_PER_SECOND, is_better};
use tracing::debug;

use super::Reduced;
use super::plan::{EXACT_SIZE, ONE_AT_A_TIME_SIZE, Plan, Planner, Purpose};
use super::state::{Search, State};

/// With no time limit. Regions are many whatever this is.
const FIXED_LANES: usize = 4;
const SMALLEST_REGION: usize = 300;
const LARGEST_REGION: usize = 30_000;

enum Origin {
    Whole(Purpose),
    Union(Subinstance),
    Region(usize, Subinstance),
}

/// What the regions of one round came to.
#[derive(Debug, Default)]
struct Tally {
    regions: usize,
    proven: usize,
    improved: usize,
    gain: f64,
    work: u64,
}

/// Returns whether another round is due.
pub(super) fn run(reduced: &Reduced, state: &mut State, random: &mut Random) -> bool {
    let (context, graph) = (reduced.context, reduced.graph());
    let (before, guide) = (state.best.objective, Arc::new(state.best.tree.clone()));
    let _phase = context.monitor.enter("partition");
    if state.locality.is_none() && !guide.vertices.is_empty() {
        let is_large = graph.vertex_count() >= 3 * SMALLEST_REGION;
        let size = state.region_size.min(graph.vertex_count() / 6).max(SMALLEST_REGION);
        state.locality = Some(if is_large { windows(graph, &guide, size, random).locality(graph) } else { 0.0 });
        state.region_size = size;
    }
    let (lanes, lane_work) = match context.budget.seconds_left() {
        None => (FIXED_LANES, state.lane_work),
        // The last round takes all the time that is left; its tasks end at the deadline.
        Some(left) if (left * WORK_PER_SECOND as f64) < 2.0 * state.lane_work as f64 => {
            (context.cluster.slots(context.budget), (1.5 * left * WORK_PER_SECOND as f64) as u64 + 1)
        }
        Some(_) => (context.cluster.slots(context.budget), state.lane_work),
    };
    let plan =
        Planner { graph, state, best: &guide, roots: context.settings.roots, lanes: lanes.max(2), lane_work, random }
            .plan();
    let was_exact = plan.whole.iter().any(|(purpose, ..)| matches!(purpose, Purpose::Exact(_)));
    execute(reduced, state, plan, &guide, lane_work, random);
    reduced.publish(&state.best);
    state.lower_bound.inspect(|&bound| reduced.publish_bound(bound));

    state.rounds += 1;
    if is_better(state.best.objective, before) {
        state.work_at_last_gain = state.work_done;
    }
    // An exact solve starts afresh each time, so only a growing budget lets it get further.
    let ceiling = if was_exact { u64::MAX / 4 } else { 2 * WORK_PER_SECOND + 150 * graph.size() };
    state.lane_work = (state.lane_work * 2).min(ceiling);
    context.budget.deadline().is_some() || has_work_left(state, graph.size())
}

/// With no time limit, the work is fixed by the size of the graph, and less is spent once gains have stopped.
fn has_work_left(state: &State, size: u64) -> bool {
    let allowance = (20_000 * size).clamp(WORK_PER_SECOND / 2, 80 * WORK_PER_SECOND).max(150 * size);
    state.rounds < 2 || state.work_done < allowance.min(allowance / 3 + 2 * state.work_at_last_gain)
}

fn execute(reduced: &Reduced, state: &mut State, plan: Plan, guide: &Arc<Tree>, lane_work: u64, random: &mut Random) {
    let (context, graph, before) = (reduced.context, reduced.graph(), state.best.objective);
    let partition = plan.regions.then(|| {
        let along = state.record(Search::Regions).tries % 4 == 1;
        if along {
            along_tree(graph, guide, state.region_size, random)
        } else {
            windows(graph, guide, state.region_size, random)
        }
    });
    let regions = partition.map(|partition| Anchored::new(graph, guide, &partition));
    let mut splicer = regions.as_ref().map(|regions| Splicer::new(regions, guide));
    let union = plan.recombine.then(|| {
        let partners = random.random_range(1..=state.pool.len());
        union_of(graph, state.pool[..partners].sample(random, 4).map(|other| &other.tree).chain([&**guide]))
    });
    state.pool_is_fresh &= union.is_none();

    let (seed, effort): (u64, _) = (random.random(), state.region_effort);
    let whole = plan.whole.into_iter().map(|(purpose, job, work)| {
        let start =
            (!matches!(job, Job::Sweep { .. } | Job::MaxSum { .. } | Job::Pointers { .. })).then(|| Arc::clone(guide));
        (Origin::Whole(purpose), Task { graph: TaskGraph::Shared(Arc::clone(&reduced.store)), job, start, seed, work })
    });
    let solve = |sub: &Subinstance, start: Tree, work| Task {
        graph: TaskGraph::Inline(sub.instance()),
        job: Job::Solve(Method::BranchAndBound),
        start: Some(Arc::new(start)),
        seed,
        work,
    };
    let union = union.map(|union| {
        let task = solve(&union, union.restrict(guide), (lane_work / 5).max(100 * union.graph().size()));
        (Origin::Union(union), task)
    });
    let cuts = regions
        .iter()
        .flat_map(|regions| (0..regions.region_count()).map(|region| (region, regions.cut(region))))
        .map(|(region, (sub, start))| {
            let task = solve(&sub, start, effort * sub.graph().size());
            (Origin::Region(region, sub), task)
        });
    let mut tasks = whole
        .chain(union)
        .chain(cuts)
        .zip(0..)
        .map(|((origin, task), index)| (origin, Task { seed: steinwald_solver::mix_seed(seed, index), ..task }))
        .peekable();
    let bound = tasks.next_if(|(origin, _)| matches!(origin, Origin::Whole(Purpose::Bound)));

    let (_phase, mut tally) = (context.monitor.enter("tasks"), Tally::default());
    context.cluster.run_beside(bound, tasks, context.budget, |origin, outcome| {
        // On a graph that does not fit in the cache, a unit of work takes about three times as long.
        let slowness = if matches!(origin, Origin::Whole(_)) && graph.size() > EXACT_SIZE { 3 } else { 1 };
        state.work_done = state.work_done.saturating_add(outcome.work.saturating_mul(slowness));
        match origin {
            Origin::Whole(purpose) => take_whole(reduced, state, purpose, outcome, before),
            Origin::Union(union) => outcome.tree.into_iter().for_each(|tree| {
                let found = Scored::new(graph, union.lift(&tree));
                debug!(
                    objective = reduced.lifting.offset() + found.objective,
                    work = outcome.work,
                    size = union.graph().size(),
                    "recombined"
                );
                state.admit(found);
            }),
            Origin::Region(region, sub) => {
                let Some(tree) = outcome.tree else { return };
                let gain = splicer.as_mut().and_then(|splicer| splicer.splice(region, &sub, &tree));
                tally.regions += 1;
                tally.proven += usize::from(outcome.lower_bound >= Some(tree.objective(sub.graph())));
                tally.improved += usize::from(gain.is_some());
                tally.gain += gain.unwrap_or(0.0);
                tally.work += outcome.work;
            }
        }
    });

    let _phase = context.monitor.enter("repair");
    if let Some(splicer) = splicer {
        debug!(size = state.region_size, effort, ?tally, "solved regions");
        state.admit(p3(graph, Scored::new(graph, splicer.finish()), 1, &context.budget.within(graph.size())));
        adapt_regions(state, &tally, graph.vertex_count());
    }
    // Moves across regions' boundaries matter most while the tree is still changing much.
    let gained = relative_gap(before, state.best.objective);
    if (gained > 0.002 && graph.size() <= ONE_AT_A_TIME_SIZE) || (gained > 0.0 && graph.size() < 400_000) {
        state.best = vnd(graph, state.best.clone(), &context.budget.within(3_000_000 + 6 * graph.size()));
    }
}

fn take_whole(reduced: &Reduced, state: &mut State, purpose: Purpose, outcome: Outcome, before: f64) {
    let found = outcome.tree.map(|tree| Scored::new(reduced.graph(), tree));
    let objective = found.as_ref().map_or(f64::INFINITY, |found| found.objective);
    let offset = reduced.lifting.offset();
    debug!(
        ?purpose,
        objective = offset + objective,
        bound = outcome.lower_bound.map(|bound| offset + bound),
        work = outcome.work,
        "task"
    );
    found.into_iter().for_each(|found| state.admit(found));
    state.lower_bound = state.lower_bound.into_iter().chain(outcome.lower_bound).reduce(f64::max);
    match purpose {
        Purpose::Bound => {}
        Purpose::Exact(method) => {
            state.exact_runs += 1;
            state.exact_gaps[usize::from(method != Method::BranchAndBound)] =
                outcome.lower_bound.map(|bound| relative_gap(objective, bound));
        }
        Purpose::Search(search) => {
            // A search that starts afresh and comes close shows that it could win; one that starts from the best tree does not.
            let shortfall = relative_gap(objective.min(f64::MAX), before);
            let closeness = if search == Search::Restarts { 0.15 } else { 0.6 / (1.0 + shortfall / 0.002) };
            state.credit(search, if is_better(objective, before) { 1.0 } else { closeness });
        }
    }
}

/// Regions grow while they are solved to optimality and few improve; they get more work while few are solved.
fn adapt_regions(state: &mut State, tally: &Tally, vertex_count: usize) {
    let share = |count: usize| count as f64 / tally.regions.max(1) as f64;
    state.credit(Search::Regions, if tally.improved > 0 { 1.0 } else { 0.15 });
    if share(tally.improved) > 0.5 {
        return;
    }
    if share(tally.proven) < 0.5 && state.region_effort < 20_000 {
        state.region_effort *= 2;
    } else {
        let larger = state.region_size * 3 / 2;
        state.region_size = if larger > LARGEST_REGION.min(vertex_count / 2) { SMALLEST_REGION } else { larger };
    }
}
