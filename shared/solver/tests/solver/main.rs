//! Seeded property tests against brute force, on small graphs that are awkward on purpose.

mod bounds;
mod cases;
mod construction;
mod improvement;
mod reductions;
mod wide_values;
