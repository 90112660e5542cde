//! Who runs which task: a synchronous state machine with no clock, threads or sockets of its own.
//!
//! Callers report events with the time, and then carry out [`Scheduler::actions`].

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use steinwald_proto::TaskId;

pub type WorkerId = u64;
/// The coordinator's own threads. They get tasks only while no remote worker is connected.
pub const LOCAL: WorkerId = 0;

/// A task is given up at this many strikes.
const MOST_STRIKES: u32 = 8;
const STRIKES_FOR_CRASH: u32 = 2;
/// Silence is more often the network's fault than the task's.
const STRIKES_FOR_SILENCE: u32 = 1;
/// Too few for one broken worker to use up a task's strikes.
const MOST_FAILURES_IN_A_ROW: u32 = 3;
/// Workers often die together. A pause keeps a task from collecting a strike on each of them.
const PAUSE_PER_STRIKE: Duration = Duration::from_millis(100);
const SHORTEST_STRAGGLE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Start(WorkerId, TaskId),
    Cancel(WorkerId, TaskId),
    /// The scheduler has forgotten the worker; close its connection.
    Dismiss(WorkerId, Dismissal),
    GiveUp(TaskId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dismissal {
    Silent,
    KeepsFailing,
}

#[derive(Default)]
struct Entry {
    holders: Vec<WorkerId>,
    strikes: u32,
    work: u64,
}

#[derive(Clone, Copy)]
struct Lease {
    started: Duration,
    renewed: Duration,
}

struct Worker {
    slots: usize,
    leases: BTreeMap<TaskId, Lease>,
    last_heard: Duration,
    failures_in_a_row: u32,
}

pub struct Scheduler {
    lease_time: Duration,
    tasks: BTreeMap<TaskId, Entry>,
    /// Results are merged in task order, so the lowest id is the most urgent.
    ready: BTreeSet<TaskId>,
    paused: BTreeSet<(Duration, TaskId)>,
    workers: BTreeMap<WorkerId, Worker>,
    /// Remote workers with a free slot, the longest idle first. Each appears once.
    idle: VecDeque<WorkerId>,
    next_worker: WorkerId,
    remote_slots: usize,
    /// Moving averages over the tasks that were completed.
    usual_duration: Duration,
    usual_work: f64,
    actions: Vec<Action>,
}

impl Scheduler {
    /// A worker or a task that goes `lease_time` without a heartbeat is taken to be lost.
    pub fn new(local_slots: usize, lease_time: Duration) -> Self {
        Self {
            lease_time,
            tasks: BTreeMap::new(),
            ready: BTreeSet::new(),
            paused: BTreeSet::new(),
            workers: BTreeMap::from([(LOCAL, Worker::new(local_slots, Duration::ZERO))]),
            idle: VecDeque::new(),
            next_worker: LOCAL + 1,
            remote_slots: 0,
            usual_duration: Duration::ZERO,
            usual_work: 0.0,
            actions: Vec::new(),
        }
    }

    pub fn remote_workers(&self) -> usize {
        self.workers.len() - 1
    }

    /// How many tasks can run at once.
    pub fn slots(&self) -> usize {
        if self.remote_workers() > 0 { self.remote_slots } else { self.workers[&LOCAL].slots }
    }

    pub fn open_tasks(&self) -> usize {
        self.tasks.len()
    }

    /// When the worker was given the task, if it still holds it.
    pub fn started(&self, worker: WorkerId, task: TaskId) -> Option<Duration> {
        Some(self.workers.get(&worker)?.leases.get(&task)?.started)
    }

    /// The task's `work` tells a long task from a late one.
    pub fn submit(&mut self, task: TaskId, work: u64) {
        self.tasks.insert(task, Entry { work, ..Entry::default() });
        self.ready.insert(task);
    }

    pub fn withdraw(&mut self, task: TaskId) {
        self.ready.remove(&task);
        for holder in self.tasks.remove(&task).unwrap_or_default().holders {
            self.release(holder, task);
            self.actions.push(Action::Cancel(holder, task));
        }
    }

    /// Withdraws the tasks that nobody has started, and returns them.
    pub fn withdraw_waiting(&mut self) -> Vec<TaskId> {
        let waiting: Vec<_> =
            self.tasks.iter().filter(|(_, entry)| entry.holders.is_empty()).map(|(&task, _)| task).collect();
        waiting.iter().for_each(|&task| self.withdraw(task));
        waiting
    }

    pub fn join(&mut self, slots: usize, now: Duration) -> WorkerId {
        let worker = self.next_worker;
        self.next_worker += 1;
        self.workers.insert(worker, Worker::new(slots, now));
        self.remote_slots += slots;
        self.idle.push_back(worker);
        worker
    }

    /// The worker is gone. If it `crashed`, its tasks may be to blame.
    pub fn leave(&mut self, worker: WorkerId, crashed: bool, now: Duration) {
        self.forget(worker, if crashed { STRIKES_FOR_CRASH } else { 0 }, now);
    }

    fn forget(&mut self, worker: WorkerId, strikes: u32, now: Duration) {
        let Some(gone) = self.workers.remove(&worker) else { return };
        self.remote_slots -= gone.slots;
        self.idle.retain(|&other| other != worker);
        gone.leases.into_keys().for_each(|task| self.retry(worker, task, strikes, now));
    }

    /// The worker is alive, and holds these tasks.
    pub fn heard(&mut self, worker: WorkerId, holding: &[TaskId], now: Duration) {
        let Some(worker) = self.workers.get_mut(&worker) else { return };
        worker.last_heard = now;
        for task in holding {
            worker.leases.entry(*task).and_modify(|lease| lease.renewed = now);
        }
    }

    /// Returns whether this is the result to use. A duplicate, or one whose lease has ended, is not.
    pub fn complete(&mut self, worker: WorkerId, task: TaskId, now: Duration) -> bool {
        let Some(lease) = self.release(worker, task) else { return false };
        self.usual_duration = (7 * self.usual_duration + now.saturating_sub(lease.started)) / 8;
        self.workers.entry(worker).and_modify(|worker| worker.failures_in_a_row = 0);
        if let Some(entry) = self.tasks.get_mut(&task) {
            self.usual_work = (7.0 * self.usual_work + entry.work as f64) / 8.0;
            entry.holders.retain(|&holder| holder != worker);
        }
        self.withdraw(task);
        true
    }

    pub fn fail(&mut self, worker: WorkerId, task: TaskId, now: Duration) {
        if self.release(worker, task).is_none() {
            return;
        }
        self.retry(worker, task, STRIKES_FOR_CRASH, now);
        let failures = &mut self.workers.get_mut(&worker).expect("it held a lease").failures_in_a_row;
        *failures += 1;
        if *failures >= MOST_FAILURES_IN_A_ROW && worker != LOCAL {
            self.leave(worker, false, now);
            self.actions.push(Action::Dismiss(worker, Dismissal::KeepsFailing));
        }
    }

    /// Ends stale leases and starts second copies of stragglers. Call it several times a lease.
    pub fn tick(&mut self, now: Duration) {
        let is_stale = |since: Duration| now > since + self.lease_time;
        let remote = || self.workers.range(LOCAL + 1..);
        let silent: Vec<_> = remote().filter(|(_, worker)| is_stale(worker.last_heard)).map(|(&id, _)| id).collect();
        let leases: Vec<_> = remote()
            .flat_map(|(&id, worker)| worker.leases.iter().map(move |(&task, &lease)| (task, id, lease)))
            .collect();
        let lapsed: Vec<_> = leases.iter().filter(|(.., lease)| is_stale(lease.renewed)).collect();
        for worker in silent {
            self.forget(worker, STRIKES_FOR_SILENCE, now);
            self.actions.push(Action::Dismiss(worker, Dismissal::Silent));
        }
        // The worker lives but does not mention the task, so a message was lost.
        for &(task, worker, _) in lapsed {
            if self.release(worker, task).is_some() {
                self.actions.push(Action::Cancel(worker, task));
                self.retry(worker, task, 0, now);
            }
        }
        self.hand_out(now);
        for (task, holder, lease) in leases {
            let running = now.saturating_sub(lease.started);
            if self.tasks.get(&task).is_some_and(|entry| entry.holders == [holder] && self.is_late(entry, running))
                && let Some(worker) = self.take_idle(Some(holder), now)
            {
                self.assign(worker, task, now);
            }
        }
    }

    /// A copy of a large task costs a worker gigabytes, so a task gets time in proportion to its work.
    fn is_late(&self, entry: &Entry, running: Duration) -> bool {
        let larger_by = if self.usual_work > 0.0 { (entry.work as f64 / self.usual_work).max(1.0) } else { 1.0 };
        running > SHORTEST_STRAGGLE && running.as_secs_f64() > 3.0 * larger_by * self.usual_duration.as_secs_f64()
    }

    /// Hands out what can be handed out, and returns all that the caller must now do.
    pub fn actions(&mut self, now: Duration) -> Vec<Action> {
        self.hand_out(now);
        std::mem::take(&mut self.actions)
    }

    fn hand_out(&mut self, now: Duration) {
        while let Some(&(_, task)) = self.paused.first().filter(|&&(until, _)| until <= now) {
            self.paused.pop_first();
            self.ready.extend(self.tasks.contains_key(&task).then_some(task));
        }
        while let Some(&task) = self.ready.first() {
            if self.must_wait_its_turn(task) {
                self.ready.pop_first();
                self.paused.insert((now + PAUSE_PER_STRIKE, task));
                continue;
            }
            let local_is_due = self.remote_workers() == 0 && self.workers[&LOCAL].has_room();
            let Some(worker) = local_is_due.then_some(LOCAL).or_else(|| self.take_idle(None, now)) else { break };
            self.ready.pop_first();
            self.assign(worker, task, now);
        }
    }

    /// Suspects run one at a time, or the tasks beside a poisonous one would share all its strikes.
    fn must_wait_its_turn(&self, task: TaskId) -> bool {
        let is_suspect = |entry: &Entry| entry.strikes >= MOST_STRIKES / 2;
        is_suspect(&self.tasks[&task])
            && self.tasks.values().any(|other| is_suspect(other) && !other.holders.is_empty())
    }

    /// Passes over workers that have missed heartbeats, which are likely to be dismissed soon.
    fn take_idle(&mut self, except: Option<WorkerId>, now: Duration) -> Option<WorkerId> {
        let fit = |&worker: &WorkerId| {
            Some(worker) != except && now <= self.workers[&worker].last_heard + self.lease_time / 2
        };
        self.idle.remove(self.idle.iter().position(fit)?)
    }

    fn assign(&mut self, id: WorkerId, task: TaskId, now: Duration) {
        let worker = self.workers.get_mut(&id).expect("idle workers are connected");
        worker.leases.insert(task, Lease { started: now, renewed: now });
        if worker.has_room() && id != LOCAL {
            self.idle.push_back(id);
        }
        self.tasks.get_mut(&task).expect("only open tasks are handed out").holders.push(id);
        self.actions.push(Action::Start(id, task));
    }

    fn release(&mut self, id: WorkerId, task: TaskId) -> Option<Lease> {
        let worker = self.workers.get_mut(&id)?;
        let was_full = !worker.has_room();
        let lease = worker.leases.remove(&task)?;
        if was_full && id != LOCAL {
            self.idle.push_back(id);
        }
        Some(lease)
    }

    fn retry(&mut self, worker: WorkerId, task: TaskId, strikes: u32, now: Duration) {
        let Some(entry) = self.tasks.get_mut(&task) else { return };
        entry.holders.retain(|&holder| holder != worker);
        entry.strikes += strikes;
        if entry.holders.is_empty() && entry.strikes >= MOST_STRIKES {
            self.tasks.remove(&task);
            self.actions.push(Action::GiveUp(task));
        } else if entry.holders.is_empty() {
            self.paused.insert((now + entry.strikes * PAUSE_PER_STRIKE, task));
        }
    }
}

impl Worker {
    fn new(slots: usize, now: Duration) -> Self {
        Self { slots, leases: BTreeMap::new(), last_heard: now, failures_in_a_row: 0 }
    }

    fn has_room(&self) -> bool {
        self.leases.len() < self.slots
    }
}
