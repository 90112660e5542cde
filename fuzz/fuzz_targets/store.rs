//! The graph store, with its checksum made to match so that the checks behind it are reached.

#![no_main]

mod common;

use steinwald_graph::store::rewrite_checksum;
use steinwald_graph::{Edge, Instance, Store};

libfuzzer_sys::fuzz_target!(init: common::stay_on_this_thread(), |bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let mut image = bytes.to_vec();
    rewrite_checksum(&mut image);
    let Ok(store) = Store::from_bytes(&image) else { return };
    let graph = store.graph();
    let edges: Vec<Edge> = graph.edges().collect();
    // The check is right only if building the graph from its edges gives the same arrays.
    assert_eq!(Instance::with_edges(graph, &edges), Instance::copy_of(graph));
    assert_eq!(graph.twins().len(), 2 * edges.len());
    let labels = store.labels();
    assert!(labels.names.as_ref().is_none_or(|names| names.len() == graph.vertex_count()));
    assert!(edges.iter().all(|&edge| store.row(edge).is_some() != labels.rows.is_empty()));
}
