//! Edge, prize and terminal tables, as people and spreadsheets save them.

mod columns;
mod numbers;
mod rows;

use std::collections::HashMap;

pub use columns::Columns;
use columns::Role;
pub use numbers::DecimalMark;
use numbers::NumberColumn;
use rows::{Row, Rows};
use steinwald_graph::{Edge, MAX_VERTICES, Vertex};

use crate::ReadOptions;
use crate::draft::Draft;
use crate::error::{Flaw, Result, Warnings, quoted};
use crate::ids::Ids;
use crate::text::{Source, check_cost, check_prize};

pub(crate) fn read_edges(source: Source, options: &ReadOptions, warnings: &mut Warnings) -> Result<Draft> {
    let mut rows = Rows::open(source, 3)?;
    let Columns { source, target, cost, .. } = &options.columns;
    let layout = columns::locate(
        &mut rows,
        &[Role::source(source), Role::target(target), Role::cost(cost)],
        |_| false,
        warnings,
    )?;
    let mut costs = NumberColumn::new("cost", options.decimal_mark);
    let (mut draft, mut vertices, mut row) = (Draft::default(), HashMap::<String, Vertex>::new(), Row::default());
    while rows.next(&mut row, warnings)? {
        layout.check_width(&row)?;
        let mut vertex = |role| {
            let id = layout.cell(&row, role)?;
            match vertices.get(id) {
                Some(&vertex) => Ok(vertex),
                None if vertices.len() == MAX_VERTICES => {
                    Err(row.flaw(format!("the file is over the limit of {MAX_VERTICES} vertices")))
                }
                None => {
                    let vertex = vertices.len() as Vertex;
                    vertices.insert(id.to_owned(), vertex);
                    Ok(vertex)
                }
            }
        };
        let (u, v) = (vertex(0)?, vertex(1)?);
        let cost = if layout.has(2) { costs.parse(layout.cell(&row, 2)?, row.line)? } else { 1.0 };
        check_cost(cost)
            .and_then(|cost| draft.add_edge(row.line, Edge { u, v, cost }))
            .map_err(|cause| row.flaw(cause))?;
    }
    costs.finish(rows.has_semicolons())?;
    let mut names = vec![String::new(); vertices.len()];
    vertices.into_iter().for_each(|(name, vertex)| names[vertex as usize] = name);
    draft.vertex_count = names.len();
    draft.names = Some(names);
    Ok(draft)
}

pub(crate) fn read_prizes(
    source: Source,
    ids: &Ids,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Vec<(Vertex, f64)>> {
    const NAMED_IN_WARNING: usize = 20;
    let mut rows = Rows::open(source, 2)?;
    let roles = [Role::id(&options.columns.id), Role::prize(&options.columns.prize)];
    let layout = columns::locate(&mut rows, &roles, |id| ids.find(id).is_some(), warnings)?;
    let mut numbers = NumberColumn::new("prize", options.decimal_mark);
    let (mut prizes, mut unknown, mut unknown_count, mut row) = (Vec::new(), Vec::new(), 0, Row::default());
    while rows.next(&mut row, warnings)? {
        layout.check_width(&row)?;
        let id = layout.cell(&row, 0)?;
        let prize = check_prize(numbers.parse(layout.cell(&row, 1)?, row.line)?).map_err(|cause| row.flaw(cause))?;
        if let Some(vertex) = ids.find(id) {
            prizes.push((vertex, prize));
        } else {
            unknown_count += 1;
            unknown.extend((unknown.len() < NAMED_IN_WARNING).then(|| quoted(id)));
        }
    }
    numbers.finish(rows.has_semicolons())?;
    if prizes.is_empty() && unknown_count == 0 {
        warnings.add(Flaw::whole("the file holds no prizes"));
    } else if unknown_count > 0 {
        let more = if unknown_count > unknown.len() {
            format!(" and {} more", unknown_count - unknown.len())
        } else {
            String::new()
        };
        let names = unknown.join(", ");
        warnings.add(Flaw::whole(format!("left out the prizes of {unknown_count} unknown vertices: {names}{more}")));
    }
    Ok(prizes)
}

pub(crate) fn read_terminals(
    source: Source,
    ids: &Ids,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Vec<Vertex>> {
    let mut rows = Rows::open(source, 1)?;
    let known = |id: &str| ids.find(id).is_some();
    let mut row = Row::default();
    if let [only] = rows.sample()
        && only.cells().all(known)
    {
        return Ok(only.cells().filter_map(|id| ids.find(id)).collect());
    }
    let layout = columns::locate(&mut rows, &[Role::id(&options.columns.id)], known, warnings)?;
    let mut terminals = Vec::new();
    while rows.next(&mut row, warnings)? {
        layout.check_width(&row)?;
        let cell = layout.cell(&row, 0)?;
        // A line that is no id itself may be several, with spaces between them.
        let found = ids
            .find(cell)
            .map(|vertex| vec![vertex])
            .or_else(|| cell.split_whitespace().map(|id| ids.find(id)).collect());
        terminals.extend(
            found.ok_or_else(|| row.flaw(format!("the terminal {} is not a vertex of the graph", quoted(cell))))?,
        );
    }
    if terminals.is_empty() {
        warnings.add(Flaw::whole("the file holds no terminals"));
    }
    Ok(terminals)
}
