//! The worker's life: dial the coordinator, serve it, and dial again.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, watch};
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Status};
use tracing::{info, warn};

use crate::cache::GraphCache;
use crate::options::{Options, WorkerError};
use crate::session::{Ending, Session};
use crate::status::{causes, describe};

const FIRST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A sane coordinator answers at once, but the kernel of a frozen one still accepts connections.
const LONGEST_ATTEMPT: Duration = Duration::from_secs(30);
/// However little patience is left, a healthy coordinator gets this long to answer.
const SHORTEST_WAIT: Duration = Duration::from_secs(2);
/// Without pings, which are off by default, a cut cable or a frozen coordinator would never be noticed.
const PING_AFTER: Duration = Duration::from_secs(5);
/// The answer to a ping may be queued behind megabytes of tasks.
const PING_ANSWERED_WITHIN: Duration = Duration::from_secs(20);

/// Works until `shutdown` is set. Tasks run on rayon's global pool.
pub fn run(options: Options, shutdown: Arc<AtomicBool>) -> Result<(), WorkerError> {
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
    let runtime = runtime.map_err(|error| WorkerError::Failed(format!("cannot start threads: {error}")))?;
    let outcome = runtime.block_on(async { tokio::spawn(work(options, shutdown)).await });
    runtime.shutdown_background();
    outcome.map_err(|error| WorkerError::Failed(format!("internal error: {error}")))?
}

async fn work(options: Options, shutdown: Arc<AtomicBool>) -> Result<(), WorkerError> {
    let endpoint = endpoint(&options).map_err(WorkerError::Settings)?;
    let cache = GraphCache::new(options.cache_folder.clone(), options.cache_bytes).map_err(WorkerError::Settings)?;
    let cache = Arc::new(Mutex::new(cache));
    if let Some(address) = &options.health {
        crate::health::serve(address)?;
    }
    let (signal, mut leaving) = watch::channel(false);
    tokio::spawn(async move {
        while !shutdown.load(Relaxed) {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        signal.send_replace(true);
    });

    let mut absence = Absence::new();
    loop {
        let opening = async { Session::open(dial(&endpoint, &options).await?, &options, &cache).await };
        let allowed = within_patience(LONGEST_ATTEMPT, absence.patience_left(&options));
        let opened = tokio::select! {
            opened = opening => opened,
            () = tokio::time::sleep(allowed) => Err(Status::unavailable("it does not answer")),
            _ = leaving.wait_for(|&leaving| leaving) => return Ok(()),
        };
        match opened {
            Ok(session) => {
                info!(coordinator = options.coordinator, "joined a solve");
                match session.serve(&mut leaving).await {
                    Ok(Ending::Left) => return Ok(()),
                    Ok(Ending::Finished) if options.once => return Ok(()),
                    Ok(Ending::Finished) => info!("the solve is over; waiting for the next"),
                    Err(status) => warn!(cause = describe(&status), "lost the coordinator"),
                }
                crate::memory::release_on_every_thread(options.release_memory);
                absence = Absence::new();
            }
            Err(status) => absence.note_failure(&status, &options)?,
        }
        tokio::select! {
            () = tokio::time::sleep(absence.next_pause()) => {}
            _ = leaving.wait_for(|&leaving| leaving) => return Ok(()),
        }
    }
}

/// A stretch of time without a coordinator.
struct Absence {
    since: Instant,
    pause: Duration,
    last_complaint: String,
}

impl Absence {
    fn new() -> Self {
        Self { since: Instant::now(), pause: FIRST_PAUSE, last_complaint: String::new() }
    }

    fn patience_left(&self, options: &Options) -> Option<Duration> {
        options.patience.map(|patience| patience.saturating_sub(self.since.elapsed()))
    }

    /// Fails if the worker is not to dial again.
    fn note_failure(&mut self, status: &Status, options: &Options) -> Result<(), WorkerError> {
        let complaint = describe(status);
        check_worth_retrying(status, &complaint)?;
        if self.patience_left(options) == Some(Duration::ZERO) {
            let address = &options.coordinator;
            return Err(WorkerError::Failed(format!("gave up on the coordinator at {address}: {complaint}")));
        }
        if complaint != self.last_complaint {
            info!(coordinator = options.coordinator, cause = complaint, "waiting for the coordinator");
        }
        self.pause = LONGEST_PAUSE.min(2 * self.pause);
        self.last_complaint = complaint;
        Ok(())
    }

    /// From half the pause to all of it, so that workers that lost the coordinator together do not dial together.
    fn next_pause(&self) -> Duration {
        let noise = steinwald_solver::mix_seed(std::process::id().into(), self.since.elapsed().as_nanos() as u64);
        self.pause.mul_f64(0.5 + 0.5 * (noise as f64 / u64::MAX as f64))
    }
}

/// Shortens a wait for the coordinator to the worker's patience.
fn within_patience(wait: Duration, patience: Option<Duration>) -> Duration {
    patience.map_or(wait, |patience| patience.clamp(SHORTEST_WAIT, wait))
}

fn endpoint(options: &Options) -> Result<Endpoint, String> {
    let tls = options.security.client_tls().map_err(|error| error.to_string())?;
    let scheme = if tls.is_some() { "https" } else { "http" };
    let endpoint = Endpoint::from_shared(format!("{scheme}://{}", options.coordinator))
        .ok()
        .filter(|endpoint| endpoint.uri().port().is_some());
    let endpoint = endpoint
        .ok_or_else(|| format!("--coordinator {:?} is not HOST:PORT", options.coordinator))?
        .connect_timeout(Duration::from_secs(5))
        .http2_keep_alive_interval(within_patience(PING_AFTER, options.patience))
        .keep_alive_timeout(within_patience(PING_ANSWERED_WITHIN, options.patience))
        .initial_stream_window_size(4 << 20)
        .initial_connection_window_size(16 << 20);
    let Some(tls) = tls else { return Ok(endpoint) };
    let tls = options.tls_name.iter().fold(tls, |tls, name| tls.domain_name(name));
    endpoint.tls_config(tls).map_err(|error| format!("cannot set up TLS: {}", causes(&error)))
}

async fn dial(endpoint: &Endpoint, options: &Options) -> Result<Channel, Status> {
    let addresses =
        tokio::net::lookup_host(&options.coordinator).await.map_err(|error| Status::unavailable(error.to_string()))?;
    options
        .security
        .permit(&addresses.collect::<Vec<_>>())
        .map_err(|error| Status::invalid_argument(error.to_string()))?;
    endpoint.connect().await.map_err(|error| Status::unavailable(causes(&error)))
}

/// Dialling again cannot mend a wrong token, version or certificate.
fn check_worth_retrying(status: &Status, complaint: &str) -> Result<(), WorkerError> {
    match status.code() {
        Code::InvalidArgument => Err(WorkerError::Settings(complaint.into())),
        Code::Unauthenticated | Code::FailedPrecondition => {
            Err(WorkerError::Failed(format!("the coordinator refused this worker: {complaint}")))
        }
        // rustls errors arrive wrapped in plain I/O errors, so only their text tells them apart.
        _ if ["invalid peer certificate", "received fatal alert"].iter().any(|sign| complaint.contains(sign)) => Err(
            WorkerError::Failed(format!("TLS failed, over a certificate that one side does not trust: {complaint}")),
        ),
        _ => Ok(()),
    }
}
