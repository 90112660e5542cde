//! The flags for the heap's budget and for temporary files, and what the user hears of them.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use steinwald_worker::{available_memory, limit_tasks, runs_fitting_task};
use tracing::{info, warn};

use crate::allocator::{HeapBudget, lies_in_memory};
use crate::program::failure::{Failure, Outcome};

/// By default the heap takes one part in this many of the free memory. Arrays in files are about as fast while their
/// pages are cached, and the system can choose between them and the pages of the store.
const FREE_PER_DEFAULT_BUDGET: u64 = 24;
/// A graph of a few million vertices needs no files with this much, unless it is over a quarter of the free memory.
const USUAL_BUDGET: u64 = 1 << 30;
const FREE_PER_USUAL_BUDGET: u64 = 4;
/// Tasks that run together get one part in this many of a given budget, since their needs are only estimates.
const BUDGET_PER_TASKS: u64 = 2;
/// Kept tiles and much of what tasks allocate are too small to be counted, so a worker counts against this part only.
const WORKER_BUDGET_PER_ARRAYS: u64 = 2;
/// Where `/tmp` is in memory, this one is on a disk.
const LASTING_TEMPORARY_FOLDER: &str = "/var/tmp";

#[derive(Args)]
#[command(next_help_heading = "Memory")]
pub struct Memory {
    /// Keep the heap under this, and larger arrays in temporary files [default: follows the free memory]
    #[arg(long, value_name = "MIB")]
    memory: Option<u32>,
    /// The folder for those files [default: TMPDIR]
    #[arg(long, value_name = "DIR")]
    temp_dir: Option<PathBuf>,
}

impl Memory {
    pub fn given_bytes(&self) -> Option<u64> {
        self.memory.map(|mebibytes| u64::from(mebibytes) << 20)
    }

    pub fn given_folder(&self) -> Option<&Path> {
        self.temp_dir.as_deref()
    }

    /// The default budget leaves out the tasks that fit in the free memory, and gives way if there is no room for files.
    /// One that is given counts everything. Only a worker's gives way, since a worker must go on where it has no temporary
    /// folder, as with `--cache-dir` in a read-only container.
    pub fn enforce(&self, is_worker: bool) -> Outcome {
        let given = self.given_bytes();
        let free = available_memory();
        let default = (free / FREE_PER_DEFAULT_BUDGET).max(USUAL_BUDGET.min(free / FREE_PER_USUAL_BUDGET));
        if let Some(bytes) = given {
            limit_tasks(bytes / BUDGET_PER_TASKS);
        }
        let for_arrays = given.map(|bytes| if is_worker { bytes / WORKER_BUDGET_PER_ARRAYS } else { bytes });
        let budget = HeapBudget {
            bytes: for_arrays.unwrap_or(default) as usize,
            emergency_bytes: given.filter(|_| !is_worker).unwrap_or(free) as usize,
            folder: self.folder()?,
            is_exempt: if given.is_some() { || false } else { runs_fitting_task },
            announce,
            give_up,
        };
        budget.enforce();
        Ok(())
    }

    fn folder(&self) -> Outcome<PathBuf> {
        if let Some(folder) = &self.temp_dir {
            // The whole error would name the temporary file, which means nothing to the user.
            let unusable = |error: io::Error| format!("cannot use --temp-dir {}: {}", folder.display(), error.kind());
            tempfile::tempfile_in(folder).map_err(unusable).map_err(Failure::input)?;
            return Ok(folder.clone());
        }
        let usual = std::env::temp_dir();
        let is_unfit = std::env::var_os("TMPDIR").is_none() && lies_in_memory(&usual);
        Ok(if is_unfit { LASTING_TEMPORARY_FOLDER.into() } else { usual })
    }
}

fn announce(folder: &Path) {
    if lies_in_memory(folder) {
        warn!(?folder, "temporary files in this folder take memory; choose one on a disk with --temp-dir");
    } else {
        info!(?folder, "the heap is at its budget, so further large arrays go to temporary files");
    }
}

fn give_up(folder: &Path, bytes: usize, error: io::Error) -> ! {
    let failure = Failure::runtime(format!(
        "cannot put {} MiB into a temporary file in {}: {error}; free some space, choose another --temp-dir, or raise --memory",
        bytes.div_ceil(1 << 20),
        folder.display()
    ));
    let code = failure.report();
    steinwald_graph::abandon_writes();
    std::process::exit(code.into())
}
