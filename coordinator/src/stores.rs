//! Stores for the graphs that a solve makes itself.

use std::sync::Arc;

use steinwald_graph::{Instance, Labels, Store};

pub(crate) fn into_store(instance: Instance) -> Arc<Store> {
    Arc::new(Store::new(instance, Labels::default()))
}
