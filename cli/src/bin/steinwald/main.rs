//! The `steinwald` program.

mod args;
mod failure;
mod logging;
mod progress;
mod report;
mod solve;
mod spawn;
mod tools;
mod worker;

use std::process::ExitCode;
use std::time::Instant;

use args::{Arguments, Command};
use clap::{CommandFactory, Parser};

/// It backs large arrays with huge pages, which graph searches gain much from.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let began = Instant::now();
    let arguments = Arguments::parse();
    let terminal = logging::start(&arguments.logging);
    let outcome = match arguments.command {
        Command::Solve(solve) => solve::run(*solve, began, terminal.clone()),
        Command::Worker(worker) => worker::run(worker),
        Command::Verify(verify) => tools::verify(&verify),
        Command::Convert(convert) => tools::convert(&convert),
        Command::Generate(generate) => tools::generate(&generate),
        Command::Info(info) => tools::info(&info),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "steinwald", &mut script);
            tools::write_output(None, |out| out.write_all(&script))
        }
    };
    terminal.inspect(|line| line.finish_and_clear());
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
