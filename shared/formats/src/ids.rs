//! From the ids that users write to vertices.

use foldhash::HashMap;
use steinwald_graph::{NameList, Store, Vertex};
use unicode_normalization::UnicodeNormalization;

use crate::error::quoted;
use crate::name_index::NameIndex;
use crate::names::fold;
use crate::text::parse_vertex;

pub(crate) enum Ids<'a> {
    Numbered {
        vertex_count: usize,
    },
    /// The positions in an array.
    FromZero {
        vertex_count: usize,
    },
    Named(&'a NameList, NameIndex),
}

impl<'a> Ids<'a> {
    /// Those of a graph with no vertices.
    pub const NONE: Self = Self::Numbered { vertex_count: 0 };

    pub fn count(&self) -> usize {
        match self {
            Self::Numbered { vertex_count } | Self::FromZero { vertex_count } => *vertex_count,
            Self::Named(names, _) => names.len(),
        }
    }

    pub fn new(vertex_count: usize, names: Option<&'a NameList>) -> Self {
        names.map_or(Self::Numbered { vertex_count }, |names| Self::Named(names, NameIndex::of(names)))
    }

    pub fn of(store: &'a Store) -> Self {
        let vertex_count = store.graph().vertex_count();
        match &store.labels().names {
            None if store.number(0) == 0 => Self::FromZero { vertex_count },
            names => Self::new(vertex_count, names.as_ref()),
        }
    }

    pub fn find(&self, id: &str) -> Option<Vertex> {
        match self {
            Self::Numbered { vertex_count } => parse_vertex(id.as_bytes(), *vertex_count).ok(),
            Self::FromZero { vertex_count } => id.parse().ok().filter(|&vertex| (vertex as usize) < *vertex_count),
            // macOS and Windows store the same accented letter in different ways.
            Self::Named(names, index) => index
                .find(names, id)
                .or_else(|| index.find(names, &id.nfc().collect::<String>()))
                .or_else(|| index.find(names, &id.nfd().collect::<String>())),
        }
    }
}

/// The ids of a file that the graph lacks.
#[derive(Default)]
pub(crate) struct Unknown {
    pub count: usize,
    pub first_line: Option<u64>,
    kept: Vec<String>,
}

impl Unknown {
    /// With more, the file is for another graph, and a longer list would only hide the rest of the message.
    pub const MOST_KEPT: usize = 1000;

    pub fn add(&mut self, id: &str, line: u64) {
        self.count += 1;
        self.first_line.get_or_insert(line);
        if self.kept.len() < Self::MOST_KEPT {
            self.kept.push(id.to_owned());
        }
    }

    /// Up to `most` of them, each with any id of the graph that differs from it only in case or number format.
    pub fn list(&self, ids: &Ids, most: usize) -> String {
        let shown = &self.kept[..self.kept.len().min(most)];
        let mut lookalikes: HashMap<_, Option<&str>> = shown.iter().map(|id| (fold(id), None)).collect();
        if let (Ids::Named(names, _), false) = (ids, shown.is_empty()) {
            for name in names.iter() {
                if let Some(lookalike) = lookalikes.get_mut(&*fold(name)) {
                    *lookalike = Some(lookalike.map_or(name, |other| other.min(name)));
                }
            }
        }
        let describe = |id: &String| {
            let folded = fold(id);
            let lookalike = lookalikes[&*folded].or(ids.find(&folded).map(|_| &*folded));
            quoted(id) + &lookalike.map_or(String::new(), |name| format!(" (the graph has {})", quoted(name)))
        };
        let more = self.count - shown.len();
        let tail = if more > 0 { format!(" and {more} more") } else { String::new() };
        shown.iter().map(describe).collect::<Vec<_>>().join(", ") + &tail
    }
}
