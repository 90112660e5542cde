//! Max-Sum's running schemes. Runs with different seeds, depths, models and decoders are tasks.

use std::sync::Arc;

use rand::RngExt;
use serde::{Deserialize, Serialize};
use steinwald_proto::{Job, Task, TaskGraph};
use steinwald_solver::construct::best_single_vertex;
use steinwald_solver::max_sum::{self, Decoder, Model, REINFORCEMENT, Settings};
use steinwald_solver::random;
use steinwald_worker::available_memory;

use super::OPEN_ENDED_WORK;
use crate::context::Context;
use crate::{DepthScheme, SolveError};

const TASKS_PER_ROUND: usize = 4;
/// The depth of the run that looks for a root, where the user names none.
const ROOTING_DEPTH: usize = 8;

/// Each round halves γ₁. The increasing scheme starts again at a greater depth, and halves once more each
/// time: the least depth is usually too small, and is not worth the slow runs.
#[derive(Serialize, Deserialize)]
struct Schedule {
    depth: usize,
    depths_done: u32,
    halvings: u32,
    fruitless_rounds: u32,
    work: u64,
}

pub(super) fn run(context: &Context) -> Result<(), SolveError> {
    let (graph, options, budget) = (context.graph(), &context.settings.max_sum, context.budget);
    let memory = available_memory();
    let copies_that_fit = |depth| memory / max_sum::memory_needed(graph, depth).max(1);
    let require_room = |depth| match copies_that_fit(depth) {
        0 => Err(SolveError::Refused(format!(
            "max-sum at depth {depth} needs about {} MiB on this graph, and {} MiB are free; lower --depth, or use --algorithm auto",
            max_sum::memory_needed(graph, depth) >> 20,
            memory >> 20
        ))),
        _ => Ok(()),
    };
    let Some(any_terminal) = graph.terminals().max_by(|&a, &b| graph.penalty(a).total_cmp(&graph.penalty(b))) else {
        context.publish(best_single_vertex(graph));
        return Ok(());
    };
    let least_depth = |root| {
        options
            .depth
            .unwrap_or_else(|| max_sum::minimum_depth(graph, root, options.model.unwrap_or(Model::Normal)))
            .min(graph.vertex_count())
    };
    let depth_from_any = least_depth(any_terminal);
    // Any root is within the same distance of this one, so none needs less than half its depth.
    require_room(if options.depth.is_some() { depth_from_any } else { depth_from_any.div_ceil(2) })?;
    let rooting_depth = options.depth.unwrap_or(ROOTING_DEPTH).min(depth_from_any.max(2));
    let root =
        max_sum::choose_root(graph, rooting_depth, &mut random(context.settings.seed), budget).unwrap_or(any_terminal);
    let first_depth = least_depth(root);
    require_room(first_depth)?;

    let begin = || Schedule { depth: first_depth, depths_done: 0, halvings: 0, fruitless_rounds: 0, work: 0 };
    context.rounds(context.store, begin, |schedule, random| {
        let (_phase, before) = (context.monitor.enter("tasks"), context.incumbent.objective());
        let count = if budget.deadline().is_some() { context.cluster.slots(budget).max(2) } else { TASKS_PER_ROUND };
        let step = REINFORCEMENT.0 / (1 << schedule.halvings) as f32;
        let first_decoder = random.random_range(0..Decoder::ALL.len());
        let mut tasks = (0..count).map(|index| {
            let model =
                options.model.unwrap_or(if random.random_range(0..4) == 0 { Model::Flat } else { Model::Normal });
            let decoder = options.decoder.unwrap_or(Decoder::ALL[(first_decoder + index) % Decoder::ALL.len()]);
            let settings = Settings { model, decoder, root, depth: schedule.depth, reinforcement: step };
            let graph = TaskGraph::Shared(Arc::clone(context.store));
            (
                (),
                Task {
                    graph,
                    job: Job::MaxSum { settings, polish: false },
                    start: None,
                    seed: random.random(),
                    work: OPEN_ENDED_WORK / 4,
                },
            )
        });
        // On this machine, only as many run at once as fit in its memory.
        let at_once =
            if context.cluster.remote_workers() > 0 { count } else { copies_that_fit(schedule.depth).max(1) as usize };
        let mut work = 0;
        for _ in 0..count.div_ceil(at_once) {
            context.cluster.run(tasks.by_ref().take(at_once), budget, |(), outcome| {
                work += outcome.work;
                context.publish(outcome.tree);
            });
        }
        schedule.work += work;
        schedule.halvings += 1;
        schedule.fruitless_rounds =
            if context.incumbent.objective() == before { schedule.fruitless_rounds + 1 } else { 0 };
        let has_work_left = budget.deadline().is_some() || schedule.work < OPEN_ENDED_WORK;
        if options.scheme == DepthScheme::Bounded {
            return Ok(has_work_left && step / 2.0 >= REINFORCEMENT.1 && schedule.fruitless_rounds < 4);
        }
        if step / 2.0 < REINFORCEMENT.1 || schedule.halvings > 1 + schedule.depths_done {
            let stride =
                if schedule.depth < first_depth + 8 { 2 + schedule.depth / 3 } else { 1 + schedule.depth / 16 };
            let deeper = (schedule.depth + stride).min(graph.vertex_count());
            schedule.depth = if copies_that_fit(deeper) > 0 { deeper } else { schedule.depth };
            (schedule.depths_done, schedule.halvings) = (schedule.depths_done + 1, 0);
        }
        Ok(budget.deadline().is_some() || (has_work_left && schedule.fruitless_rounds < 14))
    })
}
