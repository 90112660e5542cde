//! Plans fibre for a grid of streets, watches the search, and stops it once the gap is below 1%.
//!
//! Run it with `cargo run --release --example fibre`.

use std::time::Duration;

use steinwald::{Cancel, InstanceBuilder, Options};

fn main() -> Result<(), steinwald::Error> {
    const SIDE: u32 = 120;
    let corner = |x: u32, y: u32| format!("{x}/{y}");
    let mut town = InstanceBuilder::new();
    for (x, y) in (0..SIDE).flat_map(|x| (0..SIDE).map(move |y| (x, y))) {
        town.edge(corner(x, y), corner(x + 1, y), f64::from(20 + (x * x + 7 * y) % 61));
        town.edge(corner(x, y), corner(x, y + 1), f64::from(20 + (5 * x + y * y) % 53));
        if (3 * x * x + 11 * y + x * y) % 17 == 0 {
            town.prize(corner(x, y), f64::from(60 + (x + 13 * y) % 200));
        }
    }
    let instance = town.compulsory(corner(SIDE / 2, SIDE / 2)).build()?;

    let cancel = Cancel::new();
    let options = Options::new().time_limit(Duration::from_secs(10)).cancel_with(&cancel);
    let solution = steinwald::solve_with_progress(&instance, &options, |progress| {
        println!("{:5.2} s  {:18} {:?}", progress.elapsed.as_secs_f64(), progress.phase, progress.objective);
        if progress.objective.zip(progress.lower_bound).is_some_and(|(objective, bound)| objective < 1.01 * bound) {
            cancel.cancel();
        }
    })?;
    println!(
        "dig {} streets for {}, and forgo {} in revenue",
        solution.edges().len(),
        solution.edge_cost(),
        solution.missed_prize()
    );
    Ok(())
}
