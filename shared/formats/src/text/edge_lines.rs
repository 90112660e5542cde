//! Parallel reading of files that are mostly lines of the form `KEYWORD u v cost`.
//!
//! Threads parse the well-formed edge lines of each block. The format then sees those as runs, and
//! every other line singly, all in file order, so its rules and messages stay sequential.

use std::ops::Range;

use rayon::prelude::*;
use steinwald_graph::{Edge, MAX_INPUT_MAGNITUDE};

use super::source::{Block, Source};
use crate::error::{Flaw, Result};

/// Edges from consecutive lines, with their ends as written, less one.
pub(crate) struct EdgeRun {
    pub first_line: u64,
    pub edges: Vec<Edge>,
}

pub(crate) trait EdgeFile: Send {
    /// In lower case.
    const KEYWORD: u8;

    fn edges(&mut self, run: EdgeRun) -> Result<()>;
    fn other_line(&mut self, number: u64, line: &[u8]) -> std::result::Result<(), String>;
}

enum Piece {
    Edges(EdgeRun),
    Lines { first_line: u64, bytes: Range<usize> },
}

/// Returns the number of the last line.
pub(crate) fn read_edge_file<F: EdgeFile>(mut source: Source, file: &mut F) -> Result<u64> {
    let batch_size = 4 * rayon::current_num_threads().min(16);
    let mut read_batch =
        |size| std::iter::from_fn(|| source.next_block().transpose()).take(size).collect::<Result<Vec<_>>>();
    let mut batch = read_batch(1)?;
    while !batch.is_empty() {
        let (next, consumed) = rayon::join(|| read_batch(batch_size), || consume(&batch, file));
        consumed?;
        batch = next?;
    }
    Ok(source.lines_read())
}

fn consume<F: EdgeFile>(batch: &[Block], file: &mut F) -> Result<()> {
    let parsed: Vec<_> = batch.par_iter().map(|block| split(block, F::KEYWORD)).collect();
    for (block, pieces) in batch.iter().zip(parsed) {
        for piece in pieces {
            match piece {
                Piece::Edges(run) => file.edges(run)?,
                Piece::Lines { first_line, bytes } => {
                    for (number, line) in (first_line..).zip(block.bytes[bytes].split_inclusive(|&byte| byte == b'\n'))
                    {
                        file.other_line(number, line).map_err(|cause| Flaw::at(number, cause))?;
                    }
                }
            }
        }
    }
    Ok(())
}

fn split(block: &Block, keyword: u8) -> Vec<Piece> {
    let (mut pieces, mut edges) = (Vec::new(), Vec::with_capacity(block.bytes.len() / 16));
    let (mut position, mut line) = (0, block.first_line);
    while position < block.bytes.len() {
        while let Some((edge, length)) = parse_edge(&block.bytes[position..], keyword) {
            edges.push(edge);
            position += length;
        }
        if !edges.is_empty() {
            pieces.push(Piece::Edges(EdgeRun { first_line: line, edges: edges.clone() }));
            line += edges.len() as u64;
            edges.clear();
        }
        if let Some(length) = memchr::memchr(b'\n', &block.bytes[position..]) {
            let end = position + length + 1;
            match pieces.last_mut() {
                Some(Piece::Lines { bytes, .. }) => bytes.end = end,
                _ => pieces.push(Piece::Lines { first_line: line, bytes: position..end }),
            }
            (position, line) = (end, line + 1);
        }
    }
    pieces
}

/// The edge on the first line of `text` and the length of that line, if the line is beyond doubt.
#[inline]
fn parse_edge(text: &[u8], keyword: u8) -> Option<(Edge, usize)> {
    let (&first, rest) = text.split_first()?;
    if first | 0x20 != keyword {
        return None;
    }
    let (u, rest) = parse_id(skip_gap(rest)?)?;
    let (v, rest) = parse_id(skip_gap(rest)?)?;
    let rest = skip_gap(rest)?;
    let (cost, length): (f64, _) = fast_float2::parse_partial(rest).ok()?;
    let mut rest = &rest[length..];
    while let [b' ' | b'\t' | b'\r', tail @ ..] = rest {
        rest = tail;
    }
    let sound = rest.first() == Some(&b'\n') && cost.to_bits() <= MAX_INPUT_MAGNITUDE.to_bits();
    sound.then(|| (Edge { u, v, cost }, text.len() - rest.len() + 1))
}

#[inline]
fn skip_gap(text: &[u8]) -> Option<&[u8]> {
    let [b' ' | b'\t', rest @ ..] = text else { return None };
    let mut rest = rest;
    while let [b' ' | b'\t', tail @ ..] = rest {
        rest = tail;
    }
    Some(rest)
}

#[inline]
fn parse_id(text: &[u8]) -> Option<(u32, &[u8])> {
    const MOST_DIGITS: usize = 9;
    let (mut id, mut length) = (0u32, 0);
    while let Some(digit @ b'0'..=b'9') = text.get(length) {
        id = id.wrapping_mul(10).wrapping_add(u32::from(digit - b'0'));
        length += 1;
    }
    (length <= MOST_DIGITS && id > 0).then(|| (id - 1, &text[length..]))
}
