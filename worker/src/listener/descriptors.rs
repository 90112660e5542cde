//! The limit on open files, and how much of it connections may take.
//!
//! A new descriptor always gets the lowest free number. Closing connections with high numbers therefore keeps those
//! numbers free, whatever else the process has opened or inherited.

use tokio::net::TcpStream;

/// For the input, the result, the checkpoint, their temporary files and folders, and scrapes of the metrics.
const KEPT_FOR_FILES: u64 = 24;
/// For health probes, and for telling a worker why it cannot join.
const KEPT_FOR_VISITS: u64 = 8;
/// The first is ample for the most workers that a coordinator admits. The second is the most that macOS grants.
#[cfg(unix)]
const WANTED_LIMITS: [u64; 2] = [65_536, 10_240];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Room {
    ToStay,
    ToVisit,
    None,
}

pub(super) struct Limit(u64);

impl Limit {
    /// Raises the soft limit, which is often 1,024, as far as is useful and the hard limit allows.
    #[cfg(unix)]
    pub fn raise() -> Self {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let soft = current.unwrap_or(u64::MAX);
        for wanted in WANTED_LIMITS {
            let raised = wanted.min(maximum.unwrap_or(u64::MAX));
            if raised > soft && setrlimit(Resource::Nofile, Rlimit { current: Some(raised), maximum }).is_ok() {
                return Self(raised);
            }
        }
        Self(soft)
    }

    #[cfg(not(unix))]
    pub fn raise() -> Self {
        Self(u64::MAX)
    }

    pub fn room_for(&self, stream: &TcpStream) -> Room {
        let numbers_above = self.0.saturating_sub(number_of(stream) + 1);
        if numbers_above >= KEPT_FOR_FILES + KEPT_FOR_VISITS {
            Room::ToStay
        } else if numbers_above >= KEPT_FOR_FILES {
            Room::ToVisit
        } else {
            Room::None
        }
    }
}

#[cfg(unix)]
fn number_of(stream: &TcpStream) -> u64 {
    std::os::fd::AsRawFd::as_raw_fd(stream).unsigned_abs().into()
}

#[cfg(not(unix))]
fn number_of(_: &TcpStream) -> u64 {
    0
}
