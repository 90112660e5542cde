//! A listener for gRPC whose connections cannot take the file descriptors that results and graphs need.
//!
//! The coordinator's port and the worker's health port both use it.

mod descriptors;
mod socket;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use descriptors::{Limit, Room};
pub use socket::{Socket, may_stay, note_call};
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

/// An error such as a full descriptor table lasts a while, and accepting again at once would spin.
pub const PAUSE_AFTER_ACCEPT_ERROR: Duration = Duration::from_millis(50);

pub struct Listener {
    listener: TcpListener,
    address: SocketAddr,
    limit: Limit,
    first_call_within: Duration,
}

impl Listener {
    /// Binds the first address that works, and raises the process's limit on open files. It needs a tokio runtime.
    ///
    /// A connection is closed unless [`note_call`] sees a call on it within `first_call_within`.
    pub fn bind(addresses: &[SocketAddr], first_call_within: Duration) -> io::Result<Self> {
        let limit = Limit::raise();
        let listener = std::net::TcpListener::bind(addresses)?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        Ok(Self { listener: TcpListener::from_std(listener)?, address, limit, first_call_within })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The accepted connections. When one has no room to stay, `crowded` is told how many have.
    pub fn incoming(self, crowded: impl Fn(usize) + Send + 'static) -> ReceiverStream<io::Result<Socket>> {
        let (accepted, incoming) = mpsc::channel(1);
        let staying = Arc::new(AtomicUsize::new(0));
        tokio::spawn(async move {
            loop {
                let Ok((stream, _)) = self.listener.accept().await else {
                    tokio::time::sleep(PAUSE_AFTER_ACCEPT_ERROR).await;
                    continue;
                };
                let room = self.limit.room_for(&stream);
                if room != Room::ToStay {
                    crowded(staying.load(Relaxed));
                }
                if room == Room::None {
                    continue;
                }
                let counted_in = (room == Room::ToStay).then(|| Arc::clone(&staying));
                if accepted.send(Ok(Socket::new(stream, counted_in, self.first_call_within))).await.is_err() {
                    return;
                }
            }
        });
        ReceiverStream::new(incoming)
    }
}
