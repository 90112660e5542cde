//! Sends shared graphs, each chunk to the earliest worker that can take one.
//!
//! Workers ask at the same moment. With equal shares of the coordinator they would all wait for the last byte of all
//! copies. In turn they wait half as long on average, and a slow one holds up nobody.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

use steinwald_graph::store::Image;
use steinwald_proto::{CHUNK_BYTES, wire};
use tokio::sync::mpsc::{self, OwnedPermit, error::SendError};
use tonic::Status;

type Chunk = Result<wire::GraphChunk, Status>;
type Room = Result<OwnedPermit<Chunk>, SendError<()>>;

/// Enough that the connection has the next chunk when it has written the last.
const QUEUED_CHUNKS: usize = 2;

pub(super) struct Downloads(mpsc::UnboundedSender<Download>);

struct Download {
    image: Image,
    sent_bytes: usize,
    room: Pin<Box<dyn Future<Output = Room> + Send>>,
}

impl Downloads {
    /// Starts a task on the current runtime, which ends when this is dropped.
    pub fn start() -> Self {
        let (requests, arrivals) = mpsc::unbounded_channel();
        tokio::spawn(serve(arrivals));
        Self(requests)
    }

    pub fn add(&self, image: Image) -> mpsc::Receiver<Chunk> {
        let (sender, chunks) = mpsc::channel(QUEUED_CHUNKS);
        // If the task has ended, so does the stream.
        let _ = self.0.send(Download { image, sent_bytes: 0, room: Box::pin(sender.reserve_owned()) });
        chunks
    }
}

async fn serve(mut arrivals: mpsc::UnboundedReceiver<Download>) {
    let mut open = Vec::new();
    while let Some((index, room)) = poll_fn(|context| first_with_room(&mut open, &mut arrivals, context)).await {
        let Download { image, sent_bytes, .. } = open.remove(index);
        let Ok(room) = room else { continue };
        let data = image.read(sent_bytes, CHUNK_BYTES);
        let sent_bytes = sent_bytes + data.len();
        let sender = room.send(Ok(wire::GraphChunk { data }));
        if sent_bytes < image.length() {
            open.insert(index, Download { image, sent_bytes, room: Box::pin(sender.reserve_owned()) });
        }
        // The connection writes the chunk before the next is made.
        tokio::task::yield_now().await;
    }
}

/// None once the service is gone.
fn first_with_room(
    open: &mut Vec<Download>,
    arrivals: &mut mpsc::UnboundedReceiver<Download>,
    context: &mut Context,
) -> Poll<Option<(usize, Room)>> {
    while let Poll::Ready(arrival) = arrivals.poll_recv(context) {
        let Some(download) = arrival else { return Poll::Ready(None) };
        open.push(download);
    }
    for (index, download) in open.iter_mut().enumerate() {
        if let Poll::Ready(room) = download.room.as_mut().poll(context) {
            return Poll::Ready(Some((index, room)));
        }
    }
    Poll::Pending
}

#[cfg(test)]
mod tests {
    use steinwald_graph::{Instance, Labels, Store};

    use super::*;

    #[tokio::test]
    async fn a_worker_that_reads_nothing_or_hangs_up_holds_up_no_other() {
        let store = Store::new(Instance::from_edges(CHUNK_BYTES, &[]), Labels::default());
        let downloads = Downloads::start();
        let [stalled, gone, eager] = [(); 3].map(|()| downloads.add(store.image()));
        drop(gone);
        for mut chunks in [eager, stalled] {
            let mut bytes = Vec::new();
            while let Some(chunk) = chunks.recv().await {
                bytes.extend(chunk.unwrap().data);
            }
            assert!(bytes == store.image().to_vec());
        }
    }
}
