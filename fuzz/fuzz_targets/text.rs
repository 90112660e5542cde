//! Every text reader: instances in all formats, prize and terminal tables, and solutions.

#![no_main]

mod common;

use std::io::Write;
use std::sync::LazyLock;

use steinwald_formats::solution::read_claim_from;
use steinwald_formats::{ReadOptions, Warnings, read_instance_from, write_stp};
use steinwald_graph::{Store, verify_forest};

/// An input that starts with one of these is a table of vertex data for the triangle.
const PRIZES: &[u8] = b"PRIZES\n";
const TERMINALS: &[u8] = b"TERMINALS\n";
/// It has coordinates, so that the vertex data may also be points.
const TRIANGLE: &[u8] = b"SECTION Graph\nNodes 3\nEdges 3\nE 1 2 1\nE 2 3 1\nE 3 1 1\nEND\n\
    SECTION Coordinates\nDD 1 0 0\nDD 2 0 1\nDD 3 1 0\nEND\nEOF\n";

libfuzzer_sys::fuzz_target!(init: common::stay_on_this_thread(), |bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let usual = ReadOptions { keep_rows: true, ..ReadOptions::default() };
    if let Some(table) = bytes.strip_prefix(PRIZES) {
        let file = saved(table);
        check_instance(TRIANGLE, &ReadOptions { prizes: vec![file.path().into()], ..usual });
    } else if let Some(table) = bytes.strip_prefix(TERMINALS) {
        let file = saved(table);
        check_instance(TRIANGLE, &ReadOptions { terminals: vec![file.path().into()], ..usual });
    } else {
        check_instance(bytes, &usual);
        check_solution(bytes);
    }
}

fn saved(bytes: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("room for it");
    file
}

fn read(bytes: &[u8], options: &ReadOptions) -> Option<Store> {
    read_instance_from(bytes, "input", options, &mut Warnings::default()).ok()
}

fn check_instance(bytes: &[u8], options: &ReadOptions) {
    let Some(store) = read(bytes, options) else { return };
    Store::from_bytes(&store.image().to_vec()).expect("what a reader accepts makes a valid store");
    // STP has no names for groups, and knows a graph to be directed only by its arcs.
    if !store.rules().groups.is_empty() || store.rules().is_directed() {
        return;
    }
    let mut text = Vec::new();
    write_stp(&mut text, &store, "input").expect("memory takes any write");
    // A store may hold larger values, and more unused vertices, than text may.
    if let Some(copy) = read(&text, &ReadOptions::default()) {
        assert_eq!(copy.problem_hash(), store.problem_hash());
    }
}

fn check_solution(bytes: &[u8]) {
    static GRAPH: LazyLock<Store> = LazyLock::new(|| read(TRIANGLE, &ReadOptions::default()).expect("a triangle"));
    if let Ok(claim) = read_claim_from(bytes, "input")
        && let Ok(tree) = claim.resolve(&GRAPH)
    {
        let _ = verify_forest(GRAPH.graph(), &tree);
    }
}
