//! Finds violated directed cuts by maximum flows, with nested and back cuts as in Koch and Martin.

use rand::seq::SliceRandom;
use steinwald_graph::Vertex;

use super::cut_model::CutModel;
use super::flow::Network;
use super::lp::Row;
use crate::{Budget, Random};

const VIOLATION: f64 = 1e-4;
const NESTED_CUTS: usize = 4;
const MOST_CUTS: usize = 400;

pub(super) fn violated_cuts(model: &CutModel, values: &[f64], random: &mut Random, budget: &Budget) -> Vec<Row> {
    let graph = model.graph;
    let presence = |vertex| values[model.vertex_column(vertex) as usize];
    let mut terminals: Vec<_> =
        graph.terminals().filter(|&vertex| Some(vertex) != model.root && presence(vertex) > VIOLATION).collect();
    terminals.shuffle(random);
    let mut capacities = values[..graph.arc_count()].to_vec();
    let supply_of = |vertex| {
        model
            .start_column(vertex)
            .map_or(if Some(vertex) == model.root { 2.0 } else { 0.0 }, |column| values[column as usize])
    };
    let mut supplies: Vec<f64> = graph.vertices().map(supply_of).collect();
    let (mut network, mut rows) = (Network::new(graph, &model.twins), Vec::new());
    for terminal in terminals {
        network.residual.clone_from(&capacities);
        network.supply.clone_from(&supplies);
        let mut demand = presence(terminal);
        for nesting in 0..NESTED_CUTS {
            demand = network.fill(terminal, demand);
            if demand <= VIOLATION {
                // A terminal that gets a full unit lies in no violated cut, so later flows may start there.
                if presence(terminal) > 1.0 - 1e-9 && demand <= 1e-9 {
                    supplies[terminal as usize] = 2.0;
                }
                break;
            }
            let near_terminal = network.sink_side.clone();
            rows.push(model.cut(terminal, &near_terminal, |vertex| network.is_on_sink_side(vertex)));
            if nesting == 0 && rows.len() == 1 {
                let reached = network.source_side();
                let far_side: Vec<Vertex> = graph.vertices().filter(|&vertex| !reached[vertex as usize]).collect();
                rows.extend(
                    (far_side.len() > near_terminal.len())
                        .then(|| model.cut(terminal, &far_side, |vertex| !reached[vertex as usize])),
                );
            }
            // Opening the cut lets the next flow find the one behind it.
            for arc in near_terminal.iter().flat_map(|&vertex| graph.arcs(vertex)) {
                if !network.is_on_sink_side(graph.head(arc)) {
                    let entering = model.twins[arc] as usize;
                    network.residual[entering] += 1.0;
                    capacities[entering] = 1.0;
                }
            }
        }
        budget.spend((std::mem::take(&mut network.work) + graph.arc_count() / 16) as u64);
        if rows.len() >= MOST_CUTS || budget.is_interrupted() {
            break;
        }
    }
    rows
}
