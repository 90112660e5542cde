//! Cuts a graph into regions, and puts their trees back together.

mod anchored;
mod numbering;
mod published;
mod regions;
mod subinstance;

pub use anchored::{Anchored, Splicer};
pub use numbering::{Induced, Numbering};
pub use published::{metis_partition, voronoi_partition};
pub use regions::{Partition, along_tree, windows};
pub use subinstance::Subinstance;
