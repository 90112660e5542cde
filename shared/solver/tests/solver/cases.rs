//! Small random instances, and their optima by brute force.

use rand::RngExt;
use steinwald_graph::{DisjointSets, Edge, Graph, Instance, Tree, verify};
use steinwald_solver::Random;

pub struct Case {
    pub seed: u64,
    pub instance: Instance,
    pub optimum: f64,
    pub random: Random,
}

#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub negative_prizes: bool,
    pub no_prizes: bool,
    pub forest: bool,
}

/// `STEINWALD_TEST_SCALE=100` runs a hundred times as many cases.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("STEINWALD_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

/// Ties, zero costs, parallel edges, self-loops, stray components, and any number of terminals from none.
pub fn instance(random: &mut Random, vertex_count: u32, shape: Shape) -> Instance {
    let style = random.random_range(0..5);
    let number = |random: &mut Random| match style {
        0 => 1.0,
        1 => f64::from(random.random_range(0..4)),
        2 => f64::from(random.random_range(1..100)),
        3 => f64::from(random.random_range(10..14)),
        _ => random.random::<f64>() * 10.0,
    };
    let mut edges = Vec::new();
    for vertex in 1..vertex_count {
        if random.random_bool(0.95) {
            edges.push(Edge::new(random.random_range(0..vertex), vertex, number(random)));
        }
    }
    for _ in 0..if shape.forest { 0 } else { random.random_range(0..=3 * vertex_count) } {
        edges.push(Edge::new(
            random.random_range(0..vertex_count),
            random.random_range(0..vertex_count),
            number(random),
        ));
    }
    let mut instance = Instance::from_edges(vertex_count as usize, &edges);
    let compulsory = [0.0, 0.0, 0.1, 0.4][random.random_range(if shape.no_prizes { 2 } else { 0 }..4)];
    let prized = if shape.no_prizes { 0.0 } else { [0.0, 0.4, 0.6, 1.0][random.random_range(0..4)] };
    for vertex in 0..vertex_count {
        if random.random_bool(compulsory) {
            instance.set_compulsory(vertex);
        }
        if random.random_bool(prized) {
            let sign = if shape.negative_prizes && random.random_bool(0.4) { -1.0 } else { 1.0 };
            instance.set_prize(vertex, sign * number(random) * f64::from(random.random_range(1..4)) + 0.0);
        }
    }
    instance
}

/// The cases that have a tree.
pub fn cases(count: u64, shape: Shape) -> impl Iterator<Item = Case> {
    seeds(count).filter_map(move |seed| {
        let mut random = steinwald_solver::random(seed);
        let vertex_count = random.random_range(1..=11);
        let instance = instance(&mut random, vertex_count, shape);
        let optimum = brute_force(instance.graph());
        optimum.is_finite().then_some(Case { seed, instance, optimum, random })
    })
}

/// The best minimum spanning tree over all sets of vertices. It shares no code with the solver.
pub fn brute_force(graph: Graph) -> f64 {
    let mut edges: Vec<_> = graph.edges().collect();
    edges.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let value = |set: u32| {
        let inside = |vertex: u32| set >> vertex & 1 == 1;
        let mut pieces = DisjointSets::new(graph.vertex_count());
        let tree: Vec<_> =
            edges.iter().filter(|edge| inside(edge.u) && inside(edge.v) && pieces.union(edge.u, edge.v)).collect();
        let missed: f64 = graph.vertices().filter(|&vertex| !inside(vertex)).map(|vertex| graph.penalty(vertex)).sum();
        if tree.len() as u32 + 1 < set.count_ones() {
            f64::INFINITY
        } else {
            missed + tree.iter().map(|edge| edge.cost).sum::<f64>()
        }
    };
    (0..1 << graph.vertex_count()).map(value).fold(f64::INFINITY, f64::min)
}

pub const SLACK: f64 = 1e-8;

#[track_caller]
pub fn value(graph: Graph, tree: &Tree) -> f64 {
    verify(graph, tree).unwrap().objective()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, seed: u64) {
    assert!((found - expected).abs() <= SLACK, "seed {seed}: {found} is not {expected}");
}

#[track_caller]
pub fn assert_at_most(found: f64, limit: f64, seed: u64) {
    assert!(found <= limit + SLACK, "seed {seed}: {found} is above {limit}");
}

/// Instances too large for brute force, each with a poor tree.
pub fn larger_cases(count: u64, shape: Shape) -> impl Iterator<Item = (u64, Instance, Tree, Random)> {
    seeds(count).filter_map(move |seed| {
        let mut random = steinwald_solver::random(seed);
        let vertex_count = random.random_range(15..70);
        let instance = instance(&mut random, vertex_count, shape);
        let mut pieces = DisjointSets::new(vertex_count as usize);
        let forest: Vec<_> = instance.graph().edges().filter(|edge| pieces.union(edge.u, edge.v)).collect();
        let tree = steinwald_solver::improve::prune(instance.graph(), &forest, &steinwald_solver::Budget::unlimited())?;
        Some((seed, instance, tree, random))
    })
}
