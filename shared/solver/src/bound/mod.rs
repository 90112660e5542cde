//! Lower bounds.

mod ascent;
mod cuts;
mod districts;
mod dual;
mod pools;

pub use ascent::{Ascent, dual_ascent};
pub use districts::{Raise, ReducedCosts, SharedDual, ascend_in_district};
pub use dual::Dual;
