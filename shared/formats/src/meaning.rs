//! What the numbers of a column mean: costs or confidences, prizes or p-values. None is mistaken in silence.

use crate::directions::Way;
use crate::draft::Draft;
use crate::error::{Flaw, Warnings, quoted};
use crate::roles::{is_vague, suggests_confidence, suggests_p_value};
use crate::text::{check_cost, check_prize};
use crate::{ReadOptions, Spelling};

/// STRING writes its confidences in thousandths.
const STRING_SCALE: f64 = 1000.0;
/// STRING lists no edge below 150, so a column that ends here is more likely in percent.
const PERCENT_SCALE: f64 = 100.0;
/// Prizes between 0 and 1 look like p-values if some are this many times smaller than others.
const P_VALUE_SPREAD: f64 = 1000.0;
/// Statistical programs write 0 for a p-value below about this.
const LEAST_P_VALUE: f64 = 1e-300;

/// A column or an attribute, as messages refer to it.
#[derive(Clone)]
pub(crate) struct Column {
    name: Option<String>,
    /// What to give a flag. It is never text that a shell would act on.
    reference: String,
    spelling: Spelling,
}

impl Column {
    /// `index` counts from 0.
    pub fn of_table(index: usize, name: Option<&str>) -> Self {
        Self {
            name: name.filter(|name| !name.is_empty()).map(str::to_owned),
            reference: (index + 1).to_string(),
            spelling: Spelling::Flags,
        }
    }

    /// One of a table that a program holds.
    pub fn of_frame(name: &str) -> Self {
        Self { name: Some(name.to_owned()), reference: quoted(name), spelling: Spelling::Keywords }
    }

    pub fn attribute(name: &str) -> Self {
        let is_plain =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        Self {
            name: Some(name.to_owned()),
            reference: if is_plain { name.to_owned() } else { "NAME".into() },
            spelling: Spelling::Flags,
        }
    }

    pub fn label(&self) -> String {
        self.name.as_ref().map_or_else(|| format!("column {}", self.reference), quoted)
    }

    pub fn flag(&self, what: &str) -> String {
        self.spelling.setting(&format!("{what}-column"), &self.reference)
    }

    pub fn spelling(&self) -> Spelling {
        self.spelling
    }

    pub fn is_named(&self, test: impl Fn(&str) -> bool) -> bool {
        self.name.as_deref().is_some_and(test)
    }

    fn is_vague(&self) -> bool {
        self.name.as_deref().is_none_or(is_vague)
    }
}

/// The extremes of the values so far.
#[derive(Clone, Copy)]
struct Span {
    least: f64,
    most: f64,
    has_fraction: bool,
}

impl Span {
    const EMPTY: Self = Self { least: f64::INFINITY, most: f64::NEG_INFINITY, has_fraction: false };

    #[inline]
    fn add(&mut self, value: f64) {
        self.least = self.least.min(value);
        self.most = self.most.max(value);
        self.has_fraction |= value > 0.0 && value < 1.0;
    }

    fn is_of_probabilities(self) -> bool {
        self.least >= 0.0 && self.most <= 1.0 && self.has_fraction
    }
}

/// An edge's value, with its way if that is not the usual one.
#[derive(Clone, Copy)]
pub(crate) struct Priced {
    pub cost: f64,
    pub way: Option<Way>,
}

impl From<f64> for Priced {
    fn from(cost: f64) -> Self {
        Self { cost, way: None }
    }
}

/// From the values that [`Costs`] has taken to costs.
#[derive(Clone, Copy)]
pub(crate) struct Conversion {
    default: f64,
    confidence_scale: Option<f64>,
}

impl Conversion {
    pub fn cost_of(self, value: f64) -> f64 {
        match self.confidence_scale {
            _ if value.is_nan() => self.default,
            Some(scale) => (scale - value) / scale,
            None => value,
        }
    }
}

/// Takes the values of the edges one by one. They are costs only after [`Self::finish`].
pub(crate) struct Costs<'a> {
    options: &'a ReadOptions,
    column: Option<Column>,
    span: Span,
    absent_count: usize,
    closed_count: usize,
}

impl<'a> Costs<'a> {
    pub fn new(column: Option<Column>, options: &'a ReadOptions) -> Self {
        Self { options, column, span: Span::EMPTY, absent_count: 0, closed_count: 0 }
    }

    fn are_confidences(&self) -> bool {
        self.options.columns.confidence.is_some()
    }

