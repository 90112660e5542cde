//! The one place that opens input: it undoes gzip, byte-order marks, UTF-16 and old line endings.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::events::Event;
use steinwald_graph::Stage;
use steinwald_graph::store::MAGIC;

use super::gzip::Gunzip;
use crate::error::{Flaw, Result, Warnings, quoted};
use crate::foreign::refusal_of_bytes;

pub(crate) const LONGEST_LINE: usize = 1 << 20;
const BLOCK_BYTES: usize = 1 << 20;
pub(crate) const HEAD_BYTES: usize = 1 << 16;

pub(crate) type Stream<'a> = Box<dyn Read + Send + 'a>;

pub(crate) fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// A stream whose progress is shown.
struct Watched<R>(R, Stage);

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| self.1.advance(length))
    }
}

/// Decoded input. Bytes that are not UTF-8 pass through unless an encoding is known.
pub(crate) struct Source<'a> {
    /// The start of the input, for telling formats apart. The stream still yields it.
    pub head: Vec<u8>,
    stream: Stream<'a>,
    /// The start of a line that the last block cut off.
    unfinished: Vec<u8>,
    lines_read: u64,
    carriage_returns_only: bool,
}

/// Whole lines, each ending in a line feed.
pub(crate) struct Block {
    pub first_line: u64,
    pub bytes: Vec<u8>,
}

impl<'a> Source<'a> {
    /// `-` is standard input.
    pub fn open(path: &Path, encoding: Option<&str>) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(Watched(io::stdin(), Stage::begin("reading", None)), encoding);
        }
        let file = File::open(path).map_err(|error| Flaw::whole(format!("cannot open it: {error}")))?;
        let length = file.metadata().ok().filter(|facts| facts.is_file()).map(|facts| facts.len());
        Self::new(Watched(file, Stage::begin("reading", length)), encoding)
    }

    pub fn new(reader: impl Read + Send + 'a, encoding: Option<&str>) -> Result<Self> {
        let (mut head, mut stream) = peek(Box::new(reader))?;
        if head.starts_with(&[0x1f, 0x8b]) {
            (head, stream) = peek(Box::new(Gunzip::new(stream)))?;
        }
        if !head.starts_with(MAGIC) {
            if let Some(refusal) = refusal_of_bytes(&head) {
                return Err(Flaw::whole(refusal));
            }
            if let Some(encoding) = choose_encoding(&head, encoding)? {
                let decoder = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(stream);
                (head, stream) = peek(Box::new(decoder))?;
            }
            if head.starts_with(b"\xef\xbb\xbf") {
                stream.read_exact(&mut [0; 3]).map_err(Flaw::whole)?;
                head.drain(..3);
            }
        }
        let carriage_returns_only = ends_lines_with_carriage_returns(&head);
        if carriage_returns_only {
            to_line_feeds(&mut head);
        }
        Ok(Self { head, stream, unfinished: Vec::new(), lines_read: 0, carriage_returns_only })
    }

    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stream.read_to_end(&mut bytes).map_err(|error| Flaw::whole(format!("cannot read it: {error}")))?;
        Ok(bytes)
    }

    pub fn into_reader(self) -> io::BufReader<Stream<'a>> {
        io::BufReader::new(self.stream)
    }

    pub fn lines_read(&self) -> u64 {
        self.lines_read
    }

    pub fn next_block(&mut self) -> Result<Option<Block>> {
        let first_line = self.lines_read + 1;
        let mut bytes = std::mem::take(&mut self.unfinished);
        bytes.reserve(BLOCK_BYTES + 1);
        let outcome = (&mut self.stream).take(BLOCK_BYTES as u64).read_to_end(&mut bytes);
        if self.carriage_returns_only {
            to_line_feeds(&mut bytes);
        }
        let line_count = |bytes: &[u8]| memchr::memchr_iter(b'\n', bytes).count() as u64;
        let fresh = outcome.map_err(|error| Flaw::at(first_line + line_count(&bytes), read_failure(&error)))?;
        // Only the first line can be longer than a block: it began in the block before.
        if memchr::memchr(b'\n', &bytes).unwrap_or(bytes.len()) >= LONGEST_LINE {
            return Err(Flaw::at(first_line, "the line is longer than the limit of 1 MiB"));
        }
        if bytes.is_empty() {
            return Ok(None);
        }
        if fresh == BLOCK_BYTES {
            self.unfinished = bytes.split_off(memchr::memrchr(b'\n', &bytes).map_or(0, |end| end + 1));
        } else if !bytes.ends_with(b"\n") {
            bytes.push(b'\n');
        }
        self.lines_read += line_count(&bytes);
        Ok(Some(Block { first_line, bytes }))
    }
}

