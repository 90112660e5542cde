//! Lower bounds.

mod ascent;
mod cuts;
mod dual;
mod pools;

pub use ascent::{Ascent, dual_ascent};
pub use dual::Dual;
