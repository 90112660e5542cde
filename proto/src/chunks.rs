//! Payloads of any size, in messages of bounded size.

use crate::convert::Malformed;
use crate::{TaskId, wire};

/// Each chunk shows that its sender is alive, so one must cross even a slow link well within a lease.
pub const CHUNK_BYTES: usize = 64 << 10;
/// Peers may send chunks of up to 1 MiB.
pub const MAX_MESSAGE_BYTES: usize = 2 << 20;

/// At least one chunk, even for an empty payload.
pub fn chunks(task: TaskId, payload: &[u8]) -> impl Iterator<Item = wire::Chunk> {
    let count = payload.len().div_ceil(CHUNK_BYTES).max(1);
    (0..count).map(move |index| {
        let data = payload[index * CHUNK_BYTES..payload.len().min((index + 1) * CHUNK_BYTES)].to_vec();
        wire::Chunk { task, data, last: index + 1 == count }
    })
}

#[derive(Default)]
pub struct Assembler {
    open: Option<TaskId>,
    payload: Vec<u8>,
}

impl Assembler {
    /// The task whose payload has begun to arrive.
    pub fn open(&self) -> Option<TaskId> {
        self.open
    }

    /// Returns the payload with its last chunk.
    pub fn add(&mut self, chunk: wire::Chunk, limit: usize) -> Result<Option<Vec<u8>>, Malformed> {
        if *self.open.get_or_insert(chunk.task) != chunk.task {
            return Err(Malformed("the chunks of two payloads are mixed".into()));
        }
        if self.payload.len() + chunk.data.len() > limit {
            return Err(Malformed(format!("the payload is over the limit of {limit} bytes")));
        }
        self.payload.extend(chunk.data);
        Ok(chunk.last.then(|| std::mem::take(self).payload))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn payloads_of_any_length_come_back_whole_up_to_the_limit() {
        for length in [0, 1, CHUNK_BYTES, 5 * CHUNK_BYTES + 7] {
            let payload: Vec<u8> = (0..length).map(|index| (index % 251) as u8).collect();
            let mut assembler = Assembler::default();
            let whole: Vec<_> = chunks(3, &payload).filter_map(|chunk| assembler.add(chunk, length).unwrap()).collect();
            assert_eq!(whole, std::slice::from_ref(&payload));
            assert_eq!(
                chunks(4, &payload).any(|chunk| assembler.add(chunk, length.saturating_sub(1)).is_err()),
                length > 0
            );
        }
    }
}
