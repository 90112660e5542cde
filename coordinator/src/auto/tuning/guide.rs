//! The guide.

use std::time::Duration;

/// The forests of a stitched tree are grown in about this many regions, within these limits on their vertices. Smaller
/// regions have more edges between them, which the coordinator must look at.
pub const SKETCH_REGIONS: usize = 64;
pub const SMALLEST_SKETCH_REGION: usize = 8_000;
pub const LARGEST_SKETCH_REGION: usize = 128_000;
/// With fewer terminals than this in a region, too many moats reach its boundary.
pub const SKETCH_TERMINALS: usize = 50;
/// A time limit that leaves no room for reductions gets FGW′ on the whole graph, which is then the quickest. Beyond this
/// size that would keep the workers waiting for seconds, and take hundreds of megabytes.
pub const ALWAYS_STITCHED_SIZE: u64 = 10_000_000;
/// From this size for each slot, the reductions take over ten seconds, and so a tree is built before them.
pub const EARLY_TREE_SIZE: u64 = 3_000_000;
/// How long a run that is interrupted with no such tree takes to grow one.
pub const LAST_MOMENT_GROWTH: Duration = Duration::from_millis(700);
/// Local search on the guide of a small graph: about two passes, and on a tiny graph all that it needs.
pub const DESCENT_EFFORT: u64 = 15;
pub const DESCENT_WORK: u64 = 10_000_000;
