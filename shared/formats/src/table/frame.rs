//! An edge table that a program holds in memory, as pandas does. Its columns mean what they would mean in a file.

use steinwald_graph::Edge;

use super::columns::{Layout, assign};
use super::edges::{COST, SOURCE, TARGET, find_directions, find_reverse_costs, unused_values};
use super::header::{Expected, Top};
use super::rows::Row;
use crate::ReadOptions;
use crate::directions::{DirectionColumn, Streets, Way};
use crate::error::{Flaw, InputError, Result, Warnings};
use crate::meaning::{Costs, Priced};
use crate::names::warn_of_lookalikes;
use crate::roles::{Fit, Role};

/// What messages call it, in place of a file's name.
const NAME: &str = "the table";

pub struct FrameHead {
    /// The columns, and then the named levels of the index.
    pub names: Vec<String>,
    pub level_count: usize,
    /// The first rows, as text.
    pub sample: Vec<Vec<String>>,
    /// Whether the costs come beside the table.
    pub has_separate_costs: bool,
}

/// Which column plays which role.
pub struct FrameRoles {
    pub ends: [usize; 2],
    pub cost: Option<usize>,
    /// pgRouting's cost of the other direction.
    pub reverse: Option<usize>,
    pub direction: Option<usize>,
    /// Whether a row with no value is an error.
    needs_values: bool,
    layout: Layout,
}

/// The cells of the columns that have a role. All lists but `ids` have an entry for each row. A missing value is NaN.
pub struct Frame<'a> {
    /// With their values as costs.
    pub edges: &'a [Edge],
    pub reverse_costs: Option<&'a [f64]>,
    pub directions: &'a [String],
    /// Those of the vertices' ids that are text.
    pub ids: &'a [String],
}

/// A table in memory has no lines.
fn in_table(flaw: Flaw) -> InputError {
    Flaw::whole(flaw.cause).in_file(NAME)
}

impl FrameHead {
    pub fn roles(&self, options: &ReadOptions, warnings: &mut Warnings) -> std::result::Result<FrameRoles, InputError> {
        warnings.enter(NAME);
        let columns = &options.columns;
        let roles = [Role::source(columns), Role::target(columns), Role::cost(columns)];
        let names_cost =
            roles[COST].chosen.is_some() || self.names.iter().any(|name| roles[COST].fit(name) > Fit::None);
        let has_other_costs = self.has_separate_costs || (options.edge_cost.is_some() && !names_cost);
        let top = self.top();
        let ends = &roles[..COST];
        let has_only_ends = !names_cost && !(ends.len()..top.width).any(|column| top.is_numeric(column));
        let roles = if has_other_costs || has_only_ends { ends } else { &roles };
        let layout = assign(top, &Expected { roles, is_vertex: None, has_header: None }, warnings).map_err(in_table)?;
        let [Some(source), Some(target)] = [SOURCE, TARGET].map(|role| layout.column(role)) else {
            return Err(in_table(Flaw::whole("it has no columns")));
        };
        let reverse = find_reverse_costs(&layout, options);
        let cost = layout.column(COST);
        let direction = find_directions(&layout);
        let needs_values = cost.is_some() || self.has_separate_costs;
        Ok(FrameRoles { ends: [source, target], cost, reverse, direction, needs_values, layout })
    }

    fn top(&self) -> Top {
        Top {
            line: 0,
            names: Some(self.names.clone()),
            width: self.names.len(),
            sample: (0..).zip(&self.sample).map(|(line, cells)| Row::of_cells(line, cells)).collect(),
            frame_width: Some(self.names.len() - self.level_count),
        }
    }
}

impl Frame<'_> {
    /// The edges, or the arcs of a directed graph, each with its row from 0.
    pub fn links(
        &self,
        roles: &FrameRoles,
        options: &ReadOptions,
        warnings: &mut Warnings,
    ) -> std::result::Result<Vec<(usize, Edge)>, InputError> {
        let layout = &roles.layout;
        let others = unused_values(layout);
        // As with an array of ends alone, nothing is then in doubt.
        let counts_hops = !roles.needs_values && others.is_empty();
        let options = &ReadOptions { edge_cost: options.edge_cost.or(counts_hops.then_some(1.0)), ..options.clone() };
        let mut costs = Costs::new(roles.cost.map(|column| layout.describe(column)), options);
        let mut directions =
            roles.direction.map(|column| DirectionColumn::new(layout.describe(column), options.is_directed));
        let mut open_rows = Vec::with_capacity(self.edges.len());
        for (row, &edge) in self.edges.iter().enumerate() {
            let in_row = |flaw: Flaw| in_table(Flaw::whole(format!("row {row}: {}", flaw.cause)));
            let stated = directions.as_mut().map_or(Ok(None), |column| column.take(&self.directions[row]));
            let stated = stated.map_err(Flaw::whole).map_err(in_row)?;
            if let Some(Priced { cost, way }) = self.price(row, roles, &mut costs, options).map_err(in_row)? {
                open_rows.push((row, Edge { cost, ..edge }, way.or(stated).unwrap_or(Way::Forward)));
            }
        }
        if let Some(column) = directions {
            column.finish(warnings);
        }
        warn_of_lookalikes(&self.ids.iter().collect(), "vertices", warnings);
        let conversion = costs.conclude(self.ids.first().map(String::as_str), &others, warnings);
        let streets = Streets::new(open_rows.iter().map(|&(_, edge, way)| (edge, way)));
        let links_of = |(row, edge, way): (usize, Edge, Way)| {
            streets.arcs(Edge { cost: conversion.cost_of(edge.cost), ..edge }, way).map(move |link| (row, link))
        };
        Ok(open_rows.into_iter().flat_map(links_of).collect())
    }

    /// None for an edge that is closed.
    fn price(
        &self,
        row: usize,
        roles: &FrameRoles,
        costs: &mut Costs,
        options: &ReadOptions,
    ) -> Result<Option<Priced>> {
        let if_given = |value: f64| (!value.is_nan()).then_some(value);
        let forward = if_given(self.edges[row].cost);
        let backward = self.reverse_costs.and_then(|costs| if_given(costs[row]));
        if forward.or(backward).is_none() && options.edge_cost.is_none() && roles.needs_values {
            return Err(Flaw::whole(costs.lack_of_value()));
        }
        costs.take_edge([forward, backward], self.reverse_costs.is_some()).map_err(Flaw::whole)
    }
}
