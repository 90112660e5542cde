//! Brings what the next batch of events will need into the cache.
//!
//! An event follows a chain of pointers, from a vertex to an arc to its head to their leaders. Each loop here
//! takes one step of that chain for the whole batch, so that the misses overlap. Nothing is changed.

use std::hint::black_box;

use steinwald_graph::Vertex;

use super::clusters::DORMANT;
use super::{Event, Growth};
use crate::structures::MonotoneQueue;

#[derive(Default)]
pub(super) struct Buffers {
    arcs: Vec<usize>,
    vertices: Vec<Vertex>,
}

impl Growth<'_> {
    #[inline]
    pub(super) fn preview(&mut self) {
        let events = self.queue.preview();
        if events.is_empty() {
            return;
        }
        let (graph, clusters, Buffers { arcs, vertices }) = (self.graph, &self.clusters, &mut self.previewed);
        for &(_, event) in events {
            match event {
                Event::NextEdge(vertex) => {
                    arcs.push(graph.arcs(vertex).start + clusters[vertex].cursor as usize);
                    vertices.push(vertex);
                }
                Event::Part { split, .. } => {
                    let edge = self.splits[split as usize].edge;
                    vertices.extend([edge.u, edge.v]);
                }
                Event::Wake { leader: vertex, .. } | Event::Expire(vertex) => vertices.push(vertex),
            }
        }
        for arc in arcs.drain(..) {
            let next = (arc + 1).min(graph.arc_count() - 1);
            black_box((graph.cost(arc), graph.cost(next)));
            vertices.extend([graph.head(arc), graph.head(next)]);
        }
        for &vertex in vertices.iter() {
            black_box(clusters[vertex].cursor);
        }
        for vertex in vertices.iter_mut() {
            if clusters[*vertex].cursor == DORMANT {
                arcs.push(graph.arcs(*vertex).start);
            }
            *vertex = clusters.parent(*vertex);
            black_box(clusters[*vertex].cursor);
        }
        for vertex in vertices.drain(..) {
            black_box(clusters[clusters.parent(vertex)].cursor);
        }
        for arc in arcs.drain(..) {
            black_box((graph.head(arc), graph.cost(arc)));
        }
    }
}
