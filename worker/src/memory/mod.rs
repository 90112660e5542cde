//! How much memory a method may plan on.

mod cgroup;
mod reservation;

use std::path::Path;

pub(crate) use reservation::could_hold;
pub use reservation::{Reservation, limit_tasks, runs_fitting_task, when_memory_allows};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// What the machine has free, or what the limit of a container or a batch job leaves if that is less.
pub fn available_memory() -> u64 {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    // Zero means that the platform does not say.
    let machine = Some(system.available_memory()).filter(|&free| free > 0);
    machine.into_iter().chain(cgroup::headroom(Path::new("/"))).min().unwrap_or(u64::MAX)
}

/// Each thread has a heap of its own, and a task's thread gets to this when the task has ended.
pub(crate) fn release_on_every_thread(release: fn()) {
    release();
    rayon::spawn_broadcast(move |_| release());
}

/// The number after `key`, in one of the kernel's tables with a key and a number on each line.
fn table_entry(table: &str, key: &str) -> Option<u64> {
    table.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        if words.next()? == key { words.next()?.parse().ok() } else { None }
    })
}
