//! Finds the header of a table, and which column plays which role.

use super::numbers::is_number;
use super::rows::{Row, Rows};
use crate::error::{Flaw, Result, Warnings, quoted};

/// How far down a header may stand, not counting comments.
const HEADER_WITHIN: usize = 12;

/// The user's choice of columns, each by its name or its number from 1.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub source: Option<String>,
    pub target: Option<String>,
    pub cost: Option<String>,
    pub id: Option<String>,
    pub prize: Option<String>,
}

pub(super) struct Role<'a> {
    what: &'static str,
    /// In lower case and without punctuation. The first beats the others.
    names: Vec<&'static str>,
    numeric: bool,
    chosen: Option<&'a str>,
}

impl<'a> Role<'a> {
    /// `names` has spaces between the names.
    fn new(what: &'static str, names: &'static str, chosen: &'a Option<String>) -> Self {
        Self { what, names: names.split_ascii_whitespace().collect(), numeric: false, chosen: chosen.as_deref() }
    }

    pub fn source(chosen: &'a Option<String>) -> Self {
        let names = "source from src start tail origin protein1 proteina node1 nodea vertex1 gene1 genea id1 interactor1 \
                     interactora fromnode fromnodeid startnode";
        Self::new("source", names, chosen)
    }

    pub fn target(chosen: &'a Option<String>) -> Self {
        let names = "target to dst dest end head destination protein2 proteinb node2 nodeb vertex2 gene2 geneb id2 \
                     interactor2 interactorb tonode tonodeid endnode";
        Self::new("target", names, chosen)
    }

    pub fn cost(chosen: &'a Option<String>) -> Self {
        let names = "cost costs weight length distance dist len price w";
        Self { numeric: true, ..Self::new("cost", names, chosen) }
    }

    pub fn id(chosen: &'a Option<String>) -> Self {
        let names = "id name node nodes vertex vertices protein proteins gene genes symbol terminal terminals site";
        Self::new("id", names, chosen)
    }

    pub fn prize(chosen: &'a Option<String>) -> Self {
        let names = "prize prizes profit reward revenue penalty value score weight";
        Self { numeric: true, ..Self::new("prize", names, chosen) }
    }

    fn is_optional(&self) -> bool {
        self.what == "cost"
    }

    fn chosen_number(&self) -> Option<usize> {
        self.chosen?.parse::<usize>().ok()?.checked_sub(1)
    }

    /// How well a header cell names this role: higher is better, and zero is not at all.
    fn fit(&self, cell: &str) -> u8 {
        let cell = cell.trim_start_matches('#').trim().to_lowercase();
        if let Some(chosen) = self.chosen {
            return u8::from(cell == chosen.to_lowercase());
        }
        let words: Vec<_> =
            cell.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let rank = |text: &str| self.names.iter().position(|&name| name == text);
        match rank(&words.concat()) {
            Some(0) => 4,
            Some(_) => 3,
            // As in "Cost (EUR)" and "source_id".
            None if words.len() <= 3 => {
                words.iter().filter_map(|word| rank(word)).min().map_or(0, |rank| 1 + u8::from(rank == 0))
            }
            None => 0,
        }
    }

    /// The column that the header gives this role, if it gives one.
    fn find(&self, header: &Header) -> Result<Option<usize>> {
        if let Some(column) = self.chosen_number() {
            return Ok(Some(column));
        }
        let best = header.cells.iter().map(|cell| self.fit(cell)).max().unwrap_or(0);
        let fitting: Vec<_> =
            (0..header.cells.len()).filter(|&column| best > 0 && self.fit(&header.cells[column]) == best).collect();
        let what = self.what;
        match (&fitting[..], self.chosen) {
            ([], Some(chosen)) => Err(Flaw::at(
                header.line,
                format!("there is no column {}; the header has {}", quoted(chosen), header.list()),
            )),
            ([], None) => Ok(None),
            ([column], _) => Ok(Some(*column)),
            ([first, second, ..], _) => {
                let (first, second) = (quoted(&header.cells[*first]), quoted(&header.cells[*second]));
                Err(Flaw::at(
                    header.line,
                    format!("both {first} and {second} could be the {what}; choose with --{what}-column"),
                ))
            }
        }
    }
}

