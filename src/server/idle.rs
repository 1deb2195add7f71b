//! Separate timeouts for a connection that is idle and for one that sends its headers slowly.
//!
//! hyper has one timeout for both, which starts when it begins to wait for a request. It is the only use that an
//! HTTP/1 server makes of its timer. So each connection gets a timer that allows the idle time until a byte arrives,
//! and the header time from then on.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use hyper::rt::{Sleep, Timer};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Wraps a connection, and gives the timer that goes with it.
pub(super) fn watch<S>(stream: S, idle: Duration, headers: Duration) -> (WatchedStream<S>, RequestTimer) {
    let has_read = Arc::new(AtomicBool::new(false));
    let timer = RequestTimer { has_read: Arc::clone(&has_read), is_first: AtomicBool::new(true), idle, headers };
    (WatchedStream { stream, has_read }, timer)
}

pub(super) struct RequestTimer {
    /// Whether a byte has arrived since the present wait began.
    has_read: Arc<AtomicBool>,
    /// A new connection is opened in order to send a request, so it gets no idle time.
    is_first: AtomicBool,
    idle: Duration,
    headers: Duration,
}

impl Timer for RequestTimer {
    fn sleep(&self, _: Duration) -> Pin<Box<dyn Sleep>> {
        let is_idle = !self.is_first.swap(false, Ordering::Relaxed);
        self.has_read.store(false, Ordering::Relaxed);
        Box::pin(WaitForRequest {
            sleep: Box::pin(tokio::time::sleep(if is_idle { self.idle } else { self.headers })),
            has_read: Arc::clone(&self.has_read),
            headers: is_idle.then_some(self.headers),
        })
    }

    fn sleep_until(&self, _: Instant) -> Pin<Box<dyn Sleep>> {
        self.sleep(self.headers)
    }
}

struct WaitForRequest {
    sleep: Pin<Box<tokio::time::Sleep>>,
    has_read: Arc<AtomicBool>,
    /// The time for the headers, until it has started to run.
    headers: Option<Duration>,
}

impl Sleep for WaitForRequest {}

impl Future for WaitForRequest {
    type Output = ();

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let Self { sleep, has_read, headers } = self.get_mut();
        if let Some(headers) = headers.take_if(|_| has_read.load(Ordering::Relaxed)) {
            sleep.as_mut().reset(tokio::time::Instant::now() + headers);
        }
        sleep.as_mut().poll(context)
    }
}

/// A stream that notes when bytes arrive.
pub(super) struct WatchedStream<S> {
    stream: S,
    has_read: Arc<AtomicBool>,
}

impl<S: AsyncRead + Unpin> AsyncRead for WatchedStream<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let outcome = Pin::new(&mut self.stream).poll_read(context, buffer);
        if outcome.is_ready() {
            self.has_read.store(true, Ordering::Relaxed);
        }
        outcome
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for WatchedStream<S> {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
