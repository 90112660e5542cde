//! Unpacks gzip files of any number of members, with or without padding.
//!
//! Tapes, `tar` and `dd conv=sync` fill the last block with zeros, which `gzip` accepts and flate2's
//! `MultiGzDecoder` takes for a broken member.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// The size of flate2's own buffer.
const BUFFER_BYTES: usize = 1 << 15;

pub(super) struct Gunzip<R> {
    /// `None` after the last member.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gunzip<R> {
    pub fn new(packed: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(BUFFER_BYTES, packed))) }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let more_follows = skip_zeros(member.get_mut())?;
            let finished = self.member.take();
            self.member = finished.filter(|_| more_follows).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Returns whether anything follows the zeros.
fn skip_zeros(packed: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = packed.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        packed.consume(zeros);
    }
}
