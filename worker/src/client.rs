//! The worker's life: dial the coordinator, serve it, and dial again.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use steinwald_proto::Security;
use tokio::sync::{Mutex, watch};
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Channel, Endpoint, Server};
use tonic::{Code, Status};
use tracing::{info, warn};

use crate::cache::GraphCache;
use crate::session::{Ending, Session};

const FIRST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

#[derive(Clone, Debug)]
pub struct Options {
    /// HOST:PORT.
    pub coordinator: String,
    pub name: String,
    pub slots: usize,
    pub security: Security,
    /// The name that the coordinator's certificate must hold, if it is not the host dialled.
    pub tls_name: Option<String>,
    pub cache_folder: Option<PathBuf>,
    pub cache_bytes: u64,
    /// Leave after one solve, instead of waiting for the next.
    pub once: bool,
    /// Fail after this long without a coordinator.
    pub patience: Option<Duration>,
    /// Where to serve the gRPC health service.
    pub health: Option<SocketAddr>,
}

#[derive(Debug, thiserror::Error)]
pub enum WorkerError {
    #[error("{0}")]
    Settings(String),
    #[error("{0}")]
    Failed(String),
}

/// Works until `shutdown` is set. Tasks run on rayon's global pool.
pub fn run(options: Options, shutdown: Arc<AtomicBool>) -> Result<(), WorkerError> {
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
    let runtime = runtime.map_err(|error| WorkerError::Failed(format!("cannot start threads: {error}")))?;
    let outcome = runtime.block_on(async { tokio::spawn(work(options, shutdown)).await });
    runtime.shutdown_background();
    outcome.map_err(|error| WorkerError::Failed(format!("internal error: {error}")))?
}

fn serve_health(address: SocketAddr) -> Result<(), WorkerError> {
    let incoming = TcpIncoming::bind(address)
        .map_err(|error| WorkerError::Failed(format!("cannot listen on {address}: {error}")))?;
    info!(address = %incoming.local_addr().unwrap_or(address), "serving health checks");
    let (_, health) = tonic_health::server::health_reporter();
    tokio::spawn(Server::builder().add_service(health).serve_with_incoming(incoming));
    Ok(())
}

async fn work(options: Options, shutdown: Arc<AtomicBool>) -> Result<(), WorkerError> {
    options.health.map(serve_health).transpose()?;
    let endpoint = endpoint(&options).map_err(WorkerError::Settings)?;
    let cache = GraphCache::new(options.cache_folder.clone(), options.cache_bytes);
    let cache =
        Arc::new(Mutex::new(cache.map_err(|error| WorkerError::Settings(format!("cannot use --cache-dir: {error}")))?));
    let (signal, mut leaving) = watch::channel(false);
    tokio::spawn(async move {
        while !shutdown.load(Relaxed) {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        signal.send_replace(true);
    });

    let (mut pause, mut alone_since, mut last_complaint) = (FIRST_PAUSE, Instant::now(), String::new());
    loop {
        let opening = async { Session::open(dial(&endpoint, &options).await?, &options, &cache).await };
        let opened = tokio::select! {
            opened = opening => opened,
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
                (pause, alone_since, last_complaint) = (FIRST_PAUSE, Instant::now(), String::new());
            }
            Err(status) => {
                let complaint = describe(&status);
                check_worth_retrying(&status, &complaint)?;
                if options.patience.is_some_and(|patience| alone_since.elapsed() > patience) {
                    return Err(WorkerError::Failed(format!(
                        "gave up on the coordinator at {}: {complaint}",
                        options.coordinator
                    )));
                }
                if complaint != last_complaint {
                    info!(coordinator = options.coordinator, cause = complaint, "waiting for the coordinator");
                }
                (pause, last_complaint) = (LONGEST_PAUSE.min(2 * pause), complaint);
            }
        }
        // Workers that lost the coordinator together should not all dial again together.
        let jitter =
            steinwald_solver::mix_seed(std::process::id().into(), alone_since.elapsed().as_nanos() as u64) % 512;
        tokio::select! {
            () = tokio::time::sleep(pause.mul_f64(0.5 + jitter as f64 / 1024.0)) => {}
            _ = leaving.wait_for(|&leaving| leaving) => return Ok(()),
        }
    }
}

fn endpoint(options: &Options) -> Result<Endpoint, String> {
    let tls = options.security.client_tls().map_err(|error| error.to_string())?;
    let scheme = if tls.is_some() { "https" } else { "http" };
    let endpoint = Endpoint::from_shared(format!("{scheme}://{}", options.coordinator))
        .ok()
        .filter(|endpoint| endpoint.uri().port().is_some());
    // Without keepalive, which is off by default, a cut cable would never be noticed.
    let endpoint = endpoint
        .ok_or_else(|| format!("--coordinator {:?} is not HOST:PORT", options.coordinator))?
        .connect_timeout(Duration::from_secs(5))
        .http2_keep_alive_interval(Duration::from_secs(5))
        .keep_alive_timeout(Duration::from_secs(20))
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

pub(crate) fn describe(status: &Status) -> String {
    let text = std::error::Error::source(status).map_or_else(|| status.message().to_owned(), causes);
    text.replace(char::is_control, " ")
}

fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    let mut chain: Vec<_> =
        std::iter::successors(Some(error), |error| error.source()).map(ToString::to_string).collect();
    chain.dedup();
    chain.join(": ")
}
