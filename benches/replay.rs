//! A simulation: replays the tasks of a measured run through the real scheduler, on larger clusters.
//!
//! `steinwald solve INSTANCE --trace trace.json`, then `cargo bench --bench replay -- /absolute/trace.json`.
//!
//! Tasks keep their measured times. The coordinator's own work stays serial: between batches it holds
//! everything up, and within a batch it paces the release of tasks. All bytes share its one link.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use steinwald_coordinator::cluster::scheduler::{Action, Scheduler};
use steinwald_coordinator::cluster::{DEFAULT_LEASE, Ledger, TaskRecord};

const BYTES_PER_SECOND: f64 = 1.25e9;
const ROUND_TRIP: Duration = Duration::from_micros(500);

/// How long one batch takes, given how long the coordinator itself worked during it.
fn replay(tasks: &[TaskRecord], central: f64, workers: usize) -> f64 {
    let (mut scheduler, mut now) = (Scheduler::new(1, DEFAULT_LEASE), Duration::ZERO);
    let ids: Vec<_> = (0..workers).map(|_| scheduler.join(1, now)).collect();
    // An event with no worker is the release of a task.
    let release = |task: usize| {
        Reverse((Duration::from_secs_f64(central.max(0.0) * (task + 1) as f64 / tasks.len() as f64), task as u64, None))
    };
    let (mut events, mut link_free): (BinaryHeap<_>, _) = ((0..tasks.len()).map(release).collect(), now);
    while let Some(Reverse((time, task, worker))) = events.pop() {
        now = time;
        match worker {
            Some(worker) => assert!(scheduler.complete(worker, task, now)),
            None => scheduler.submit(task, tasks[task as usize].work),
        }
        ids.iter().for_each(|&worker| scheduler.heard(worker, &[], now));
        for action in scheduler.actions(now) {
            if let Action::Start(worker, task) = action {
                let record = &tasks[task as usize];
                link_free = link_free.max(now) + Duration::from_secs_f64(record.bytes as f64 / BYTES_PER_SECOND);
                events.push(Reverse((
                    link_free + ROUND_TRIP + Duration::from_secs_f64(record.end - record.start),
                    task,
                    Some(worker),
                )));
            }
        }
    }
    now.as_secs_f64()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let sizes = [8, 16, 32, 64, 128, 256, 512, 1024];
    println!("| Run | Tasks | Serial share |{}", sizes.map(|size| format!(" {size} |")).concat());
    println!("|---|---|---|{}", "---|".repeat(sizes.len()));
    for path in paths {
        let mut trace: serde_json::Value = serde_json::from_slice(&std::fs::read(&path)?)?;
        let mut ledger: Ledger = serde_json::from_value(trace["ledger"].take())?;
        ledger.timeline.sort_by_key(|record| record.task);
        let total = trace["seconds"]["total"].as_f64().ok_or("the trace has no total time")?;
        let between_batches = total - ledger.batches.iter().map(|[start, end, _]| end - start).sum::<f64>();
        let central_during =
            |task: &TaskRecord| ledger.batches.iter().find(|batch| task.end <= batch[1]).map_or(0.0, |batch| batch[2]);
        let time_on = |workers| {
            let batches = ledger.timeline.chunk_by(|a, b| a.batch == b.batch);
            between_batches + batches.map(|tasks| replay(tasks, central_during(&tasks[0]), workers)).sum::<f64>()
        };
        let (serial, alone) = (total - ledger.waiting_seconds, time_on(1));
        let speed_ups = sizes.map(|size| format!(" {:.1} |", alone / time_on(size))).concat();
        let name = std::path::Path::new(&path).file_stem().unwrap_or_default().to_string_lossy();
        println!(
            "| {name} | {} | {:.1}% |{speed_ups}",
            ledger.timeline.len(),
            100.0 * serial / (serial + ledger.busy_seconds())
        );
    }
    Ok(())
}
