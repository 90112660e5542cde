//! Methods that take a tree and never make it worse.

mod anneal;
mod insertion;
mod key_moves;
mod key_paths;
mod p3;
mod prune;
mod restarts;
mod trial_tree;
mod vnd;

pub use anneal::anneal;
pub use p3::{grow_branches, p3};
pub use prune::{polish, prune};
pub use restarts::{perturbed_tree, restarts, union_of};
pub use vnd::vnd;
