//! The flags of every command that reads an instance.

use std::path::{Path, PathBuf};

use clap::Args;
use steinwald_formats::{Columns, DecimalMark, Format, ReadOptions, Warnings, read_instance};
use steinwald_graph::Store;

use super::values::{amount, choice};
use crate::failure::Outcome;

const FORMATS: [(&str, Format); 4] =
    [("stp", Format::Stp), ("road", Format::Road), ("or-library", Format::OrLibrary), ("table", Format::Table)];

#[derive(Args, Clone)]
pub struct Input {
    /// An STP, PACE, OR-Library or DIMACS road file, an edge table or a store; plain or gzip; - for standard input
    pub instance: PathBuf,
    /// A table of vertex ids and prizes
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    prizes: Option<PathBuf>,
    /// A list of compulsory vertices
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    terminals: Option<PathBuf>,
    /// One compulsory vertex
    #[arg(long, value_name = "ID", allow_hyphen_values = true, help_heading = "Input")]
    root: Option<String>,
    /// Multiply every prize by this
    #[arg(long, value_name = "B", value_parser = amount, help_heading = "Input")]
    prize_scale: Option<f64>,
    /// [default: detected from the content]
    #[arg(long, value_name = "FORMAT", value_parser = choice(&FORMATS), help_heading = "Input")]
    input_format: Option<Format>,
    /// The code page of text that is not Unicode, such as windows-1251 [default: windows-1252]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    encoding: Option<String>,
    /// The decimal mark in tables [default: detected]
    #[arg(long, value_name = "MARK", value_parser = choice(&[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)]), help_heading = "Input")]
    decimal: Option<DecimalMark>,
    /// The edge table's column for one end, by name or by number from 1
    #[arg(long, value_name = "COLUMN", help_heading = "Input")]
    source_column: Option<String>,
    /// The edge table's column for the other end
    #[arg(long, value_name = "COLUMN", help_heading = "Input")]
    target_column: Option<String>,
    /// The edge table's column for the cost
    #[arg(long, value_name = "COLUMN", help_heading = "Input")]
    cost_column: Option<String>,
    /// The prize and terminal tables' column for the vertex
    #[arg(long, value_name = "COLUMN", help_heading = "Input")]
    id_column: Option<String>,
    /// The prize table's column for the prize
    #[arg(long, value_name = "COLUMN", help_heading = "Input")]
    prize_column: Option<String>,
}

impl Input {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [Some(&self.instance), self.prizes.as_ref(), self.terminals.as_ref()]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
    }

    /// Logs the reader's warnings, also when it then fails.
    pub fn read(&self, keep_rows: bool) -> Outcome<Store> {
        let flags = self.clone();
        let options = ReadOptions {
            format: flags.input_format,
            prizes: flags.prizes,
            terminals: flags.terminals,
            root: flags.root,
            prize_scale: flags.prize_scale,
            encoding: flags.encoding,
            decimal_mark: flags.decimal,
            columns: Columns {
                source: flags.source_column,
                target: flags.target_column,
                cost: flags.cost_column,
                id: flags.id_column,
                prize: flags.prize_column,
            },
            keep_rows,
        };
        let mut warnings = Warnings::default();
        let store = read_instance(&self.instance, &options, &mut warnings);
        warnings.messages().iter().for_each(|message| tracing::warn!("{message}"));
        Ok(store?)
    }
}