struct Header {
    line: u64,
    cells: Vec<String>,
}

impl Header {
    fn of(row: &Row) -> Self {
        let cells = row.cells().skip_while(|cell| row.hashed && *cell == "#").map(str::to_owned).collect();
        Self { line: row.line, cells }
    }

    fn list(&self) -> String {
        self.cells.iter().take(20).map(quoted).collect::<Vec<_>>().join(", ")
    }
}

/// For each role, its name and its column.
pub(super) struct Layout {
    columns: Vec<(&'static str, Option<usize>)>,
    width: usize,
}

impl Layout {
    pub fn has(&self, role: usize) -> bool {
        self.columns[role].1.is_some()
    }

    pub fn cell<'r>(&self, row: &'r Row, role: usize) -> Result<&'r str> {
        let (what, column) = self.columns[role];
        let cell = column.map_or("", |column| row.cell(column));
        if cell.is_empty() { Err(row.flaw(format!("the row has no {what}"))) } else { Ok(cell) }
    }

    pub fn check_width(&self, row: &Row) -> Result<()> {
        if row.width() <= self.width {
            return Ok(());
        }
        let (found, width) = (row.width(), self.width);
        Err(row.flaw(format!(
            "the row has {found} cells and the table {width} columns; quote any value that holds the delimiter"
        )))
    }
}

/// Consumes the title and the header, if the table has them.
pub(super) fn locate(
    rows: &mut Rows,
    roles: &[Role],
    is_vertex: impl Fn(&str) -> bool,
    warnings: &mut Warnings,
) -> Result<Layout> {
    let width = rows.usual_width();
    let sample = rows.sample().to_vec();
    let plain: Vec<_> = (0..sample.len()).filter(|&index| !rows.is_comment(&sample[index])).collect();
    let Some(&first) = plain.first() else {
        return Ok(Layout { columns: roles.iter().map(|role| (role.what, None)).collect(), width: 0 });
    };
    let looks_like_data = |row: &Row| {
        row.width() == width
            && row.cells().all(|cell| !cell.is_empty())
            && row.cells().any(|cell| is_number(cell) || is_vertex(cell))
    };
    // A header stands above the second row of data; one such row may be a title with a year in it.
    let second_data = plain.iter().filter(|&&index| looks_like_data(&sample[index])).nth(1).copied();
    let end = second_data.unwrap_or(sample.len()).min(plain.get(HEADER_WITHIN).copied().unwrap_or(sample.len()));
    let score = |index: usize| header_score(&sample[index], roles, width, &is_vertex);
    let named = (0..end)
        .filter(|&index| score(index) > 0)
        .min_by_key(|&index| (std::cmp::Reverse(score(index)), sample[index].hashed));

    let is_title = |row: &Row| width > 1 && row.width() == 1;
    let start = plain.iter().copied().find(|&index| !is_title(&sample[index])).unwrap_or(first);
    let header_index = named.or_else(|| is_unnamed_header(&sample[start..], roles, &is_vertex).then_some(start));
    let top = header_index.unwrap_or(start);
    for &index in plain.iter().filter(|&&index| index < top) {
        warnings.add(sample[index].flaw("this line is read as a title, and skipped"));
    }
    rows.skip(header_index.map_or(start, |index| index + 1));
    let header = header_index.map(|index| Header::of(&sample[index]));
    assign(roles, header.as_ref(), width, sample[top].line, warnings)
}

