//! The decoders of tasks and of reports.

#![no_main]

use steinwald_proto::{KeptTiles, SentTiles, decode_report, decode_task, encode_task};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let report = decode_report(bytes);
    let Ok(received) = decode_task(bytes, &mut KeptTiles::new(1 << 20)) else { return };
    let _ = (received.time_limit(), received.shared_graph());
    if let Ok(task) = received.complete(None) {
        let encoded = encode_task(&task, None, &mut SentTiles::default());
        let again = decode_task(&encoded, &mut KeptTiles::default())
            .and_then(|received| received.complete(None))
            .expect("a valid task stays valid");
        assert_eq!(encode_task(&again, None, &mut SentTiles::default()), encoded);
        if let Ok(Ok(outcome)) = report {
            let _ = task.check(&outcome);
        }
    }
});
