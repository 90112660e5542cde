//! The graph store, with its checksum made to match so that the checks behind it are reached.

#![no_main]

use steinwald_graph::Store;
use steinwald_graph::store::rewrite_checksum;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut image = bytes.to_vec();
    rewrite_checksum(&mut image);
    if let Ok(store) = Store::from_bytes(&image) {
        assert_eq!(store.graph().twins().len(), 2 * store.graph().edges().count());
        assert!(store.labels().names.is_none_or(|names| names.len() == store.graph().vertex_count()));
    }
});
