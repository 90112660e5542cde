//! Task in, outcome out; the gRPC client; the graph cache.
//!
//! Internal to Steinwald: this API changes without notice. Programs use the `steinwald` package.

mod cache;
mod client;
mod execute;
mod memory;
mod session;

pub use client::{Options, WorkerError, run};
pub use execute::execute;
pub use memory::available_memory;
