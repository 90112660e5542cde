use rand::RngExt;
use steinwald_graph::{DisjointSets, Edge, Graph, Instance, Vertex};
use steinwald_solver::Budget;
use steinwald_solver::construct::{Growth, fgw, mst_pcst, mst_steiner, mstg, spread_roots};
use steinwald_solver::improve::prune;
use steinwald_solver::max_sum::{self, Decoder, Model, Settings};

use crate::cases::*;
use crate::shapes::build;

#[test]
fn pruning_is_optimal_on_forests_with_negative_prizes() {
    for case in cases(2000, Shape { forest: true, negative_prizes: true, ..Shape::default() }) {
        let graph = case.instance.graph();
        let tree = prune(graph, &graph.edges().collect::<Vec<_>>(), &Budget::unlimited()).unwrap();
        assert_close(value(graph, &tree), case.optimum, case.seed);
        assert_close(value(graph, &mstg(graph, &Budget::unlimited()).unwrap()), case.optimum, case.seed);
    }
}

#[test]
fn both_growths_keep_their_factor_of_two_at_any_split_ratio() {
    for mut case in cases(2000, Shape::default()) {
        let (graph, budget) = (case.instance.graph(), Budget::unlimited());
        let (mut growth, ratio) = (Growth::new(graph), [1.0, 1.3, 2.0, 5.0][case.random.random_range(0..4)]);
        assert_at_most(value(graph, &fgw(graph, &budget).unwrap()), 2.0 * case.optimum, case.seed);
        assert_at_most(value(graph, &growth.run(None, ratio, &budget).unwrap()), 2.0 * case.optimum, case.seed);
        let rooted =
            graph.vertices().filter_map(|root| growth.run(Some(root), ratio, &budget)).map(|tree| value(graph, &tree));
        assert_at_most(rooted.fold(f64::INFINITY, f64::min), 2.0 * case.optimum, case.seed);
    }
}

/// Moat growing as in the textbook, which looks at every edge for every event.
fn slow_growth(graph: Graph, root: Option<Vertex>) -> Vec<Edge> {
    let mut clusters = DisjointSets::new(graph.vertex_count());
    let mut funds: Vec<_> = graph.vertices().map(|vertex| graph.penalty(vertex)).collect();
    let (mut moats, mut forest) = (vec![0.0; graph.vertex_count()], Vec::new());
    loop {
        let leaders: Vec<_> = graph.vertices().map(|vertex| clusters.find(vertex) as usize).collect();
        let grows: Vec<_> = leaders
            .iter()
            .map(|&leader| funds[leader] > 0.0 && root.is_none_or(|root| leaders[root as usize] != leader))
            .collect();
        let active: Vec<_> = (0..leaders.len()).filter(|&vertex| leaders[vertex] == vertex && grows[vertex]).collect();
        let tight_in = |edge: Edge| {
            let (u, v) = (edge.u as usize, edge.v as usize);
            (leaders[u] != leaders[v] && (grows[u] || grows[v]))
                .then(|| ((edge.cost - moats[u] - moats[v]) / (f64::from(grows[u]) + f64::from(grows[v])), edge))
        };
        let next_edge = graph.edges().filter_map(tight_in).min_by(|a, b| a.0.total_cmp(&b.0));
        let step = active
            .iter()
            .map(|&leader| funds[leader])
            .chain(next_edge.map(|(wait, _)| wait))
            .fold(f64::INFINITY, f64::min);
        if active.len() <= usize::from(root.is_none()) || step.is_infinite() {
            return forest;
        }
        moats.iter_mut().zip(&grows).filter(|(_, grows)| **grows).for_each(|(moat, _)| *moat += step);
        active.iter().for_each(|&leader| funds[leader] -= step);
        if let Some((_, edge)) = next_edge.filter(|&(wait, _)| wait == step) {
            clusters.union(edge.u, edge.v);
            funds[clusters.find(edge.u) as usize] = funds[leaders[edge.u as usize]] + funds[leaders[edge.v as usize]];
            forest.push(edge);
        }
    }
}

