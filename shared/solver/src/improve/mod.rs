//! Methods that take a tree and never make it worse.

mod anneal;
mod ascend_and_prune;
mod insertion;
mod key_moves;
mod key_paths;
mod p3;
mod prune;
mod restarts;
mod trial_tree;
mod vnd;
mod windows;

pub use anneal::anneal;
pub use ascend_and_prune::ascend_and_prune;
pub use p3::{grow_branches, p3};
pub use prune::{polish, prune};
pub use restarts::{perturbed_tree, restarts, union_of};
pub use vnd::vnd;
pub use windows::{Scope, Tally, Windows, improve_district};
