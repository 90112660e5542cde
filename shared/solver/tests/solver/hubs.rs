//! Shapes that invite quadratic work. The tests count work, so that they do not depend on the machine.

use steinwald_graph::{Graph, Instance, Vertex};
use steinwald_solver::construct::{mst_pcst, pd, sph};
use steinwald_solver::improve::{anneal, vnd};
use steinwald_solver::{Budget, Scored, random};

use crate::cases::value;
use crate::shapes::{build, path, tree_of};

const COUNT: Vertex = 4000;
/// Quadratic work on these shapes is a thousand passes or more.
const MOST_PASSES: u64 = 150;

#[track_caller]
fn assert_near_linear(graph: Graph, budget: &Budget) {
    assert!(budget.spent() <= MOST_PASSES * graph.size(), "{} passes", budget.spent() / graph.size());
}

fn terminal_path() -> Vec<(Vertex, Vertex, f64)> {
    path(0..COUNT, f64::from(4 * COUNT))
}

/// The hub is the vertex `COUNT`. Each terminal of the path is a little nearer to it than the one before.
fn spokes() -> Vec<(Vertex, Vertex, f64)> {
    (0..COUNT).map(|terminal| (terminal, COUNT, f64::from(3 * COUNT - terminal))).collect()
}

fn hub_graph() -> Instance {
    build(&[terminal_path(), spokes()].concat(), 0..COUNT)
}

#[test]
fn shortest_path_heuristics_do_not_search_a_hub_again_for_every_terminal() {
    // Here the hub has few arcs of its own, and leads to a long dead end.
    let feeders: Vec<_> =
        (0..COUNT).map(|terminal| (terminal, COUNT + terminal, f64::from(3 * COUNT - terminal))).collect();
    let comb = build(&[terminal_path(), feeders, path(COUNT..2 * COUNT, 0.0)].concat(), 0..COUNT);
    for instance in [hub_graph(), comb] {
        let graph = instance.graph();
        for method in [pd, |graph: Graph, budget: &Budget| sph(graph, None, budget)] {
            let budget = Budget::unlimited();
            let tree = method(graph, &budget).unwrap();
            assert!(value(graph, &tree) <= tree_of(graph, &terminal_path()).objective);
            assert_near_linear(graph, &budget);
        }
    }
}

#[test]
fn annealing_keeps_to_its_budget_round_a_hub() {
    const WORK: u64 = 1_000_000;
    let instance = hub_graph();
    let graph = instance.graph();
    for start in [terminal_path(), spokes()] {
        let budget = Budget::unlimited().within(WORK);
        anneal(graph, &tree_of(graph, &start), 0.2, &mut random(1), &budget);
        assert!(budget.spent() < 2 * WORK, "{}", budget.spent());
    }
}

#[test]
fn local_search_inserts_a_hub_in_a_few_passes() {
    let instance = hub_graph();
    let graph = instance.graph();
    let budget = Budget::unlimited();
    assert_eq!(vnd(graph, tree_of(graph, &terminal_path()), &budget).objective, tree_of(graph, &spokes()).objective);
    assert_near_linear(graph, &budget);
}

#[test]
fn key_paths_that_all_want_one_long_detour_do_not_each_trace_it() {
    let start = terminal_path();
    let detour = path([0].into_iter().chain(COUNT..2 * COUNT).chain([COUNT - 1]), 1.0);
    let instance = build(&[start.clone(), detour].concat(), 0..COUNT);
    let graph = instance.graph();
    let budget = Budget::unlimited();
    let start = tree_of(graph, &start);
    let expected = start.objective - f64::from(4 * COUNT) + f64::from(COUNT + 1);
    assert_eq!(vnd(graph, start, &budget).objective, expected);
    assert_near_linear(graph, &budget);
}

#[test]
fn insertions_that_all_strand_one_long_path_do_not_each_trim_it() {
    let dear = f64::from(10 * COUNT);
    let start = [vec![(0, 1, dear)], path(1..COUNT, 1.0)].concat();
    let bypasses = (COUNT..2 * COUNT).flat_map(|vertex| [(0, vertex, dear - 1.0), (vertex, COUNT - 1, dear - 1.0)]);
    let instance = build(&[start.clone(), bypasses.collect()].concat(), [0, COUNT - 1]);
    let graph = instance.graph();
    let budget = Budget::unlimited();
    let start = tree_of(graph, &start);
    assert_eq!(vnd(graph, start.clone(), &budget).objective, start.objective);
    assert_near_linear(graph, &budget);
}

#[test]
fn mst_pcst_prunes_a_hub_leaf_by_leaf() {
    let mut instance = build(&spokes(), []);
    for terminal in 0..COUNT {
        instance.set_prize(terminal, f64::from(1 + terminal));
    }
    let graph = instance.graph();
    let budget = Budget::unlimited();
    assert_eq!(Scored::new(graph, mst_pcst(graph, &budget).unwrap()).tree.vertices, [COUNT - 1]);
    assert_near_linear(graph, &budget);
}
