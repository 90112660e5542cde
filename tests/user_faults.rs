//! The cases that users report as faults in other tools.

use serde_json::{Value, json};

use crate::harness::{Folder, stp};

const METHODS: [&str; 4] = ["auto", "fgw", "exact", "branch-and-cut"];

fn solve_with_each(vertex_count: u32, edges: &[(u32, u32, f64)], terminals: &[&str]) -> [Value; 4] {
    let terminals: Vec<_> = terminals.iter().map(ToString::to_string).collect();
    let folder = Folder::with(&[("case.stp", &stp(vertex_count, edges, &terminals))]);
    METHODS.map(|name| folder.run(&format!("solve case.stp --algorithm {name}")).json())
}

#[track_caller]
fn expect(results: [Value; 4], objective: f64, vertices: Value) {
    for result in results {
        assert_eq!((&result["objective"], &result["vertices"]), (&json!(objective), &vertices));
    }
}

#[test]
fn an_isolated_vertex_is_left_out_or_chosen_alone() {
    expect(solve_with_each(3, &[(1, 2, 1.0)], &["TP 1 5", "TP 2 5", "TP 3 4"]), 5.0, json!([1, 2]));
    expect(solve_with_each(3, &[(1, 2, 1.0)], &["TP 1 5", "TP 2 5", "TP 3 40"]), 10.0, json!([3]));
}

#[test]
fn one_terminal_is_a_tree_by_itself() {
    expect(solve_with_each(3, &[(1, 2, 1.0), (2, 3, 1.0)], &["T 2"]), 0.0, json!([2]));
}

#[test]
fn terminals_in_two_components_are_named_by_their_own_ids() {
    let folder = Folder::with(&[("edges.csv", "from,to,cost\n007,7,1\nnan,NA,1\n"), ("terminals.txt", "007\nNA\n")]);
    folder.run("solve edges.csv --terminals terminals.txt").expect(3, &["\"007\"", "\"NA\""]);
    let forest = folder.run("solve edges.csv --terminals terminals.txt --tree-cost 2").json();
    assert_eq!(
        (&forest["objective"], &forest["trees"], &forest["vertices"]),
        (&json!(4.0), &json!(2), &json!(["007", "NA"]))
    );
}

#[test]
fn zero_cost_cycles_and_unit_ties_give_trees() {
    let cycle = [(1, 2, 0.0), (2, 3, 0.0), (3, 1, 0.0), (3, 4, 2.0)];
    expect(solve_with_each(4, &cycle, &["T 1", "T 2", "T 3", "T 4"]), 2.0, json!([1, 2, 3, 4]));
    let complete: Vec<_> = (1..=5).flat_map(|u| (1..u).map(move |v| (u, v, 1.0))).collect();
    expect(solve_with_each(5, &complete, &["T 1", "T 2", "T 4", "T 5"]), 3.0, json!([1, 2, 4, 5]));
}

#[test]
fn an_edge_given_both_ways_costs_the_less_and_names_its_row() {
    let folder = Folder::with(&[("edges.csv", "from,to,cost\na,b,5\na,a,1\n\nb,a,3\n"), ("terminals.txt", "a\nb\n")]);
    assert_eq!(
        folder.run("solve edges.csv --terminals terminals.txt --format csv").out,
        "source,target,cost,row\n\"a\",\"b\",3,5\n"
    );
}

#[test]
fn huge_costs_do_not_swallow_small_ones() {
    let edges = [(1, 2, 8e19), (1, 3, 6.0), (3, 2, 6.0), (2, 4, 8e19), (1, 5, 7.0), (5, 2, 6.0)];
    expect(solve_with_each(5, &edges, &["T 1", "T 2", "TP 4 1"]), 13.0, json!([1, 2, 3]));
    expect(solve_with_each(5, &edges, &["TP 1 8e19", "TP 2 8e19"]), 12.0, json!([1, 2, 3]));
}

#[test]
fn one_unit_counts_beside_large_integers() {
    let edges = [(1, 2, 2e14), (2, 3, 2e14), (1, 4, 1e14), (2, 4, 2e14 - 1.0), (3, 4, 1e14)];
    let [auto, _, exact, cut] = solve_with_each(4, &edges, &["T 1", "T 2", "T 3"]);
    assert!([auto, exact, cut].iter().all(|result| result["objective"] == 4e14 - 1.0));
}

#[test]
fn with_no_edges_the_best_vertex_stands_alone() {
    expect(solve_with_each(3, &[], &["TP 1 2", "TP 3 7"]), 2.0, json!([3]));
    expect(solve_with_each(3, &[], &[]), 0.0, json!([]));
}

#[test]
fn a_prize_that_is_not_worth_reaching_is_missed() {
    expect(solve_with_each(3, &[(1, 2, 1.0), (2, 3, 9.0)], &["Root 1", "TP 2 4", "TP 3 8"]), 9.0, json!([1, 2]));
}
