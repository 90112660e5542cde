//! What the targets share.

/// Keeps parallel code on the fuzzer's thread. Handing a tiny input to another thread takes far longer than reading
/// it, and makes the coverage differ from run to run.
pub fn stay_on_this_thread() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("nothing has used the pool yet");
}
