//! The `solve` command.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use indicatif::ProgressBar;
use steinwald_coordinator::cluster::{DEFAULT_LEASE, Server};
use steinwald_coordinator::metrics::{self, MetricsServer};
use steinwald_coordinator::{Run, Settings, StoppedBy};
use steinwald_formats::solution::{SolutionFormat, read_claim};
use steinwald_graph::{Store, Tree, Wanted};
use tracing::{info, warn};

use crate::program::Host;
use crate::program::args::{IdleFlag, Solve, Supervision};
use crate::program::failure::{Failure, Outcome};
use crate::program::output::{check_outputs, reserve_standard_output};
use crate::program::progress::{Progress, summarise};
use crate::program::results::{Circumstances, Results, check_format};
use crate::program::spawn::{SpawnedWorkers, random_secret};
use crate::program::tools::{check_claim, every_core};
use crate::program::worker_wait::WorkerWait;

pub fn run(
    flags: Solve,
    host: &Host,
    cancelled: &AtomicBool,
    began: Instant,
    terminal: Option<ProgressBar>,
) -> Outcome<u8> {
    check_outputs(flags.outputs.paths(), flags.input.files())?;
    for IdleFlag { flag, reason } in flags.idle_flags() {
        warn!("--{flag} has no effect, as {reason}");
    }
    if let Err(error) = reserve_standard_output() {
        warn!(%error, "cannot keep the remarks of METIS off standard output");
    }
    let threads = flags.threads.unwrap_or_else(every_core);
    let run = Run::new(threads, began, flags.supervision.lease_timeout.unwrap_or(DEFAULT_LEASE))?;
    let _metrics = serve_metrics(&flags.supervision, &run)?;
    // Workers start and connect while the graph is being read.
    let (server, mut spawned) = open_cluster(&flags, host, &run)?;

    let flags = Arc::new(flags);
    let mut progress = Progress::new(&run, terminal.clone(), began, flags.time_limit);
    let mut wait = WorkerWait::new(flags.awaited_workers(), flags.supervision.min_workers_timeout);
    let tick = || {
        progress.tick();
        spawned.notice_exits(&run.cluster);
        wait.tick(&run.cluster);
    };
    let for_loading = Arc::clone(&flags);
    let finished = run.supervise(move || load(&for_loading), flags.time_limit, cancelled, tick)?;
    if let Some(line) = terminal {
        line.finish_and_clear();
    }

    let _phase = run.monitor.enter("write");
    let name = &flags.input.instance.file_name().unwrap_or_default().to_string_lossy();
    let circumstances = Circumstances { name, tree_cost: flags.tree_cost, threads, began };
    let results = Results::new(&finished, &finished.store, &run, circumstances);
    results.write_tree(&flags.outputs)?;
    drop((server, spawned));
    results.write_report_and_trace(&flags.outputs)?;
    summarise(&results.answer, &results.ledger);
    Ok(if finished.stopped_by == StoppedBy::Signal { flags.signal_exit_code } else { 0 })
}

pub fn serve_metrics(flags: &Supervision, run: &Run) -> Outcome<Option<MetricsServer>> {
    let Some(address) = &flags.metrics else { return Ok(None) };
    let served = metrics::serve(address, &run.cluster, &run.monitor);
    let server = served.map_err(|error| Failure::input(format!("cannot serve metrics on {address:?}: {error}")))?;
    info!(address = %server.address, "serving metrics");
    Ok(Some(server))
}

fn open_cluster(flags: &Solve, host: &Host, run: &Run) -> Outcome<(Option<Server>, SpawnedWorkers)> {
    let count = usize::from(flags.spawn_workers);
    let awaited = flags.awaited_workers();
    if flags.listen.is_none() && awaited > count {
        return Err(Failure::input("--min-workers would wait for ever: it needs --listen, or as many --spawn-workers"));
    }
    if flags.listen.is_none() && count == 0 {
        return Ok((None, SpawnedWorkers::default()));
    }
    let mut security = flags.security.load()?;
    if flags.listen.is_none() {
        // Nobody else is meant to join, and other users of this machine can reach loopback too.
        security.token = Some(random_secret()?);
    }
    let (server, address) = run.cluster.listen(flags.listen.as_deref().unwrap_or("127.0.0.1:0"), security.clone())?;
    if flags.listen.is_some() {
        info!(%address, "listening for workers");
    }
    run.cluster.await_workers(awaited);
    Ok((Some(server), SpawnedWorkers::start(&host.launcher, count, address, &security, &flags.memory)?))
}

fn load(flags: &Solve) -> Outcome<(Arc<Store>, Settings)> {
    let format = flags.outputs.format();
    let needs_rows = matches!(format, SolutionFormat::Csv | SolutionFormat::GeoJson);
    let geometry = needs_rows || format == SolutionFormat::GraphMl || flags.outputs.report.is_some();
    let store = flags.input.read(needs_rows, Wanted { all_edges: true, geometry })?;
    check_format(&flags.outputs, !store.coordinates().is_empty())?;
    if store.graph().terminals().next().is_none() && store.rules().groups.is_empty() {
        warn!(
            "no vertex is compulsory or has a positive prize, so the best tree is empty; see --prizes, --terminals and --root"
        );
    }
    let start = flags.start.as_deref().map(|path| read_start(path, &store, flags.tree_cost)).transpose()?;
    Ok((Arc::new(store), Settings { start, ..flags.settings() }))
}

pub fn read_start(path: &Path, store: &Store, tree_cost: Option<f64>) -> Outcome<Tree> {
    let invalid = |fault| Failure::input(format!("{}: the starting tree is not valid: {fault}", path.display()));
    Ok(check_claim(&read_claim(path)?, store, tree_cost).map_err(invalid)?.tree)
}
