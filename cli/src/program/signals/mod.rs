//! SIGINT, SIGTERM and SIGHUP.
//!
//! Every thread blocks them, and one thread waits for them. A handler would not do: while METIS runs, it puts its
//! own in place for SIGTERM, and that one crashes on any thread but METIS's. A blocked signal reaches no handler.

mod set;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use libc::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ, c_int};
use set::{SignalSet, deliver, is_ignored};

use crate::program::failure::{Failure, Outcome};

/// The signals that ask the program to stop, held back until it says what they do.
pub struct Signals(SignalSet);

impl Signals {
    /// Must come before any thread is started, since threads inherit what is blocked.
    pub fn block() -> Self {
        // Ignoring SIGHUP is how `nohup` asks a program to outlive its terminal.
        let stopping = SignalSet::of(if is_ignored(SIGHUP) { &[SIGINT, SIGTERM] } else { &[SIGINT, SIGTERM, SIGHUP] });
        stopping.block();
        // A write past `ulimit -f` then fails like any other, and is cleaned up.
        SignalSet::of(&[SIGXFSZ]).block();
        Self(stopping)
    }

    /// Returns a flag that a signal sets, for a command that winds down by itself.
    pub fn set_flag(self) -> Outcome<Arc<AtomicBool>> {
        let flag = Arc::new(AtomicBool::new(false));
        let shared = Arc::clone(&flag);
        self.on_each(move |_| shared.store(true, Relaxed))?;
        Ok(flag)
    }

    /// Lets a signal end the process as it usually does, but with no half-written file left behind.
    pub fn end_process(self) -> Outcome {
        self.on_each(|signal| {
            if is_ignored(signal) {
                return;
            }
            steinwald_graph::abandon_writes();
            tracing::warn!(signal, "stopped by a signal; no unfinished file is left");
            // A shell stops its script only for a command that died of the signal.
            deliver(signal);
            // The first process of a container cannot die that way, so it exits with the shell's code for it.
            std::process::exit(128 + signal);
        })
    }

    fn on_each(self, act: impl Fn(c_int) + Send + 'static) -> Outcome {
        let watch = move || {
            while let Some(signal) = self.0.wait() {
                act(signal);
            }
        };
        let started = std::thread::Builder::new().name("signals".into()).spawn(watch);
        started.map(drop).map_err(|error| Failure::runtime(format!("cannot handle signals: {error}")))
    }
}
