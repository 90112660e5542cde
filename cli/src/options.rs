use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use steinwald_coordinator::{Algorithm, Settings};
use steinwald_graph::MAX_INPUT_MAGNITUDE;

use crate::Error;

/// How to solve. The defaults are those of the program: `auto`, a fixed seed, every core, no time limit.
#[derive(Clone, Debug, Default)]
pub struct Options {
    algorithm: Option<String>,
    seed: Option<u64>,
    tree_cost: Option<f64>,
    pub(crate) threads: usize,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) cancel: Cancel,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// A name that `--algorithm` takes, such as `"fgw"` or `"exact"`.
    #[must_use]
    pub fn algorithm(self, name: &str) -> Self {
        Self { algorithm: Some(name.into()), ..self }
    }

    /// With no time limit, one seed gives one tree.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Zero means every core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Improves the tree until this much time has passed, or until it is proven optimal.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit.min(Duration::from_secs(1 << 30))), ..self }
    }

    /// Allows a forest, at this price for each tree.
    #[must_use]
    pub fn tree_cost(self, price: f64) -> Self {
        Self { tree_cost: Some(price), ..self }
    }

    /// Lets another thread, or the progress callback, end the solve.
    #[must_use]
    pub fn cancel_with(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        let (usual, name) = (Settings::default(), self.algorithm.as_deref().unwrap_or("auto"));
        let algorithm =
            Algorithm::from_name(name).ok_or_else(|| Error::input(format!("{name:?} is not an algorithm")))?;
        if self.tree_cost.is_some_and(|price| !(0.0..=MAX_INPUT_MAGNITUDE).contains(&price)) {
            return Err(Error::input("the tree cost must be from 0 to 1e100"));
        }
        Ok(Settings { algorithm, seed: self.seed.unwrap_or(usual.seed), tree_cost: self.tree_cost, ..usual })
    }
}

/// Ends a solve early, with its best tree so far. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the flag, for good.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }
}
