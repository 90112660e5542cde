//! The outcomes of a pass's finished regions, so that a resumed run need not repeat them.
//!
//! A journal is a file beside the checkpoint that only grows. Its first entry is a tag that names the release, the graph
//! and the pass. It only saves time: one with another tag is started afresh, and a damaged end is cut off.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use steinwald_proto::{Outcome, decode_report, encode_report};
use steinwald_solver::Budget;
use tracing::{info, warn};
use xxhash_rust::xxh3::xxh3_64_with_seed;

const MAGIC: &[u8; 8] = b"\x89SWJ\r\n\x1a\n";
/// The number of the first entry, which holds the tag, is the format's version.
const VERSION: u64 = 1;

pub(crate) struct Journal {
    /// None once writing has failed.
    file: Option<File>,
    /// What an earlier run left, until all of it has been recalled, and the place of each region in it.
    earlier: Vec<u8>,
    known: HashMap<u64, Range<usize>>,
    budget: Budget,
}

impl Journal {
    /// None, with a warning, if the file cannot be used.
    pub fn open(path: &Path, tag: &str, budget: &Budget) -> Option<Self> {
        let opened = Self::try_open(path, tag, budget);
        opened.inspect_err(|error| warn!(?path, %error, "cannot keep finished regions for a resumed run")).ok()
    }

    fn try_open(path: &Path, tag: &str, budget: &Budget) -> io::Result<Self> {
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let header = [MAGIC.as_slice(), &entry(VERSION, tag.as_bytes())].concat();
        let mut known = HashMap::new();
        let mut sound_length = 0;
        if let Some(mut rest) = bytes.strip_prefix(header.as_slice()) {
            while let Some((region, payload)) = take_entry(&mut rest) {
                let end = bytes.len() - rest.len();
                known.insert(region, end - payload.len()..end);
            }
            sound_length = (bytes.len() - rest.len()) as u64;
        }
        file.set_len(sound_length)?;
        file.seek(SeekFrom::End(0))?;
        if sound_length == 0 {
            file.write_all(&header)?;
        }
        if !known.is_empty() {
            info!(regions = known.len(), "resumed finished regions from the checkpoint");
        }
        Ok(Self { file: Some(file), earlier: bytes, known, budget: budget.detached() })
    }

    pub fn recall(&mut self, region: u64) -> Option<Outcome> {
        let report = decode_report(&self.earlier[self.known.remove(&region)?]);
        if self.known.is_empty() {
            self.earlier = Vec::new();
        }
        report.ok()?.ok()
    }

    /// After an interruption nothing is recorded, since the task may have been cut short.
    pub fn record(&mut self, region: u64, outcome: &Outcome) {
        let Some(file) = self.file.as_mut().filter(|_| !self.budget.is_interrupted()) else { return };
        if let Err(error) = file.write_all(&entry(region, &encode_report(&Ok(outcome.clone())))) {
            warn!(%error, "cannot keep finished regions for a resumed run");
            self.file = None;
        }
    }
}

/// A number, the payload's length, a checksum, and the payload.
fn entry(number: u64, payload: &[u8]) -> Vec<u8> {
    let words = [number, payload.len() as u64, xxh3_64_with_seed(payload, number)];
    [words.map(u64::to_le_bytes).as_flattened(), payload].concat()
}

/// Leaves the bytes as they are unless they begin with a sound entry.
fn take_entry<'a>(bytes: &mut &'a [u8]) -> Option<(u64, &'a [u8])> {
    let (words, rest) = bytes.split_first_chunk::<24>()?;
    let [number, length, checksum] = [0, 1, 2].map(|index| u64::from_le_bytes(words.as_chunks().0[index]));
    let (payload, rest) = rest.split_at_checked(usize::try_from(length).ok()?)?;
    (xxh3_64_with_seed(payload, number) == checksum).then(|| {
        *bytes = rest;
        (number, payload)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(work: u64) -> Outcome {
        Outcome { work, ..Outcome::default() }
    }

    fn recalled(path: &Path, tag: &str) -> [Option<Outcome>; 3] {
        let mut journal = Journal::open(path, tag, &Budget::unlimited()).unwrap();
        [0, 1, 2].map(|region| journal.recall(region))
    }

    #[test]
    fn a_journal_keeps_what_precedes_a_cut_end_and_nothing_of_another_pass() {
        let folder = tempfile::tempdir().unwrap();
        let path = &folder.path().join("journal");
        let open = || Journal::open(path, "this", &Budget::unlimited()).unwrap();
        let mut journal = open();
        journal.record(0, &outcome(10));
        journal.record(1, &outcome(11));
        let bytes = std::fs::read(path).unwrap();
        std::fs::write(path, &bytes[..bytes.len() - 1]).unwrap();
        open().record(2, &outcome(12));
        assert_eq!(recalled(path, "this"), [Some(outcome(10)), None, Some(outcome(12))]);
        assert_eq!(recalled(path, "other"), [None, None, None]);
    }
}
