//! How far the process has come in a long step, for whoever shows progress. Nothing depends on it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

static SHOWN: Mutex<Weak<Count>> = Mutex::new(Weak::new());

struct Count {
    name: &'static str,
    total: Option<u64>,
    done: AtomicU64,
}

/// It is shown until it is dropped, unless it begins within another.
pub struct Stage(Arc<Count>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StageProgress {
    pub name: &'static str,
    /// None if the stage's length is not known.
    pub percent: Option<u64>,
}

impl Stage {
    /// The `total` is in any unit.
    pub fn begin(name: &'static str, total: impl Into<Option<u64>>) -> Self {
        let count = Arc::new(Count { name, total: total.into(), done: AtomicU64::new(0) });
        // Waiting for the lock could last for ever in a process that was forked while another thread held it.
        if let Ok(mut shown) = SHOWN.try_lock()
            && shown.strong_count() == 0
        {
            *shown = Arc::downgrade(&count);
        }
        Self(count)
    }

    pub fn advance(&self, amount: usize) {
        self.0.done.fetch_add(amount as u64, Relaxed);
    }

    pub fn current() -> Option<StageProgress> {
        let count = SHOWN.lock().ok()?.upgrade()?;
        let percent = count.total.map(|total| (100 * count.done.load(Relaxed) / total.max(1)).min(100));
        Some(StageProgress { name: count.name, percent })
    }
}
