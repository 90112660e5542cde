//! Reads a tree from JSON, one vertex or edge at a time.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value as Json;
use steinwald_graph::NameList;

use super::VERSION;
use super::claim::{Claim, ClaimedEdges};
use super::read::check_version;
use crate::error::{Flaw, Result};
use crate::text::Source;

#[derive(Deserialize)]
struct File {
    format_version: Option<f64>,
    objective: Option<f64>,
    lower_bound: Option<f64>,
    vertices: Option<Streamed<NameList>>,
    edges: Streamed<Edges>,
}

pub(super) fn read(source: Source) -> Result<Claim> {
    let file: File = serde_json::from_reader(source.into_reader())
        .map_err(|error| Flaw::at(error.line() as u64, crate::printable(&error.to_string())))?;
    check_version(file.format_version.unwrap_or(1.0), VERSION).map_err(Flaw::whole)?;
    let Streamed(Edges { sound, first_unsound }) = file.edges;
    if let Some(number) = first_unsound {
        return Err(Flaw::whole(format!("edge number {number} is not [u, v] or [u, v, cost]")));
    }
    Ok(Claim {
        objective: file.objective,
        lower_bound: file.lower_bound,
        lists_vertices: file.vertices.is_some(),
        vertices: file.vertices.map(|Streamed(vertices)| vertices).unwrap_or_default(),
        edges: sound,
        ..Claim::default()
    })
}

fn id(value: &Json) -> Cow<'_, str> {
    value.as_str().map_or_else(|| value.to_string().into(), Cow::from)
}

/// A list that keeps the items of a JSON array in a form of its own.
trait List: Default {
    type Item: for<'de> Deserialize<'de>;

    fn take(&mut self, item: Self::Item);
}

impl List for NameList {
    type Item = Json;

    fn take(&mut self, vertex: Json) {
        self.push(&id(&vertex));
    }
}

/// An edge of another shape is reported last, as a later format version would explain it.
#[derive(Default)]
struct Edges {
    sound: ClaimedEdges,
    first_unsound: Option<usize>,
}

impl List for Edges {
    type Item = Vec<Json>;

    fn take(&mut self, edge: Vec<Json>) {
        match &edge[..] {
            [u, v] => self.sound.push(&id(u), &id(v), None),
            [u, v, Json::Number(cost)] => self.sound.push(&id(u), &id(v), cost.as_f64()),
            _ => self.first_unsound = self.first_unsound.or(Some(self.sound.count() + 1)),
        }
    }
}

struct Streamed<L>(L);

impl<'de, L: List> Deserialize<'de> for Streamed<L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_seq(Filler(PhantomData)).map(Self)
    }
}

struct Filler<L>(PhantomData<L>);

impl<'de, L: List> Visitor<'de> for Filler<L> {
    type Value = L;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<L, A::Error> {
        let mut list = L::default();
        while let Some(item) = items.next_element()? {
            list.take(item);
        }
        Ok(list)
    }
}