/// How strongly a row names the roles; zero for a row that is no header.
fn header_score(row: &Row, roles: &[Role], width: usize, is_vertex: impl Fn(&str) -> bool) -> usize {
    if row.cells().any(is_number) {
        return 0;
    }
    let header = Header::of(row);
    let fits: Vec<_> =
        roles.iter().map(|role| header.cells.iter().map(|cell| role.fit(cell)).max().unwrap_or(0)).collect();
    let named = fits.iter().filter(|&&fit| fit > 0).count();
    let is_data = is_vertex(row.cell(0)) && named < 2;
    let shape_fits = header.cells.len() == width || (!row.hashed && header.cells.len() >= roles.len().min(2));
    // Two text columns give no other sign of a header, so both must be named; so must a comment's.
    let needed = if roles.len() == 3 && (width == 2 || row.hashed) { 2 } else { 1 };
    if is_data || !shape_fits || named < needed {
        0
    } else {
        16 * named + fits.iter().map(|&fit| usize::from(fit)).sum::<usize>()
    }
}

/// Whether the first row has a word where the rows below have numbers, and is not a mistyped row of data.
fn is_unnamed_header(rows: &[Row], roles: &[Role], is_vertex: impl Fn(&str) -> bool) -> bool {
    let Some(position) = roles.iter().position(|role| role.numeric) else { return false };
    let column = roles[position].chosen_number().unwrap_or(position);
    let [first, below @ ..] = rows else { return false };
    let cell = first.cell(column).to_lowercase();
    let is_word = cell.starts_with(char::is_alphabetic)
        && !is_number(&cell)
        && !["na", "n/a", "null", "none"].contains(&cell.as_str());
    let id_recurs = first
        .cells()
        .any(|id| is_vertex(id) || below.iter().any(|row| row.cells().any(|other| !id.is_empty() && other == id)));
    is_word && !id_recurs && below.first().is_some_and(|row| is_number(row.cell(column)))
}

fn assign(roles: &[Role], header: Option<&Header>, width: usize, line: u64, warnings: &mut Warnings) -> Result<Layout> {
    let width = header.map_or(width, |header| header.cells.len());
    let mut columns = Vec::new();
    for role in roles {
        columns.push(match (header, role.chosen) {
            (Some(header), _) => role.find(header)?,
            (None, Some(name)) if role.chosen_number().is_none() => {
                return Err(Flaw::at(line, format!("there is no header with a column {}", quoted(name))));
            }
            (None, _) => role.chosen_number(),
        });
    }
    let missing: Vec<_> = (0..roles.len()).filter(|&role| columns[role].is_none()).collect();
    let required: Vec<_> =
        missing.iter().filter(|&&role| !roles[role].is_optional()).map(|&role| roles[role].what).collect();
    let free: Vec<_> = (0..width).filter(|column| !columns.contains(&Some(*column))).collect();
    // A named column that is not a known cost is never taken for one: it may be a score, where more is better.
    if !required.is_empty() || (header.is_none() && free.len() <= missing.len()) {
        if free.len() < required.len() || free.len() > missing.len() {
            let flags = required.iter().map(|what| format!("--{what}-column")).collect::<Vec<_>>().join(" and ");
            let wanted = required.join(" and ");
            let cause = if free.len() < required.len() {
                format!("this is not a known format, and as a table it has too few columns for the {wanted}")
            } else {
                format!(
                    "cannot tell which of the {width} columns hold the {wanted}; give a name or a number with {flags}"
                )
            };
            return Err(Flaw::at(line, cause));
        }
        for (&role, &column) in missing.iter().zip(&free) {
            columns[role] = Some(column);
            if let Some(header) = header {
                warnings.add(Flaw::at(
                    line,
                    format!("column {} is taken as the {}", quoted(&header.cells[column]), roles[role].what),
                ));
            }
        }
    }
    for (role, column) in roles.iter().zip(&columns) {
        match column {
            None => {
                warnings.add(Flaw::whole("there is no cost column, so every edge costs 1; name one with --cost-column"))
            }
            Some(_) if columns.iter().filter(|&other| other == column).count() > 1 => {
                return Err(Flaw::at(
                    line,
                    format!("one column has two roles; choose another with --{}-column", role.what),
                ));
            }
            Some(_) => {}
        }
    }
    Ok(Layout { columns: roles.iter().map(|role| role.what).zip(columns).collect(), width })
}