    #[inline]
    pub fn take(&mut self, value: f64) -> Result<f64, String> {
        if self.are_confidences() && !(0.0..=STRING_SCALE).contains(&value) {
            return Err(format!("the confidence {value} is not from 0 to 1, nor on STRING's scale of 0 to 1000"));
        }
        self.span.add(value);
        check_cost(value)
    }

    /// The cheaper of a street's open directions. pgRouting closes one with a negative cost. None if both are closed.
    /// With `--directed`, it comes with the cost of each.
    pub fn take_cheaper(&mut self, directions: [Option<f64>; 2]) -> Result<Option<Priced>, String> {
        let is_closed = |cost: f64| cost < 0.0 || cost == f64::INFINITY;
        let cheaper = directions.into_iter().flatten().filter(|&cost| !is_closed(cost)).reduce(f64::min);
        self.closed_count += usize::from(cheaper.is_none());
        let Some(cheaper) = cheaper else { return Ok(None) };
        let [forward, backward] =
            directions.map(|cost| cost.filter(|&cost| !is_closed(cost)).map_or(Ok(f64::INFINITY), check_cost));
        let way = if self.options.is_directed { Some(Way::Costs([forward?, backward?])) } else { None };
        Ok(Some(Priced { cost: self.take(cheaper)?, way }))
    }

    /// An edge's values in its two directions, of which the second counts if the input `has_reverse` costs. None if
    /// the edge is closed.
    pub fn take_edge(&mut self, directions: [Option<f64>; 2], has_reverse: bool) -> Result<Option<Priced>, String> {
        match directions {
            [None, None] => Ok(Some(self.take_absent().into())),
            [Some(value), _] if !has_reverse => self.take(value).map(|cost| Some(cost.into())),
            _ => self.take_cheaper(directions),
        }
    }

    /// The refusal of a row that has no value.
    pub fn lack_of_value(&self) -> String {
        format!("the row has no cost; {} gives one to such rows", self.spelled("edge-cost"))
    }

    fn spelled(&self, flag: &str) -> String {
        self.options.columns.spelling.name(flag)
    }

    /// The stand-in for an edge that has no value.
    pub fn take_absent(&mut self) -> f64 {
        self.absent_count += 1;
        f64::NAN
    }

    /// `others` are the input's numeric columns that play no role.
    pub fn finish(self, draft: &mut Draft, others: &[Column], warnings: &mut Warnings) {
        let changes_values = self.are_confidences() || self.absent_count > 0;
        let first_id = draft.names.as_ref().and_then(|names| names.iter().next());
        let conversion = self.conclude(first_id, others, warnings);
        if changes_values {
            draft.edges_mut().for_each(|(_, edge)| edge.cost = conversion.cost_of(edge.cost));
        }
    }

    /// As [`Self::finish`], for values that are not in a draft.
    pub fn conclude(self, first_id: Option<&str>, others: &[Column], warnings: &mut Warnings) -> Conversion {
        let remarks =
            [self.doubt_about_meaning(first_id), self.remark_on_absent_values(others), self.remark_on_closed_edges()];
        for remark in remarks.into_iter().flatten() {
            warnings.add(Flaw::whole(remark));
        }
        Conversion {
            default: self.options.edge_cost.unwrap_or(1.0),
            confidence_scale: self.are_confidences().then_some(if self.span.most > 1.0 { STRING_SCALE } else { 1.0 }),
        }
    }

    fn doubt_about_meaning(&self, first_id: Option<&str>) -> Option<String> {
        let column = self.column.as_ref()?;
        let label = column.label();
        if self.are_confidences() {
            let is_in_percent = self.span.most > 1.0 && self.span.most <= PERCENT_SCALE;
            let most = self.span.most;
            return is_in_percent
                .then(|| format!("{label} reaches {most}, so it is read on STRING's scale of 0 to 1000"));
        }
        let is_open = column.is_vague() && self.options.columns.cost.is_none();
        let is_from_string = self.span.most <= STRING_SCALE && first_id.is_some_and(is_string_id);
        let reason = if column.is_named(|name| suggests_confidence(name) && is_vague(name)) {
            "its name suggests confidences"
        } else if is_open && self.span.is_of_probabilities() {
            "all its values are from 0 to 1, as confidences are"
        } else if is_open && is_from_string {
            "the ids are STRING's, whose scores are confidences"
        } else {
            return None;
        };
        Some(format!(
            "{label} is used as the cost, so the tree prefers low values, but {reason}; if more is better, pass {}",
            column.flag("confidence")
        ))
    }

