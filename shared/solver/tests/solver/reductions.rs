use rand::RngExt;
use rand::seq::IndexedRandom;
use steinwald_solver::Budget;
use steinwald_solver::bound::{Ascent, dual_ascent};
use steinwald_solver::construct::best_single_vertex;
use steinwald_solver::exact::solve_few_terminals;
use steinwald_solver::reduce::{Kernel, Test};

use crate::cases::*;

#[track_caller]
fn assert_keeps_the_optimum(case: &Case, kernel: &Kernel) {
    let budget = Budget::unlimited();
    assert_close(kernel.offset() + brute_force(kernel.graph()), case.optimum, case.seed);
    let lifted = kernel.lift(&solve_few_terminals(kernel.graph(), &budget).unwrap(), &budget);
    assert_close(value(case.instance.graph(), &lifted), case.optimum, case.seed);
}

#[test]
fn each_reduction_alone_keeps_the_optimum() {
    let mut fired = [0; Test::ALL.len()];
    for case in cases(1200, Shape::default()) {
        for (test, fired) in Test::ALL.into_iter().zip(&mut fired) {
            let mut kernel = Kernel::new(case.instance.graph());
            if kernel.apply(test, &Budget::unlimited()) > 0.0 {
                *fired += 1;
                assert_keeps_the_optimum(&case, &kernel);
            }
        }
    }
    assert!(fired.iter().all(|&count| count > 50), "{fired:?}");
}

#[test]
fn reductions_in_any_order_keep_the_optimum() {
    for mut case in cases(3000, Shape::default()) {
        let order: Vec<_> =
            (0..case.random.random_range(2..9)).map(|_| *Test::ALL.choose(&mut case.random).unwrap()).collect();
        let mut kernel = Kernel::new(case.instance.graph());
        for test in order {
            kernel.apply(test, &Budget::unlimited());
        }
        assert_keeps_the_optimum(&case, &kernel);
    }
}

#[test]
fn reduced_cost_tests_keep_every_tree_below_the_cutoff() {
    let (mut fired, budget) = (0, Budget::unlimited());
    for mut case in cases(3000, Shape::default()) {
        let (first, last) =
            (*Test::ALL.choose(&mut case.random).unwrap(), *Test::ALL.choose(&mut case.random).unwrap());
        let mut kernel = Kernel::new(case.instance.graph());
        if case.seed % 2 == 0 {
            kernel.apply(first, &budget);
        }
        let optimum = case.optimum - kernel.offset();
        if best_single_vertex(kernel.graph()).is_some_and(|single| value(kernel.graph(), &single) < optimum + SLACK) {
            continue;
        }
        let (dual, size) = (
            dual_ascent(kernel.graph(), Ascent { seed: case.seed, ..Ascent::default() }, &budget),
            kernel.graph().size(),
        );
        assert!(
            kernel.apply_dual(&dual, optimum + [1e-6, 0.5, 3.0][case.seed as usize % 3], &budget),
            "seed {}",
            case.seed
        );
        fired += usize::from(kernel.graph().size() < size);
        kernel.apply(last, &budget);
        assert_keeps_the_optimum(&case, &kernel);
    }
    assert!(fired > 300);
}
