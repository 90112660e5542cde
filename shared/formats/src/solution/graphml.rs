//! Reads a tree from GraphML, as Steinwald writes it and as other tools save it again.

use std::collections::HashMap;

use quick_xml::events::{BytesRef, BytesStart, Event};

use super::GRAPHML_VERSION;
use super::read::{Claim, Labels, check_version};
use crate::error::{Flaw, Result, printable, quoted};
use crate::text::{Source, parse_number};

/// From this version on, a node's id may be an escaped form of the user's, which its label holds.
const FIRST_VERSION_WITH_ESCAPED_IDS: f64 = 2.0;

type Step<T = ()> = std::result::Result<T, String>;

/// An element that is open.
enum Element {
    Graph,
    Node { id: String },
    Data { name: String, text: String },
    Other,
}

#[derive(Default)]
struct Document {
    claim: Claim,
    /// The `attr.name` of each key. Tools choose key ids freely: networkx numbers them.
    key_names: HashMap<String, String>,
    open: Vec<Element>,
    is_closed: bool,
}

pub(super) fn read(source: Source) -> Result<Claim> {
    let bytes = source.into_bytes()?;
    let mut reader = quick_xml::Reader::from_reader(bytes.as_slice());
    reader.config_mut().expand_empty_elements = true;
    parse(&mut reader).map_err(|cause| {
        let before = &bytes[..bytes.len().min(reader.buffer_position() as usize)];
        Flaw::at(memchr::memchr_iter(b'\n', before).count() as u64 + 1, printable(&cause))
    })
}

fn parse(reader: &mut quick_xml::Reader<&[u8]>) -> Step<Claim> {
    let mut document = Document::default();
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(tag) => document.start(&tag)?,
            Event::End(tag) => document.end(tag.local_name().as_ref())?,
            Event::Text(text) => document.add_text(&String::from_utf8_lossy(&text)),
            Event::CData(text) => document.add_text(&String::from_utf8_lossy(&text)),
            Event::GeneralRef(reference) => document.add_text(&resolve(&reference)),
            Event::Eof if document.is_closed => return Ok(Claim { lists_vertices: true, ..document.claim }),
            Event::Eof => return Err("the file ends before </graphml>".into()),
            _ => {}
        }
    }
}

impl Document {
    fn start(&mut self, tag: &BytesStart) -> Step {
        let element = match tag.local_name().as_ref() {
            b"graph" | b"graphml" => Element::Graph,
            b"key" => {
                if let (Ok(id), Ok(name)) = (attribute(tag, "id"), attribute(tag, "attr.name")) {
                    self.key_names.insert(id, name);
                }
                Element::Other
            }
            b"node" => {
                let id = attribute(tag, "id")?;
                self.claim.vertices.push(id.clone());
                Element::Node { id }
            }
            b"edge" => {
                self.claim.edges.push((attribute(tag, "source")?, attribute(tag, "target")?, None));
                Element::Other
            }
            b"data" => {
                let key = attribute(tag, "key")?;
                Element::Data { name: self.key_names.get(&key).cloned().unwrap_or(key), text: String::new() }
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn add_text(&mut self, more: &str) {
        if let Some(Element::Data { text, .. }) = self.open.last_mut() {
            text.push_str(more);
        }
    }

    fn end(&mut self, tag: &[u8]) -> Step {
        self.is_closed |= tag == b"graphml";
        let Some(Element::Data { name, text }) = self.open.pop() else { return Ok(()) };
        if text.is_empty() {
            return Ok(());
        }
        let number = |what| parse_number(text.trim().as_bytes(), what);
        let Labels { of_node, come_first } = &mut self.claim.labels;
        match (self.open.last(), name.as_str()) {
            (Some(Element::Graph), "objective") => self.claim.objective = Some(number("objective")?),
            (Some(Element::Graph), "format_version") => {
                let version = number("version")?;
                check_version(version, GRAPHML_VERSION)?;
                *come_first = version >= FIRST_VERSION_WITH_ESCAPED_IDS;
            }
            (Some(Element::Node { id }), "label") => {
                of_node.insert(id.clone(), text);
            }
            _ => {}
        }
        Ok(())
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Step<String> {
    let found = tag.try_get_attribute(name).ok().flatten();
    let value = found.and_then(|found| Some(found.unescape_value().ok()?.into_owned()));
    value.ok_or_else(|| format!("the element {} has no readable {name} attribute", quoted(tag.name().as_ref())))
}

/// The text that a reference such as `&amp;` stands for. One that XML does not define stays as it is.
fn resolve(reference: &BytesRef) -> String {
    let written = format!("&{};", String::from_utf8_lossy(reference));
    quick_xml::escape::unescape(&written).map_or_else(|_| written.clone(), |text| text.into_owned())
}
