//! Reads what a solution file claims, in any format and from any solver.

use std::io::Read;
use std::path::Path;

use quick_xml::events::Event;
use serde::Deserialize;
use serde_json::Value as Json;
use steinwald_graph::{Store, Tree};

use super::{VERSION, escape};
use crate::error::{Flaw, InputError, Result, quoted};
use crate::ids::Ids;
use crate::text::{Lines, Source, display_name, parse_number};

/// A solution as its file states it. Nothing in it has been checked.
#[derive(Debug, Default)]
pub struct Claim {
    pub objective: Option<f64>,
    pub lower_bound: Option<f64>,
    vertices: Vec<String>,
    /// Whether `vertices` is meant to be complete, or only adds to the ends of the edges.
    lists_vertices: bool,
    edges: Vec<(String, String, Option<f64>)>,
}

impl Claim {
    /// The claimed vertices and edges in the graph's terms, or why they are not in it.
    pub fn resolve(&self, store: &Store) -> std::result::Result<Tree, String> {
        let (ids, graph) = (Ids::of(store), store.graph());
        let find = |id: &String| {
            let found = ids.find(id).or_else(|| ids.find(&escape::from_control_pictures(id)));
            found.ok_or_else(|| format!("vertex {} is not in the graph", quoted(id)))
        };
        let mut edges = Vec::with_capacity(self.edges.len());
        for (u, v, claimed) in &self.edges {
            let name = || format!("edge {}-{}", quoted(u), quoted(v));
            let edge =
                graph.edge_between(find(u)?, find(v)?).ok_or_else(|| format!("{} is not in the graph", name()))?;
            if let Some(claimed) = claimed.filter(|&claimed| !Self::agrees(claimed, edge.cost)) {
                return Err(format!("{} costs {}, not {claimed}", name(), edge.cost));
            }
            edges.push(edge);
        }
        let mut tree = if self.lists_vertices { Tree { vertices: Vec::new(), edges } } else { Tree::from_edges(edges) };
        for id in &self.vertices {
            tree.vertices.push(find(id)?);
        }
        if tree.vertices.is_empty() && !self.lists_vertices {
            tree.vertices.extend(graph.compulsory_vertices().next());
        }
        tree.vertices.sort_unstable();
        tree.vertices.dedup();
        Ok(tree)
    }

    /// Other solvers print about six decimals.
    pub fn agrees(claimed: f64, actual: f64) -> bool {
        (claimed - actual).abs() <= 1e-6 + 1e-9 * actual.abs()
    }
}

pub fn read_claim(path: &Path) -> std::result::Result<Claim, InputError> {
    Source::open(path, None).and_then(read).map_err(|flaw| flaw.in_file(&display_name(path)))
}

pub fn read_claim_from(reader: impl Read + Send, name: &str) -> std::result::Result<Claim, InputError> {
    Source::new(reader, None).and_then(read).map_err(|flaw| flaw.in_file(name))
}

fn read(source: Source) -> Result<Claim> {
    let head = source.head.trim_ascii_start().to_ascii_lowercase();
    match head.first() {
        Some(b'{') => read_json(source),
        Some(b'<') => read_graphml(source),
        _ if head.starts_with(b"value") => read_pace(source),
        _ if head.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"section ")) => read_dimacs(source),
        _ if head.starts_with(b"source") || head.starts_with(b"\"source\"") => read_csv(source),
        _ => Err(Flaw::at(1, "this is not a solution in JSON, DIMACS, PACE, CSV or GraphML")),
    }
}

fn check_version(version: f64) -> std::result::Result<(), String> {
    if version <= f64::from(VERSION) {
        return Ok(());
    }
    Err(format!(
        "the solution has format version {version}, and this release reads version {VERSION}; upgrade Steinwald"
    ))
}

fn read_json(source: Source) -> Result<Claim> {
    #[derive(Deserialize)]
    struct File {
        format_version: Option<f64>,
        objective: Option<f64>,
        lower_bound: Option<f64>,
        vertices: Option<Vec<Json>>,
        edges: Vec<Vec<Json>>,
    }
    let file: File = serde_json::from_reader(source.into_reader())
        .map_err(|error| Flaw::at(error.line() as u64, crate::printable(&error.to_string())))?;
    check_version(file.format_version.unwrap_or(1.0)).map_err(Flaw::whole)?;
    let id = |value: &Json| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let edges = file.edges.iter().enumerate().map(|(index, edge)| match &edge[..] {
        [u, v] => Ok((id(u), id(v), None)),
        [u, v, Json::Number(cost)] => Ok((id(u), id(v), cost.as_f64())),
        _ => Err(Flaw::whole(format!("edge number {} is not [u, v] or [u, v, cost]", index + 1))),
    });
    Ok(Claim {
        objective: file.objective,
        lower_bound: file.lower_bound,
        lists_vertices: file.vertices.is_some(),
        vertices: file.vertices.iter().flatten().map(id).collect(),
        edges: edges.collect::<Result<_>>()?,
    })
}

