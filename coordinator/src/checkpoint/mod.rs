//! Checkpoints: one file, replaced atomically after each round, and when the tree or the bound improves.
//!
//! The tree and the bound are in the instance's own terms, so every later release can use them. The search
//! state is opaque, and is used only by a search that recognises its tag.

mod journal;
mod keeper;
mod pace;

use std::path::{Path, PathBuf};

pub(crate) use journal::Journal;
pub(crate) use keeper::Keeper;
pub(crate) use pace::next_save;
use serde::{Deserialize, Serialize};
use steinwald_graph::{Fault, Tree, codec, write_atomically};
use xxhash_rust::xxh3::xxh3_128;

use crate::SolveError;

const FILE_NAME: &str = "checkpoint.swc";
const MAGIC: &[u8; 8] = b"\x89SWC\r\n\x1a\n";
const VERSION: u32 = 1;
pub(crate) const DECODE_LIMIT: usize = 1 << 37;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contents {
    problem_hash: u128,
    #[serde(deserialize_with = "codec::text")]
    settings: String,
    pub tree: Tree,
    pub lower_bound: Option<f64>,
    search: SearchState,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SearchState {
    pub round: u64,
    /// Names the layout of the bytes, and the graph that they belong to.
    #[serde(deserialize_with = "codec::text")]
    pub tag: String,
    #[serde(with = "codec::bytes")]
    pub bytes: Vec<u8>,
}

pub(crate) struct Checkpoint {
    path: PathBuf,
    contents: Contents,
    is_resumed: bool,
}

impl Checkpoint {
    /// `verify` checks a tree of the problem.
    pub fn open(
        folder: &Path,
        problem_hash: u128,
        settings: String,
        verify: impl Fn(&Tree) -> Result<(), Fault>,
    ) -> Result<Self, SolveError> {
        let path = folder.join(FILE_NAME);
        let refuse = |cause: String| SolveError::Refused(format!("{path:?}: {cause}"));
        std::fs::create_dir_all(folder)
            .and_then(|()| steinwald_graph::check_writable(&path))
            .map_err(|error| refuse(format!("cannot write it: {error}")))?;
        let bytes = match std::fs::read(&path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                let contents = Contents {
                    problem_hash,
                    settings,
                    tree: Tree::default(),
                    lower_bound: None,
                    search: SearchState::default(),
                };
                return Ok(Self { path, contents, is_resumed: false });
            }
            Err(error) => return Err(refuse(format!("cannot read it: {error}"))),
        };
        let remedy = |cause: &str| refuse(format!("{cause}; use another folder, or delete the file to start again"));
        let contents = decode(&bytes).map_err(|cause| remedy(&cause))?;
        if contents.problem_hash != problem_hash {
            return Err(remedy("the checkpoint is for another instance"));
        }
        if contents.settings != settings {
            return Err(remedy(&format!(
                "the checkpoint has the settings {:?}, and this run {settings:?}",
                contents.settings
            )));
        }
        verify(&contents.tree).map_err(|fault| remedy(&format!("the checkpoint is damaged: {fault}")))?;
        Ok(Self { path, contents, is_resumed: true })
    }

    /// What an earlier run left, if this one resumes it.
    pub fn resumed(&self) -> Option<&Contents> {
        self.is_resumed.then_some(&self.contents)
    }

    fn save(&self) -> std::io::Result<()> {
        let body = codec::encode(&self.contents);
        write_atomically(&self.path, |out| {
            [MAGIC, &VERSION.to_le_bytes()[..], &xxh3_128(&body).to_le_bytes(), &body]
                .iter()
                .try_for_each(|part| out.write_all(part))
        })
    }
}

fn decode(bytes: &[u8]) -> Result<Contents, String> {
    let damaged = || "the checkpoint is damaged".to_owned();
    let (version, rest) = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk).ok_or_else(damaged)?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        return Err(format!("the checkpoint has format version {version}, and this release reads version {VERSION}"));
    }
    let (_, body) = rest
        .split_first_chunk()
        .filter(|(checksum, body)| u128::from_le_bytes(**checksum) == xxh3_128(body))
        .ok_or_else(damaged)?;
    codec::decode::<Contents, DECODE_LIMIT>(body).map_err(|_| damaged())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_false_length_of_a_text_is_refused_and_not_allocated() {
        let claim = codec::encode(&(0u64, 1u64 << 60));
        assert!(codec::decode::<Contents, { 1 << 62 }>(&claim).is_err());
        assert!(codec::decode::<SearchState, { 1 << 62 }>(&claim).is_err());
    }
}
