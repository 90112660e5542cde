//! Readers, writers and generators of instance and solution files.
//!
//! Internal to Steinwald: this API changes without notice. Programs use the `steinwald` package.

mod detect;
mod draft;
mod error;
pub mod generate;
mod ids;
mod orlib;
mod problem;
mod read;
mod road;
pub mod solution;
mod stp;
mod stp_writer;
mod table;
mod text;

pub use error::{InputError, Warnings, printable};
pub use read::{Format, ReadOptions, read_instance, read_instance_from};
pub use stp_writer::write_stp;
pub use table::{Columns, DecimalMark};
