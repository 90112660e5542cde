//! Runs batches of tasks, on remote workers if any are connected and on local threads otherwise.

mod hub;
mod ledger;
mod pace;
pub mod scheduler;
mod server;
mod service;
mod setbacks;

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use hub::{Hub, Open, Order};
pub use ledger::{Ledger, TaskRecord, WorkerTotals};
pub use server::{Server, ServerError};
use steinwald_graph::Tree;
use steinwald_proto::{Outcome, Security, Task, TaskGraph, TaskId};
use steinwald_solver::Budget;
use tracing::info;

pub const DEFAULT_LEASE: Duration = Duration::from_secs(10);
/// However many workers there are, this many tasks and bytes at most wait to be run or merged.
const MOST_PENDING_TASKS: usize = 16_384;
const MOST_PENDING_BYTES: u64 = 256 << 20;
/// How long tasks get to report their best tree after an interruption.
const GRACE: Duration = Duration::from_millis(400);
const POLL: Duration = Duration::from_millis(20);

pub struct Cluster {
    hub: Arc<Hub>,
    next_task: AtomicU64,
    awaited_workers: AtomicUsize,
}

fn tree_bytes(tree: &Tree) -> u64 {
    20 * tree.vertices.len() as u64
}

/// About how many bytes a task takes on the wire.
fn weight(task: &Task) -> u64 {
    let graph = task.graph();
    let inline = if matches!(task.graph, TaskGraph::Inline(_)) { 8 * graph.size() } else { 0 };
    64 + inline + task.start.as_deref().map_or(0, tree_bytes)
}

impl Cluster {
    /// Local tasks run on the pool. Times in the ledger count from `epoch`.
    pub fn new(pool: rayon::ThreadPool, epoch: Instant, lease_time: Duration) -> Self {
        Self {
            hub: Arc::new(Hub::new(pool, epoch, lease_time)),
            next_task: AtomicU64::new(0),
            awaited_workers: AtomicUsize::new(0),
        }
    }

    /// Accepts workers until the server is dropped.
    pub fn listen(&self, address: &str, security: Security) -> Result<(Server, SocketAddr), ServerError> {
        server::listen(Arc::clone(&self.hub), address, security)
    }

    /// Holds the first task back until this many workers are connected.
    pub fn await_workers(&self, count: usize) {
        self.awaited_workers.store(count, Relaxed);
    }

    pub fn remote_workers(&self) -> usize {
        self.hub.lock().scheduler.remote_workers()
    }

    pub fn open_tasks(&self) -> usize {
        self.hub.lock().scheduler.open_tasks()
    }

    pub fn inspect_ledger<T>(&self, read: impl FnOnce(&Ledger) -> T) -> T {
        read(&self.hub.lock().ledger)
    }

    /// How many tasks can run at once, when the awaited workers have come.
    pub fn slots(&self, budget: &Budget) -> usize {
        let (mut state, since) = (self.hub.lock(), Instant::now());
        let mut announced = false;
        while state.awaits(self.awaited_workers.load(Relaxed)) && !budget.is_interrupted() {
            if since.elapsed() > 10 * POLL && !std::mem::replace(&mut announced, true) {
                info!(
                    connected = state.scheduler.remote_workers(),
                    wanted = self.awaited_workers.load(Relaxed),
                    "waiting for workers"
                );
            }
            state = self.hub.changed.wait_timeout(state, POLL).unwrap_or_else(std::sync::PoisonError::into_inner).0;
        }
        self.await_workers(0);
        state.ledger.waiting_seconds += since.elapsed().as_secs_f64();
        state.scheduler.slots()
    }

    /// Runs the tasks, and merges their outcomes in the order of the tasks, each with its context.
    ///
    /// Tasks are drawn only as there is room for them, so making them overlaps with running them.
    /// A task that is given up, or cut off by an interruption, is not merged.
    pub fn run<C>(&self, tasks: impl IntoIterator<Item = (C, Task)>, budget: &Budget, merge: impl FnMut(C, Outcome)) {
        self.run_beside(None, tasks, budget, merge);
    }