fn read_failure(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "the compressed file is truncated".into(),
        _ => format!("cannot read it: {error}"),
    }
}

fn peek(mut stream: Stream) -> Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    if let Err(error) = (&mut stream).take(HEAD_BYTES as u64).read_to_end(&mut head) {
        let line = (!head.is_empty()).then(|| memchr::memchr_iter(b'\n', &head).count() as u64 + 1);
        return Err(Flaw { line, cause: read_failure(&error) });
    }
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// Such a file may still have line feeds inside quoted cells.
fn ends_lines_with_carriage_returns(head: &[u8]) -> bool {
    if !head.contains(&b'\n') {
        return head.contains(&b'\r');
    }
    let unquoted = || head.split(|&byte| byte == b'"').step_by(2);
    unquoted().any(|part| part.contains(&b'\r')) && !unquoted().any(|part| part.contains(&b'\n'))
}

fn to_line_feeds(bytes: &mut [u8]) {
    bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
}

/// The encoding to decode from, or none where the bytes can be read as they are.
fn choose_encoding(head: &[u8], label: Option<&str>) -> Result<Option<&'static Encoding>> {
    let unknown = |label| Flaw::whole(format!("--encoding {} is not a known encoding", quoted(label)));
    let named = label.map(|label| Encoding::for_label(label.as_bytes()).ok_or_else(|| unknown(label))).transpose()?;
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let unmarked_utf16 = match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 8 && odd > 4 * even => Some(UTF_16LE),
        (even, odd) if even > head.len() / 8 && even > 4 * odd => Some(UTF_16BE),
        _ => None,
    };
    let encoding = Encoding::for_bom(head).map(|(encoding, _)| encoding).or(unmarked_utf16).or(named);
    let encoding = if encoding.is_some() { encoding } else { declared_encoding(head)? };
    Ok(encoding.filter(|&encoding| encoding != encoding_rs::UTF_8))
}

/// What the declaration of an XML document says.
fn declared_encoding(head: &[u8]) -> Result<Option<&'static Encoding>> {
    if !head.starts_with(b"<?xml") {
        return Ok(None);
    }
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(head).read_event() else { return Ok(None) };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(None) };
    let unknown = || Flaw::at(1, format!("the encoding {} is not known; name one with --encoding", quoted(&label)));
    let declared = Encoding::for_label_no_replacement(&label).ok_or_else(unknown)?;
    // A declaration that can be read byte by byte is not in UTF-16, whatever it says, and ASCII is a part of UTF-8.
    let is_ascii = label.to_ascii_lowercase().ends_with(b"ascii");
    Ok(Some(declared.output_encoding()).filter(|_| !is_ascii))
}

/// The lines of a source, one at a time, with their numbers and without their endings.
pub(crate) struct Lines<'a> {
    source: Source<'a>,
    block: Vec<u8>,
    position: usize,
    number: u64,
    /// The first line that was not UTF-8.
    legacy_line: Option<u64>,
    has_reported_legacy: bool,
}

impl<'a> Lines<'a> {
    pub fn new(source: Source<'a>) -> Self {
        Self { source, block: Vec::new(), position: 0, number: 0, legacy_line: None, has_reported_legacy: false }
    }

    /// The number of the last line returned.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// As [`Self::next`], with a line that is not UTF-8 read as windows-1252.
    pub fn next_text(&mut self) -> Result<Option<(u64, String)>> {
        let Some((number, bytes)) = self.next()? else { return Ok(None) };
        if let Ok(text) = std::str::from_utf8(bytes) {
            return Ok(Some((number, text.to_owned())));
        }
        let text = encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
        self.legacy_line.get_or_insert(number);
        Ok(Some((number, text)))
    }

    /// Warns once, if any line so far was not UTF-8.
    pub fn report_legacy_text(&mut self, warnings: &mut Warnings) {
        if let Some(line) = self.legacy_line
            && !std::mem::replace(&mut self.has_reported_legacy, true)
        {
            let cause = "the text is not UTF-8, and is read as windows-1252; name another code page with --encoding";
            warnings.add(Flaw::at(line, cause));
        }
    }

    pub fn next(&mut self) -> Result<Option<(u64, &[u8])>> {
        if self.position == self.block.len() {
            let Some(block) = self.source.next_block()? else { return Ok(None) };
            (self.block, self.position) = (block.bytes, 0);
        }
        let rest = &self.block[self.position..];
        let line = &rest[..memchr::memchr(b'\n', rest).expect("blocks end in a line feed")];
        self.position += line.len() + 1;
        self.number += 1;
        Ok(Some((self.number, line.strip_suffix(b"\r").unwrap_or(line))))
    }
}
