//! How much memory a method may plan on.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// What the machine has free, or the container's limit if that is less.
pub fn available_memory() -> u64 {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    // Zero means that the platform does not say.
    Some(system.available_memory()).filter(|&free| free > 0).unwrap_or(u64::MAX).min(container)
}
