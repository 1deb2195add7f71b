//! Connections: timeouts for slow clients, and a shutdown that loses no accepted request.

use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutWriter;

use super::{App, idle};
use crate::config::ServerSettings;

/// How long an open connection gets to deliver a request that was already on its way when the listener closed.
const CLOSING_GRACE: Duration = Duration::from_millis(250);
/// How long to keep reading after the last answer. Closing on unread data would reset the connection, and a client
/// that is still uploading would never see why it was refused.
const LINGER: Duration = Duration::from_secs(2);
/// Connections that the kernel holds until they are accepted. Beyond that, a client waits a second and tries again.
const BACKLOG: u32 = 4096;
/// The pause after a failed `accept`, whose usual cause is a lack of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

pub(super) async fn run(router: Router, app: &App) -> io::Result<()> {
    let settings = &app.config.server;
    let signal = shutdown_signal()?;
    let listener = listen(settings.listen)?;
    let workers = app.pool.workers().common();
    let memory_bytes = app.intake.memory().limit();
    tracing::info!(address = %listener.local_addr()?, workers, memory_bytes, "listening");

    let (closing, _) = watch::channel(());
    let spawn = |stream| {
        drop(tokio::spawn(serve_connection(stream, router.clone(), Timeouts::of(settings), closing.subscribe())))
    };
    let mut stop = pin!(async {
        signal.await;
        app.draining.store(true, Ordering::Relaxed);
        tracing::info!("draining");
        sleep(Duration::from_millis(settings.shutdown_delay_ms.into())).await;
    });
    loop {
        tokio::select! {
            accepted = listener.accept() => match accepted {
                Ok((stream, _)) => spawn(stream),
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(ACCEPT_PAUSE).await;
                }
            },
            () = &mut stop => break,
        }
    }
    // The kernel has already accepted the connections in the backlog.
    let listener = listener.into_std()?;
    let backlog: Vec<_> = listener.incoming().map_while(Result::ok).take(BACKLOG as usize).collect();
    drop(listener);
    backlog
        .into_iter()
        .filter_map(|stream| stream.set_nonblocking(true).and_then(|()| TcpStream::from_std(stream)).ok())
        .for_each(spawn);

    if timeout(CLOSING_GRACE, closing.closed()).await.is_err() {
        closing.send_replace(());
        closing.closed().await;
    }
    tracing::info!("stopped");
    Ok(())
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Unix this allows a restart at once. On Windows it would let two processes share the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

#[cfg(unix)]
fn shutdown_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let kinds = [SignalKind::terminate(), SignalKind::interrupt()];
    let kinds = kinds.into_iter().chain(is_ended_by_hangup().then(SignalKind::hangup));
    let mut signals = kinds.map(signal).collect::<io::Result<Vec<_>>>()?;
    Ok(async move {
        futures_util::future::select_all(signals.iter_mut().map(|signal| Box::pin(signal.recv()))).await;
    })
}

/// Whether SIGHUP would end this process. Under `nohup` it is ignored, and a handler would undo that. Only Linux tells.
#[cfg(unix)]
fn is_ended_by_hangup() -> bool {
    const HANGUP_BIT: u64 = 1;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored & HANGUP_BIT == 0)
}

#[cfg(not(unix))]
fn shutdown_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

#[derive(Clone, Copy)]
struct Timeouts {
    idle: Duration,
    headers: Duration,
    write: Duration,
}

impl Timeouts {
    fn of(settings: &ServerSettings) -> Self {
        Self {
            idle: Duration::from_millis(settings.idle_timeout_ms.into()),
            headers: Duration::from_millis(settings.header_timeout_ms.into()),
            write: Duration::from_millis(settings.upload_timeout_ms.into()),
        }
    }
}

/// Serves one connection. When the client goes away, its request is dropped, which cancels the work.
async fn serve_connection(mut stream: TcpStream, router: Router, timeouts: Timeouts, mut closing: watch::Receiver<()>) {
    // If this fails, only latency suffers.
    let _ = stream.set_nodelay(true);
    let outcome = {
        let (watched, timer) = idle::watch(&mut stream, timeouts.idle, timeouts.headers);
        let mut writer = TimeoutWriter::new(watched);
        writer.set_timeout(Some(timeouts.write));
        let io = TokioIo::new(Box::pin(writer));
        let mut connection = pin!(
            http1::Builder::new()
                // Otherwise an answer would be copied to a buffer, where the memory budget does not count it.
                .writev(true)
                .timer(timer)
                .header_read_timeout(timeouts.headers)
                .serve_connection(io, TowerToHyperService::new(router))
        );
        tokio::select! {
            outcome = &mut connection => outcome,
            _ = closing.changed() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    match outcome {
        Ok(()) if stream.shutdown().await.is_ok() => {
            drop(timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await)
        }
        Ok(()) => {}
        Err(error) => tracing::debug!(%error, "connection ended"),
    }
}
