//! From the ids that users write to vertices.

use std::collections::HashMap;

use steinwald_graph::{Store, Vertex};
use unicode_normalization::UnicodeNormalization;

use crate::text::parse_vertex;

pub(crate) enum Ids<'a> {
    Numbered { vertex_count: usize },
    Named(HashMap<&'a str, Vertex>),
}

impl<'a> Ids<'a> {
    pub fn new(vertex_count: usize, names: Option<&'a [String]>) -> Self {
        names.map_or(Self::Numbered { vertex_count }, |names| {
            Self::Named(names.iter().map(String::as_str).zip(0..).collect())
        })
    }

    pub fn of(store: &'a Store) -> Self {
        if store.has_names() {
            Self::Named(store.graph().vertices().filter_map(|vertex| Some((store.name(vertex)?, vertex))).collect())
        } else {
            Self::Numbered { vertex_count: store.graph().vertex_count() }
        }
    }

    pub fn find(&self, id: &str) -> Option<Vertex> {
        match self {
            Self::Numbered { vertex_count } => parse_vertex(id.as_bytes(), *vertex_count).ok(),
            // macOS and Windows store the same accented letter in different ways.
            Self::Named(vertices) => vertices
                .get(id)
                .or_else(|| vertices.get(&*id.nfc().collect::<String>()))
                .or_else(|| vertices.get(&*id.nfd().collect::<String>()))
                .copied(),
        }
    }
}
