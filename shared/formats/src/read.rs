//! Reads an instance in any format, with the vertex data that goes with it.

use std::io::Read;
use std::path::{Path, PathBuf};

use steinwald_graph::store::MAGIC;
use steinwald_graph::{Instance, Labels, Store};

use crate::draft::{into_store, set_prizes};
use crate::error::{Flaw, InputError, Result, Warnings, quoted};
use crate::ids::Ids;
use crate::table::{self, Columns, DecimalMark};
use crate::text::{Source, check_prize, display_name};
use crate::{detect, orlib, road, stp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Stp,
    Road,
    OrLibrary,
    Table,
}

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Detected from the content unless given.
    pub format: Option<Format>,
    pub prizes: Option<PathBuf>,
    pub terminals: Option<PathBuf>,
    pub root: Option<String>,
    pub prize_scale: Option<f64>,
    pub encoding: Option<String>,
    pub decimal_mark: Option<DecimalMark>,
    pub columns: Columns,
    /// Remember each edge's line, at 8 bytes an edge. Tables always do.
    pub keep_rows: bool,
}

impl ReadOptions {
    fn changes_vertices(&self) -> bool {
        self.prizes.is_some() || self.terminals.is_some() || self.root.is_some() || self.prize_scale.is_some()
    }
}

type Loaded = std::result::Result<Store, InputError>;

/// `-` is standard input.
pub fn read_instance(path: &Path, options: &ReadOptions, warnings: &mut Warnings) -> Loaded {
    let name = display_name(path);
    if is_store_file(path) {
        let store = Store::open(path).map_err(|error| Flaw::whole(error).in_file(&name))?;
        return amend_store(store, &name, options, warnings);
    }
    let source = Source::open(path, options.encoding.as_deref()).map_err(|flaw| flaw.in_file(&name))?;
    read_source(source, &name, options, warnings)
}

pub fn read_instance_from(
    reader: impl Read + Send,
    name: &str,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Loaded {
    let source = Source::new(reader, options.encoding.as_deref()).map_err(|flaw| flaw.in_file(name))?;
    read_source(source, name, options, warnings)
}

/// Only a regular file can be mapped, and only it can be peeked at without losing bytes.
fn is_store_file(path: &Path) -> bool {
    let mut magic = [0; MAGIC.len()];
    let peeked = path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok();
    peeked && &magic == MAGIC
}

fn read_source(source: Source, name: &str, options: &ReadOptions, warnings: &mut Warnings) -> Loaded {
    if source.head.starts_with(MAGIC) {
        let store = source.into_bytes().and_then(|bytes| Store::from_bytes(&bytes).map_err(Flaw::whole));
        return amend_store(store.map_err(|flaw| flaw.in_file(name))?, name, options, warnings);
    }
    warnings.enter(name);
    let (instance, labels) = read_text(source, options, warnings).map_err(|flaw| flaw.in_file(name))?;
    amend(instance, labels, name, options, warnings)
}

fn read_text(source: Source, options: &ReadOptions, warnings: &mut Warnings) -> Result<(Instance, Labels)> {
    if source.head.trim_ascii().is_empty() && source.head.len() < 1 << 15 {
        return Err(Flaw::at(1, "the file is empty"));
    }
    if let Some(position) = memchr::memchr(0, &source.head) {
        let line = memchr::memchr_iter(b'\n', &source.head[..position]).count() as u64 + 1;
        return Err(Flaw::at(line, "there is a NUL byte: the file is not plain text, and not an intact graph store"));
    }
    let format = options.format.unwrap_or_else(|| detect::detect(&source.head));
    let draft = match format {
        Format::Stp => stp::read(source, warnings)?,
        Format::Road => road::read(source, warnings)?,
        Format::OrLibrary => orlib::read(source)?,
        Format::Table => table::read_edges(source, options, warnings)?,
    };
    Ok(draft.build(options.keep_rows || format == Format::Table, warnings))
}

fn amend_store(store: Store, name: &str, options: &ReadOptions, warnings: &mut Warnings) -> Loaded {
    if !options.changes_vertices() {
        return Ok(store);
    }
    amend(Instance::copy_of(store.graph()), store.labels(), name, options, warnings)
}

fn amend(mut instance: Instance, labels: Labels, name: &str, options: &ReadOptions, warnings: &mut Warnings) -> Loaded {
    if options.changes_vertices() {
        let ids = Ids::new(instance.graph().vertex_count(), labels.names.as_deref());
        let open = |path: &Path| Source::open(path, options.encoding.as_deref());
        if let Some(path) = &options.prizes {
            warnings.enter(&display_name(path));
            let prizes = open(path).and_then(|source| table::read_prizes(source, &ids, options, warnings));
            set_prizes(&mut instance, &prizes.map_err(|flaw| flaw.in_file(&display_name(path)))?, warnings);
        }
        if let Some(path) = &options.terminals {
            warnings.enter(&display_name(path));
            let terminals = open(path).and_then(|source| table::read_terminals(source, &ids, options, warnings));
            for vertex in terminals.map_err(|flaw| flaw.in_file(&display_name(path)))? {
                instance.set_compulsory(vertex);
            }
        }
        if let Some(root) = &options.root {
            let unknown =
                || Flaw::whole(format!("the root {} is not a vertex of this graph", quoted(root))).in_file(name);
            instance.set_compulsory(ids.find(root).ok_or_else(unknown)?);
        }
        if let Some(scale) = options.prize_scale {
            for vertex in instance.graph().vertices() {
                let scaled = check_prize(scale * instance.graph().prize(vertex));
                instance.set_prize(
                    vertex,
                    scaled.map_err(|cause| Flaw::whole(format!("after --prize-scale, {cause}")).in_file(name))?,
                );
            }
        }
    }
    into_store(instance, labels).map_err(|flaw| flaw.in_file(name))
}
