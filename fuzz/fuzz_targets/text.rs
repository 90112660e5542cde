//! Every text reader: instances in all formats, and solutions.

#![no_main]

use steinwald_formats::solution::read_claim_from;
use steinwald_formats::{ReadOptions, Warnings, read_instance_from};
use steinwald_graph::{Store, verify_forest};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = ReadOptions { keep_rows: true, ..ReadOptions::default() };
    let read = |bytes: &[u8]| read_instance_from(bytes, "input", &options, &mut Warnings::default());
    if let Ok(store) = read(bytes) {
        Store::from_bytes(store.bytes()).expect("what a reader accepts makes a valid store");
    }
    if let Ok(claim) = read_claim_from(bytes, "input") {
        let store = read(b"1,2,1\n2,3,1\n3,1,1\n").expect("a triangle");
        let _ = claim.resolve(&store).map(|tree| verify_forest(store.graph(), &tree));
    }
});
