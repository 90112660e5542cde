//! The worker's gRPC health service, for probes.

use std::net::ToSocketAddrs;
use std::time::Duration;

use tonic::service::InterceptorLayer;
use tonic::transport::Server;
use tracing::info;

use crate::listener::{Listener, note_call};
use crate::options::WorkerError;

/// A probe calls, and answers pings, at once. This leaves room for a loaded node.
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

pub(crate) fn serve(address: &str) -> Result<(), WorkerError> {
    let resolved = address
        .to_socket_addrs()
        .map_err(|error| WorkerError::Settings(format!("--health {address:?} is not a usable HOST:PORT: {error}")))?;
    let listener = Listener::bind(resolved.as_slice(), LONGEST_SILENCE)
        .map_err(|error| WorkerError::Failed(format!("cannot listen on {address}: {error}")))?;
    info!(address = %listener.address(), "serving health checks");
    let (_, health) = tonic_health::server::health_reporter();
    let router = Server::builder()
        .http2_keepalive_interval(Some(LONGEST_SILENCE))
        .http2_keepalive_timeout(Some(LONGEST_SILENCE))
        .layer(InterceptorLayer::new(note_call))
        .add_service(health);
    tokio::spawn(router.serve_with_incoming(listener.incoming(|_| {})));
    Ok(())
}
