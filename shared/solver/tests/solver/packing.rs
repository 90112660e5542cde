//! The first-order bound: true on any graph, and close to the optimum where dual ascent is not.

use rand::RngExt;
use steinwald_graph::{Graph, Tree};
use steinwald_solver::bound::{Ascent, LinearBound, SharedMoats, dual_ascent, pack_in_district};
use steinwald_solver::construct::{any_tree, best_single_vertex, fgw};
use steinwald_solver::reduce::Kernel;
use steinwald_solver::{Budget, Random};

use crate::cases::*;
use crate::districts::{districts, grid, solve};

/// Returns the bound. Some districts are lost, if `lost_share` says so.
fn pass(shared: &mut SharedMoats, districts: Vec<Vec<u32>>, steps: u32, lost_share: f64, random: &mut Random) -> f64 {
    shared.begin_pass();
    let tasks: Vec<_> = districts.iter().map(|members| shared.district(members, steps)).collect();
    for (members, (instance, given)) in districts.iter().zip(tasks) {
        let packed = pack_in_district(instance.graph(), &given, &Budget::unlimited()).unwrap();
        assert!(given.fits(instance.graph()) && given.admits(instance.graph(), &packed));
        if !random.random_bool(lost_share) {
            shared.add(members, &given.moats, &packed);
        }
    }
    shared.lower_bound()
}

fn some_tree(graph: Graph) -> Option<Tree> {
    any_tree(graph).filter(|tree| !tree.vertices.is_empty())
}

#[test]
fn moats_by_district_never_pass_the_optimum_and_most_rooted_ones_reach_it() {
    let (mut tight, mut rooted) = (0, 0);
    for mut case in cases(600, Shape::default()) {
        let graph = case.instance.graph();
        let Some(guide) = some_tree(graph) else { continue };
        let mut shared = SharedMoats::new(graph, &guide);
        for _ in 0..3 {
            let districts = districts(graph, &mut case.random);
            let steps = case.random.random_range(0..60);
            assert_at_most(pass(&mut shared, districts, steps, 0.2, &mut case.random), case.optimum, case.seed);
            let (root, moats) = shared.saved();
            shared = SharedMoats::resume(graph, root, moats.clone());
        }
        let bound = pass(&mut shared, vec![graph.vertices().collect()], 100, 0.0, &mut case.random);
        assert_at_most(bound, case.optimum, case.seed);
        if graph.compulsory_vertices().next().is_some() {
            rooted += 1;
            tight += usize::from(bound >= 0.999 * case.optimum);
        }
    }
    assert!(10 * tight > 9 * rooted, "{tight} of {rooted}");
}

#[test]
fn the_programs_reduced_costs_keep_the_optimum() {
    let (mut fired, budget) = (0, Budget::unlimited());
    for case in cases(1200, Shape::default()) {
        let graph = case.instance.graph();
        let Some(mut program) = some_tree(graph).and_then(|guide| LinearBound::new(graph, &guide, &budget)) else {
            continue;
        };
        for _ in 0..case.seed % 3 {
            assert!(program.improve(&budget));
        }
        let dual = program.dual(&budget);
        assert_at_most(dual.lower_bound, case.optimum, case.seed);
        assert_at_most(case.optimum, value(graph, &program.tree(&budget).unwrap()), case.seed);
        if best_single_vertex(graph).is_some_and(|single| value(graph, &single) < case.optimum + SLACK) {
            continue;
        }
        let mut kernel = Kernel::new(graph);
        let cutoff = case.optimum + 1e-6;
        let apply = if case.seed % 2 == 0 { Kernel::apply_dual } else { Kernel::apply_extended };
        assert!(apply(&mut kernel, &dual, cutoff, &budget), "seed {}", case.seed);
        fired += usize::from(kernel.graph().size() < graph.size());
        assert_close(kernel.offset() + brute_force(kernel.graph()), case.optimum, case.seed);
    }
    assert!(fired > 200, "{fired}");
}

#[test]
fn gradient_steps_close_most_of_the_gap_that_dual_ascent_leaves() {
    let (mut ascent_gap, mut whole_gap, mut district_gap) = (0.0, 0.0, 0.0);
    for seed in 0..6 {
        let (mut random, budget) = (steinwald_solver::random(seed), Budget::unlimited());
        let mut instance = grid(24, seed % 2 == 0, &mut random);
        instance.set_compulsory(300);
        let graph = instance.graph();
        let optimum = solve(graph, fgw(graph, &budget).unwrap(), &mut random);
        ascent_gap += optimum.objective - dual_ascent(graph, Ascent::default(), &budget).lower_bound;

        let mut program = LinearBound::new(graph, &optimum.tree, &budget).unwrap();
        for _ in 0..5 {
            assert!(program.improve(&budget));
        }
        let bound = program.dual(&budget).lower_bound;
        assert_at_most(bound, optimum.objective, seed);
        whole_gap += optimum.objective - bound;

        let mut shared = SharedMoats::new(graph, &optimum.tree);
        let mut bound = 0.0;
        for size in [200, 200, 576] {
            let districts = steinwald_solver::partition::covering(graph, size, &mut random).members();
            let raised = pass(&mut shared, districts, 300, 0.0, &mut random);
            assert_at_most(bound, raised, seed);
            bound = raised;
        }
        assert_at_most(bound, optimum.objective, seed);
        district_gap += optimum.objective - bound;
    }
    assert!(whole_gap < 0.2 * ascent_gap && district_gap < 0.2 * ascent_gap, "{whole_gap} {district_gap} {ascent_gap}");
}

#[test]
fn moats_that_claim_more_than_their_district_holds_are_refused() {
    let mut random = steinwald_solver::random(1);
    let instance = grid(12, false, &mut random);
    let graph = instance.graph();
    let members: Vec<_> = (0..96).collect();
    let (district, given) = SharedMoats::new(graph, &fgw(graph, &Budget::unlimited()).unwrap()).district(&members, 50);
    let packed = pack_in_district(district.graph(), &given, &Budget::unlimited()).unwrap();
    assert!(given.admits(district.graph(), &packed));
    for index in (0..packed.len()).filter(|&index| packed[index].value() > 0.0) {
        let damages: [fn(&mut steinwald_solver::bound::Moat); 6] = [
            |moat| moat.heights.iter_mut().for_each(|height| *height += 100.0),
            |moat| moat.heights[0] = f64::NAN,
            |moat| moat.vertices[0] = 96,
            |moat| moat.push(moat.terminal, 0.0),
            |moat| moat.vertices.clear(),
            |moat| moat.terminal += 1,
        ];
        for (number, damage) in damages.into_iter().enumerate() {
            let mut damaged = packed.clone();
            damage(&mut damaged[index]);
            assert!(!given.admits(district.graph(), &damaged), "moat {index}, damage {number}");
        }
    }
}
