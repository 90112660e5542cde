//! The real scheduler under seeded schedules of loss, delay, duplication, crashes and freezes.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::RngExt;
use steinwald_coordinator::cluster::scheduler::{Action, LOCAL, Means, Needs, Scheduler, WorkerId};
use steinwald_solver::Random;

const LEASE_MILLIS: u64 = 2000;
const STEP_MILLIS: u64 = 50;

#[derive(Clone)]
enum Message {
    Start(WorkerId, u64),
    Cancel(WorkerId, u64),
    Report(WorkerId, u64),
    Heartbeat(WorkerId, Vec<u64>),
}

#[derive(Default)]
struct Worker {
    /// When each task will be done.
    running: BTreeMap<u64, u64>,
    frozen_until: u64,
}

struct World {
    scheduler: Scheduler,
    random: Random,
    now: u64,
    loss: f64,
    in_flight: Vec<(u64, Message)>,
    workers: BTreeMap<WorkerId, Worker>,
    /// This task kills every remote worker that starts it.
    poison: Option<u64>,
    /// How many workers it has killed while they held its lease.
    poisoned: u32,
    accepted: Vec<u64>,
    given_up: Vec<u64>,
    ignored: usize,
    starts: BTreeMap<u64, u32>,
}

impl World {
    fn time(&self) -> Duration {
        Duration::from_millis(self.now)
    }

    fn send(&mut self, message: Message) {
        let copies =
            if self.random.random_bool(self.loss) { 0 } else { 1 + usize::from(self.random.random_bool(0.15)) };
        for _ in 0..copies {
            let longest = if self.random.random_bool(0.05) { 3 * LEASE_MILLIS } else { 150 };
            self.in_flight.push((self.now + self.random.random_range(0..longest), message.clone()));
        }
    }

    fn deliver(&mut self, message: Message) {
        match message {
            Message::Start(worker, task) if Some(task) == self.poison && worker != LOCAL => {
                self.poisoned += u32::from(self.scheduler.started(worker, task).is_some());
                self.crash(worker);
            }
            Message::Start(worker, task) => {
                let done = self.now + self.random.random_range(10..900);
                self.workers.entry(worker).and_modify(|worker| _ = worker.running.insert(task, done));
            }
            Message::Cancel(worker, task) => {
                _ = self.workers.entry(worker).and_modify(|worker| _ = worker.running.remove(&task))
            }
            Message::Heartbeat(worker, tasks) => self.scheduler.heard(worker, &tasks, self.time()),
            Message::Report(worker, task) if self.scheduler.complete(worker, task, self.time()) => {
                self.accepted.push(task)
            }
            Message::Report(..) => self.ignored += 1,
        }
    }

    fn crash(&mut self, worker: WorkerId) {
        self.workers.remove(&worker);
        self.scheduler.leave(worker, true, self.time());
    }

    fn join(&mut self) {
        let worker = self.scheduler.join(Means::of_slots(self.random.random_range(1..4)), self.time());
        self.workers.insert(worker, Worker::default());
    }