#[test]
fn fast_growth_equals_textbook_growth_when_nothing_ties() {
    for (seed, shaped, _, mut random) in larger_cases(400, Shape::default()) {
        let edges: Vec<_> = shaped.graph().edges().map(|edge| Edge { cost: random.random(), ..edge }).collect();
        let mut instance = Instance::with_edges(shaped.graph(), &edges);
        shaped.graph().terminals().for_each(|vertex| instance.set_prize(vertex, 0.6 * random.random::<f64>()));
        let (graph, budget) = (instance.graph(), Budget::unlimited());
        for root in [None, Some(random.random_range(graph.vertices()))] {
            let expected = prune(graph, &slow_growth(graph, root), &budget).map(|tree| value(graph, &tree)).unwrap();
            assert_close(
                value(graph, &Growth::new(graph).run(root, 1.0 + 3.0 * random.random::<f64>(), &budget).unwrap()),
                expected,
                seed,
            );
            if root.is_none() && !graph.has_prizes() {
                assert_close(value(graph, &mst_steiner(graph, &budget).unwrap()), expected, seed);
            }
        }
    }
}

#[test]
fn the_papers_triangle_needs_a_root_that_is_not_compulsory() {
    let mut instance = Instance::from_edges(3, &[Edge::new(0, 1, 6.0), Edge::new(0, 2, 10.0), Edge::new(1, 2, 11.0)]);
    instance.set_prize(0, 3.0);
    instance.set_compulsory(1);
    instance.set_prize(2, 20.0);
    let from = |root| {
        value(instance.graph(), &Growth::new(instance.graph()).run(Some(root), 2.0, &Budget::unlimited()).unwrap())
    };
    assert_eq!((from(1), from(0)), (16.0, 14.0));
}

#[test]
fn roots_start_with_the_best_prize_and_spread_out() {
    let mut path =
        Instance::from_edges(101, &(0..100).map(|vertex| Edge::new(vertex, vertex + 1, 1.0)).collect::<Vec<_>>());
    [(0, 9.0), (1, 8.0), (2, 8.0), (50, 1.0), (100, 1.0)]
        .into_iter()
        .for_each(|(vertex, prize)| path.set_prize(vertex, prize));
    assert_eq!(spread_roots(path.graph(), 3, &mut steinwald_solver::random(1)), [0, 100, 50]);
}

#[test]
fn mst_pcst_prunes_the_largest_prize_like_any_other_leaf() {
    let mut instance = build(&[(0, 1, 100.0), (1, 2, 1.0), (2, 3, 1.0)], []);
    for (vertex, prize) in [(0, 10.0), (1, 9.0), (2, 9.0), (3, 9.0)] {
        instance.set_prize(vertex, prize);
    }
    assert_eq!(value(instance.graph(), &mst_pcst(instance.graph(), &Budget::unlimited()).unwrap()), 12.0);
}

#[test]
fn every_leaf_that_mst_pcst_keeps_pays_for_its_path_to_a_terminal_or_fork() {
    for (seed, instance, ..) in larger_cases(500, Shape::default()) {
        let graph = instance.graph();
        let tree = mst_pcst(graph, &Budget::unlimited()).unwrap();
        steinwald_graph::verify(graph, &tree).unwrap();
        let shape = Instance::with_edges(graph, &tree.edges);
        let shape = shape.graph();
        for leaf in shape.vertices().filter(|&vertex| shape.degree(vertex) == 1) {
            let mut walked = vec![leaf];
            let mut end = leaf;
            let mut path_cost = 0.0;
            while end == leaf || (shape.degree(end) == 2 && !graph.is_terminal(end)) {
                let (next, cost) = shape.neighbours(end).find(|(next, _)| !walked.contains(next)).unwrap();
                walked.push(next);
                end = next;
                path_cost += cost;
            }
            assert!(graph.is_terminal(leaf) && path_cost <= graph.penalty(leaf), "seed {seed}");
        }
    }
}

#[test]
fn max_sum_finds_the_optimum_of_a_tree() {
    for mut case in cases(150, Shape { forest: true, ..Shape::default() }) {
        let (graph, budget) = (case.instance.graph(), Budget::unlimited());
        if DisjointSets::components(graph).set_count() > 1 {
            continue;
        }
        let Some(root) = max_sum::choose_root(graph, graph.vertex_count(), &mut case.random, &budget) else { continue };
        for (model, decoder) in
            [Model::Normal, Model::Flat].into_iter().flat_map(|model| Decoder::ALL.map(|decoder| (model, decoder)))
        {
            let settings = Settings { model, decoder, root, depth: graph.vertex_count(), reinforcement: 1e-2 };
            let found = max_sum::max_sum(graph, settings, &mut case.random, &budget).unwrap();
            assert_close(value(graph, &found.tree), case.optimum, case.seed);
        }
    }
}
