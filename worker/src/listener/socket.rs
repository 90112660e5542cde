//! An accepted connection that is closed if it makes no call in time.
//!
//! HTTP/2 keepalive begins only after the TLS and HTTP/2 handshakes, so it misses a peer that never finishes them.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::Sleep;
use tonic::transport::server::{Connected, TcpConnectInfo, TlsConnectInfo};
use tonic::{Request, Status};

pub struct Socket {
    stream: TcpStream,
    first_call_due: Pin<Box<Sleep>>,
    has_called: Arc<AtomicBool>,
    /// The count of connections that have room to stay, if this is one of them.
    counted_in: Option<Arc<AtomicUsize>>,
}

/// What each request knows of its connection.
#[derive(Clone)]
pub struct Origin {
    addresses: TcpConnectInfo,
    has_called: Arc<AtomicBool>,
    may_stay: bool,
}

fn origin<T>(request: &Request<T>) -> Option<&Origin> {
    let extensions = request.extensions();
    extensions.get::<Origin>().or_else(|| extensions.get::<TlsConnectInfo<Origin>>().map(TlsConnectInfo::get_ref))
}

/// The interceptor that a server of these sockets needs. It also makes [`Request::remote_addr`] work.
pub fn note_call(mut request: Request<()>) -> Result<Request<()>, Status> {
    if let Some(origin) = origin(&request).cloned() {
        origin.has_called.store(true, Relaxed);
        request.extensions_mut().insert(origin.addresses);
    }
    Ok(request)
}

/// Whether there are enough file descriptors for the request's connection to stay open for long.
pub fn may_stay<T>(request: &Request<T>) -> bool {
    origin(request).is_none_or(|origin| origin.may_stay)
}

impl Socket {
    pub(super) fn new(stream: TcpStream, counted_in: Option<Arc<AtomicUsize>>, first_call_within: Duration) -> Self {
        // This fails only on a connection that is broken already, which the first read then shows.
        let _ = stream.set_nodelay(true);
        if let Some(count) = &counted_in {
            count.fetch_add(1, Relaxed);
        }
        let first_call_due = Box::pin(tokio::time::sleep(first_call_within));
        Self { stream, first_call_due, has_called: Arc::default(), counted_in }
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        if let Some(count) = &self.counted_in {
            count.fetch_sub(1, Relaxed);
        }
    }
}

impl Connected for Socket {
    type ConnectInfo = Origin;

    fn connect_info(&self) -> Origin {
        Origin {
            addresses: self.stream.connect_info(),
            has_called: Arc::clone(&self.has_called),
            may_stay: self.counted_in.is_some(),
        }
    }
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        if !self.has_called.load(Relaxed) && self.first_call_due.as_mut().poll(context).is_ready() {
            return Poll::Ready(Err(io::Error::new(io::ErrorKind::TimedOut, "the peer made no call")));
        }
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
