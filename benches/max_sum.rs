//! Times one Max-Sum iteration at depth 16, with the vector path and with the same code on scalars.
//!
//! The flags keep the compiler from putting vector instructions into the scalar path by itself:
//!
//! `RUSTFLAGS="-C no-vectorize-loops -C no-vectorize-slp" cargo bench -p steinwald-solver --bench max_sum`

use std::time::Instant;

use steinwald_graph::{Edge, Instance};
use steinwald_solver::max_sum::{Messages, Model};

const DIMENSION: u32 = 10;
const DEPTH: usize = 16;
const ITERATIONS: u32 = 300;

fn main() {
    let corners = 1u32 << DIMENSION;
    let edges: Vec<_> = (0..corners)
        .flat_map(|u| (0..DIMENSION).map(move |bit| Edge::new(u, u ^ 1 << bit, f64::from(100 + (u + bit) % 11))))
        .collect();
    let mut cube = Instance::from_edges(corners as usize, &edges);
    (0..corners).filter(|corner| corner.count_ones() % 2 == 0).for_each(|corner| cube.set_prize(corner, 180.0));
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");

    println!("| Model | Scalar, µs | Vector, µs | Ratio |\n|---|---|---|---|");
    for model in [Model::Normal, Model::Flat] {
        let [scalar, vector] = [false, true].map(|vectorised| {
            let mut messages = Messages::new(cube.graph(), model, Some(0), DEPTH, &mut steinwald_solver::random(1));
            let time = |iteration| {
                let began = Instant::now();
                messages.iterate(1e-4 * iteration as f32, vectorised);
                began.elapsed()
            };
            let mut times: Vec<_> = one_thread.install(|| (0..ITERATIONS).map(time).collect());
            times.sort();
            times[times.len() / 2].as_secs_f64() * 1e6
        });
        println!("| {model:?} | {scalar:.0} | {vector:.0} | {:.1} |", scalar / vector);
    }
}