    fn step(&mut self) {
        self.now += STEP_MILLIS;
        let (now, ids): (_, Vec<_>) = (self.now, self.workers.keys().copied().collect());
        for id in ids {
            let worker = self.workers.get_mut(&id).unwrap();
            if worker.frozen_until > now {
                continue;
            }
            let done: Vec<_> = worker.running.iter().filter(|&(_, &done)| done <= now).map(|(&task, _)| task).collect();
            worker.running.retain(|_, done| *done > now);
            let holding = worker.running.keys().copied().collect();
            if id == LOCAL {
                done.into_iter().for_each(|task| self.deliver(Message::Report(id, task)));
                continue;
            }
            match self.random.random_range(0..600) {
                0 => self.crash(id),
                1 => worker.frozen_until = now + self.random.random_range(0..3 * LEASE_MILLIS),
                _ if now % (LEASE_MILLIS / 8) == 0 => self.send(Message::Heartbeat(id, holding)),
                _ => {}
            }
            done.into_iter().for_each(|task| self.send(Message::Report(id, task)));
        }
        if self.random.random_range(0..80) == 0 {
            self.join();
        }
        let (due, later) =
            std::mem::take(&mut self.in_flight).into_iter().partition::<Vec<_>, _>(|(arrival, _)| *arrival <= now);
        self.in_flight = later;
        due.into_iter().for_each(|(_, message)| self.deliver(message));
        self.scheduler.tick(self.time());
        for action in self.scheduler.actions(self.time()) {
            match action {
                Action::Start(LOCAL, task) => {
                    let is_last_resort = self.starts.get(&task).is_some_and(|&starts| starts >= 4);
                    assert!(self.scheduler.remote_workers() == 0 || is_last_resort, "workers come first");
                    assert!(Some(task) != self.poison || self.poisoned < 2, "the coordinator runs a known poison");
                    self.deliver(Message::Start(LOCAL, task));
                }
                Action::Start(worker, task) => {
                    *self.starts.entry(task).or_default() += 1;
                    self.send(Message::Start(worker, task));
                    self.scheduler.sent(worker, task, self.time());
                }
                Action::Cancel(worker, task) => self.send(Message::Cancel(worker, task)),
                Action::Dismiss(worker, _) => _ = self.workers.remove(&worker),
                Action::GiveUp(task) => {
                    assert!(self.starts[&task] >= 2, "one crash does not end a task");
                    self.given_up.push(task);
                }
            }
        }
    }
}

#[test]
fn every_task_is_settled_exactly_once_in_a_thousand_faulty_schedules() {
    let (mut ignored, mut poisons_given_up, mut innocents_given_up) = (0, 0, 0);
    for seed in 0..1000 {
        let mut random = steinwald_solver::random(seed);
        let (task_count, worker_count, loss) =
            (random.random_range(1..60), random.random_range(0..8), random.random_range(0.0..0.25));
        let mut world = World {
            scheduler: Scheduler::new(2, Duration::from_millis(LEASE_MILLIS)),
            random,
            now: 0,
            loss,
            in_flight: Vec::new(),
            workers: BTreeMap::from([(LOCAL, Worker::default())]),
            poison: (seed % 5 == 0).then_some(0),
            poisoned: 0,
            accepted: Vec::new(),
            given_up: Vec::new(),
            ignored: 0,
            starts: BTreeMap::new(),
        };
        (0..worker_count).for_each(|_| world.join());
        (0..task_count).for_each(|task| world.scheduler.submit(task, 1, Needs::default()));
        while world.scheduler.open_tasks() > 0 {
            world.step();
            assert!(world.now < 600_000, "seed {seed} does not end");
        }
        (0..200).for_each(|_| world.step());
        let mut settled = [&world.accepted[..], &world.given_up].concat();
        settled.sort_unstable();
        assert_eq!(settled, (0..task_count).collect::<Vec<_>>(), "seed {seed}");
        ignored += world.ignored;
        poisons_given_up += world.given_up.iter().filter(|&&task| Some(task) == world.poison).count();
        innocents_given_up += world.given_up.iter().filter(|&&task| Some(task) != world.poison).count();
    }
    assert!(ignored > 1000 && poisons_given_up > 50, "{ignored} reports ignored, {poisons_given_up} poisons given up");
    // Of some 30,000 tasks, a few meet four faults in a row by chance, or two crashes that leave no worker.
    assert!(innocents_given_up <= 10, "{innocents_given_up}");
}

#[test]
fn a_late_task_gets_a_second_copy_and_a_large_one_does_not() {
    for (work, is_copied) in [(10, true), (10_000, false)] {
        let (mut scheduler, at) = (Scheduler::new(1, Duration::from_secs(60)), Duration::from_millis);
        let [slow, quick] = [(); 2].map(|()| scheduler.join(Means::of_slots(1), at(0)));
        scheduler.submit(0, work, Needs::default());
        assert_eq!(scheduler.actions(at(0)), [Action::Start(slow, 0)]);
        for task in 1..=20 {
            scheduler.submit(task, 10, Needs::default());
            assert_eq!(scheduler.actions(at(100 * task - 100)), [Action::Start(quick, task)]);
            assert!(scheduler.complete(quick, task, at(100 * task)));
        }
        scheduler.tick(at(5000));
        assert_eq!(scheduler.actions(at(5000)) == [Action::Start(quick, 0)], is_copied);
    }
}