    fn remark_on_absent_values(&self, others: &[Column]) -> Option<String> {
        let edge_cost = self.spelled("edge-cost");
        match (self.absent_count, self.options.edge_cost) {
            (0, Some(_)) => return Some(format!("{edge_cost} has no effect, as every edge has a cost of its own")),
            (0, None) | (_, Some(_)) => return None,
            _ => {}
        }
        if let Some(column) = &self.column {
            let count = self.absent_count;
            return Some(format!(
                "{count} edges have no {} and cost 1; set their cost with {edge_cost}",
                column.label()
            ));
        }
        let confidences = others.iter().rfind(|column| column.is_named(suggests_confidence));
        let advice = match (confidences, others.first()) {
            (Some(column), _) => format!("to use {}, pass {}", column.label(), column.flag("confidence")),
            (None, Some(column)) => format!(
                "to use {}, pass {}, or {} if more is better",
                column.label(),
                column.flag("cost"),
                column.flag("confidence")
            ),
            (None, None) => {
                format!("name one with {}, or set another cost with {edge_cost}", self.spelled("cost-column"))
            }
        };
        Some(format!("there is no cost column, so every edge costs 1; {advice}"))
    }

    fn remark_on_closed_edges(&self) -> Option<String> {
        let count = self.closed_count;
        (count > 0).then(|| format!("left out {count} edges that are closed in both directions"))
    }
}

/// Such as `9606.ENSP00000269305`: a taxon and a protein.
fn is_string_id(id: &str) -> bool {
    let Some((taxon, protein)) = id.split_once('.') else { return false };
    taxon.parse::<u32>().is_ok() && protein.starts_with(char::is_alphabetic)
}

/// Turns the values of the vertices into prizes, one by one.
pub(crate) struct Prizes<'a> {
    options: &'a ReadOptions,
    column: Column,
    span: Span,
    zero_count: usize,
}

impl<'a> Prizes<'a> {
    pub fn new(column: Column, options: &'a ReadOptions) -> Self {
        Self { options, column, span: Span::EMPTY, zero_count: 0 }
    }

    pub fn take(&mut self, value: f64) -> Result<f64, String> {
        self.span.add(value);
        if self.options.columns.p_value.is_none() {
            return check_prize(value);
        }
        if !(0.0..=1.0).contains(&value) {
            return Err(format!("the p-value {value} is not from 0 to 1"));
        }
        self.zero_count += usize::from(value == 0.0);
        Ok(0.0 - if value == 0.0 { LEAST_P_VALUE } else { value }.log10())
    }

    pub fn finish(self, warnings: &mut Warnings) {
        if self.zero_count > 0 {
            warnings.add(Flaw::whole(format!("{} p-values are 0, and count as {LEAST_P_VALUE:e}", self.zero_count)));
        }
        let is_chosen = self.options.columns.prize.is_some();
        let reason = reason_for_p_values(self.span, self.column.name.as_deref(), is_chosen);
        if let Some(reason) = reason.filter(|_| self.options.columns.p_value.is_none()) {
            warnings.add(Flaw::whole(format!(
                "{} is used as the prize, so the tree prefers high values, but {reason}; if less is better, pass {}",
                self.column.label(),
                self.column.flag("p-value")
            )));
        }
    }
}

fn reason_for_p_values(span: Span, name: Option<&str>, is_chosen: bool) -> Option<&'static str> {
    let is_open = name.is_none_or(is_vague) && !is_chosen;
    let is_spread = span.least > 0.0 && span.most >= P_VALUE_SPREAD * span.least;
    match span.is_of_probabilities() {
        true if name.is_some_and(suggests_p_value) => Some("its name suggests p-values"),
        true if is_open && is_spread => Some("its values look like p-values"),
        _ => None,
    }
}

/// The warning for prizes that a program gives, and that look like p-values. A vertex with no prize has 0 there.
pub fn doubt_about_prizes(prizes: &[f64], name: Option<&str>) -> Option<String> {
    let mut span = Span::EMPTY;
    for &prize in prizes.iter().filter(|&&prize| prize != 0.0 && prize != f64::INFINITY) {
        span.add(prize);
    }
    let reason = reason_for_p_values(span, name, false)?;
    Some(format!(
        "the tree prefers high values in the list of prizes, but {reason}; if less is better, pass their -log10"
    ))
}

/// How programs write a truth value.
pub(crate) fn parse_truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" | "1.0" | "wahr" | "vrai" => Some(true),
        "false" | "f" | "no" | "n" | "0" | "0.0" | "falsch" | "faux" => Some(false),
        _ => None,
    }
}

/// How programs write that there is no value.
pub(crate) fn is_missing(text: &str) -> bool {
    text.len() <= 4
        && ["", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"].iter().any(|word| text.eq_ignore_ascii_case(word))
}