/// Returns the number of the last line.
fn for_each_line(source: Source, mut read: impl FnMut(&[String]) -> std::result::Result<(), String>) -> Result<u64> {
    let mut lines = Lines::new(source);
    while let Some((number, line)) = lines.next()? {
        let text = String::from_utf8_lossy(line);
        // Other solvers' comments may hold quotes that are not JSON strings.
        let words = escape::from_words(&text).unwrap_or_else(|| text.split_whitespace().map(str::to_owned).collect());
        if !words.is_empty() {
            read(&words).map_err(|cause| Flaw::at(number, cause))?;
        }
    }
    Ok(lines.number())
}

fn read_pace(source: Source) -> Result<Claim> {
    let mut claim = Claim::default();
    for_each_line(source, |words| {
        match (claim.objective, words) {
            (None, [_, value]) => claim.objective = Some(parse_number(value.as_bytes(), "value")?),
            (Some(_), [u, v]) => claim.edges.push((u.clone(), v.clone(), None)),
            (Some(_), [vertex]) => claim.vertices.push(vertex.clone()),
            _ => return Err("a PACE solution is `VALUE x` and then two vertices a line".into()),
        }
        Ok(())
    })?;
    Ok(claim)
}

fn read_dimacs(source: Source) -> Result<Claim> {
    let mut claim = Claim::default();
    let (mut vertex_count, mut edge_count) = (None, None);
    let last_line = for_each_line(source, |words| {
        let number = |word: &String| parse_number(word.as_bytes(), "value");
        match (words[0].to_ascii_lowercase().as_str(), &words[1..]) {
            ("v", [vertex]) => claim.vertices.push(vertex.clone()),
            ("e", [u, v]) => claim.edges.push((u.clone(), v.clone(), None)),
            ("e", [u, v, cost]) => claim.edges.push((u.clone(), v.clone(), Some(number(cost)?))),
            ("v" | "e", _) => return Err("a V line holds one vertex, and an E line two".into()),
            ("primal", [value]) => claim.objective = Some(number(value)?),
            ("dual", [value]) => claim.lower_bound = Some(number(value)?),
            ("formatversion", [value]) => check_version(number(value)?)?,
            ("vertices", [count]) => vertex_count = Some(number(count)?),
            ("edges", [count]) => edge_count = Some(number(count)?),
            _ => {}
        }
        Ok(())
    })?;
    if vertex_count != Some(claim.vertices.len() as f64) || edge_count.unwrap_or(0.0) != claim.edges.len() as f64 {
        return Err(Flaw::at(last_line, "wrong count: the V and E lines do not match the Vertices and Edges lines"));
    }
    Ok(Claim { lists_vertices: true, ..claim })
}

fn read_csv(source: Source) -> Result<Claim> {
    // A spreadsheet may have saved the file again with another delimiter.
    let delimiter = source.head.iter().copied().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let mut claim = Claim::default();
    for record in
        csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(source.into_reader()).into_records()
    {
        let record = record
            .map_err(|error| Flaw { line: error.position().map(csv::Position::line), cause: error.to_string() })?;
        // It may also have rounded the costs, so they are not held against the file.
        match [0, 1].map(|column| escape::from_spreadsheet(record.get(column).unwrap_or_default()).to_owned()) {
            [u, v] if v.is_empty() => claim.vertices.extend((!u.is_empty()).then_some(u)),
            [u, v] => claim.edges.push((u, v, None)),
        }
    }
    Ok(claim)
}

fn read_graphml(source: Source) -> Result<Claim> {
    let bytes = source.into_bytes()?;
    let mut reader = quick_xml::Reader::from_reader(bytes.as_slice());
    let (mut claim, mut data_key, mut closed) = (Claim { lists_vertices: true, ..Claim::default() }, None, false);
    let mut step = |reader: &mut quick_xml::Reader<&[u8]>| -> std::result::Result<bool, String> {
        match reader.read_event().map_err(|error| crate::printable(&error.to_string()))? {
            Event::Start(tag) | Event::Empty(tag) => {
                let attribute = |name: &str| {
                    let value = tag
                        .try_get_attribute(name)
                        .ok()
                        .flatten()
                        .and_then(|found| Some(found.unescape_value().ok()?.into_owned()));
                    value.ok_or_else(|| format!("an element has no readable {name} attribute"))
                };
                match tag.local_name().as_ref() {
                    b"node" => claim.vertices.push(attribute("id")?),
                    b"edge" => claim.edges.push((attribute("source")?, attribute("target")?, None)),
                    b"data" => data_key = Some(attribute("key")?),
                    _ => {}
                }
            }
            Event::Text(text) => match data_key.take().as_deref() {
                Some("objective") => claim.objective = Some(parse_number(text.trim_ascii(), "objective")?),
                Some("format_version") => check_version(parse_number(text.trim_ascii(), "version")?)?,
                _ => {}
            },
            Event::End(tag) => closed |= tag.local_name().as_ref() == b"graphml",
            Event::Eof if closed => return Ok(false),
            Event::Eof => return Err("the file ends before </graphml>".into()),
            _ => {}
        }
        Ok(true)
    };
    loop {
        match step(&mut reader) {
            Ok(true) => {}
            Ok(false) => return Ok(claim),
            Err(cause) => {
                let before = &bytes[..bytes.len().min(reader.buffer_position() as usize)];
                return Err(Flaw::at(memchr::memchr_iter(b'\n', before).count() as u64 + 1, cause));
            }
        }
    }
}