    /// As [`Self::run`], with a long task that starts first and is merged last, so that it holds no other up.
    pub fn run_beside<C>(
        &self,
        long_task: Option<(C, Task)>,
        tasks: impl IntoIterator<Item = (C, Task)>,
        budget: &Budget,
        mut merge: impl FnMut(C, Outcome),
    ) {
        self.slots(budget);
        let (mut tasks, batch, began) =
            (tasks.into_iter().fuse(), self.next_task.load(Relaxed), self.hub.epoch.elapsed());
        let (mut pending, mut pending_bytes) = (VecDeque::<(TaskId, u64, C)>::new(), 0);
        let (mut interrupted_at, mut last_tick, mut waited) = (None, Instant::now(), Duration::ZERO);
        let mut long_task = long_task.map(|(context, task)| (self.submit(task, batch, budget), 0, context));
        let mut drawn_all = false;
        loop {
            if budget.is_interrupted() {
                let since = *interrupted_at.get_or_insert_with(Instant::now);
                drawn_all = true;
                self.wrap_up(since.elapsed() > GRACE);
            }
            if last_tick.elapsed() > POLL {
                self.hub.update(|state, now| state.scheduler.tick(now));
                last_tick = Instant::now();
            }
            pending.extend(long_task.take_if(|_| drawn_all));
            let mut state = self.hub.lock();
            // One large, slow task at the front must not keep the small ones behind it from starting.
            let bytes_behind = pending_bytes - pending.front().map_or(0, |&(_, bytes, _)| bytes);
            let has_room = state.scheduler.open_tasks() < 2 * state.scheduler.slots() + 2
                && (pending.len() < 4 || (pending.len() < MOST_PENDING_TASKS && bytes_behind < MOST_PENDING_BYTES));
            if has_room && !drawn_all {
                drop(state);
                match tasks.next() {
                    Some((context, task)) => {
                        // The context and the outcome are kept as well, and a tree may span the graph.
                        let bytes = 2 * weight(&task) + 20 * task.graph().vertex_count() as u64;
                        pending.push_back((self.submit(task, batch, budget), bytes, context));
                        pending_bytes += bytes;
                    }
                    None => drawn_all = true,
                }
            } else if let Some(result) = pending.front().and_then(|(id, ..)| state.results.remove(id)) {
                drop(state);
                let (_, bytes, context) = pending.pop_front().expect("it was just seen");
                pending_bytes -= bytes;
                if let Some(outcome) = result {
                    merge(context, outcome);
                }
            } else if pending.is_empty() && drawn_all {
                return state.ledger.record_batch(
                    began.as_secs_f64(),
                    self.hub.epoch.elapsed().as_secs_f64(),
                    waited.as_secs_f64(),
                );
            } else {
                let since = Instant::now();
                drop(self.hub.changed.wait_timeout(state, POLL));
                waited += since.elapsed();
            }
        }
    }

    fn submit(&self, task: Task, batch: u64, budget: &Budget) -> TaskId {
        let id = self.next_task.fetch_add(1, Relaxed);
        self.hub.update(|state, _| {
            if let TaskGraph::Shared(store) = &task.graph {
                state.shared_graphs.retain(|_, store| store.strong_count() > 0);
                state.shared_graphs.insert(store.checksum(), Arc::downgrade(store));
            }
            state.scheduler.submit(id, task.work);
            state
                .open
                .insert(id, Open { task: Arc::new(task), batch, deadline: budget.deadline(), stop: Arc::default() });
        });
        id
    }

    /// Drops the tasks that wait, and asks those that run for what they have, or with `abandon` drops them too.
    fn wrap_up(&self, abandon: bool) {
        self.hub.update(|state, _| {
            for id in if abandon { state.open.keys().copied().collect() } else { state.scheduler.withdraw_waiting() } {
                state.abandon(id);
                state.results.insert(id, None);
            }
            if state.open.values().filter(|open| !open.stop.swap(true, Relaxed)).count() > 0 {
                state.connections.keys().for_each(|&worker| state.order(worker, Order::WrapUp));
            }
        });
    }
}
