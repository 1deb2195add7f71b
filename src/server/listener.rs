//! Connections: timeouts for slow clients, and a shutdown that loses no accepted request.

use std::io;
use std::pin::pin;
use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutWriter;

use super::App;
use crate::config::Server;

/// How long an open connection gets to deliver a request that was already on its way when the listener closed.
const LAST_CALL: Duration = Duration::from_millis(250);
/// How long to keep reading after the last answer. Closing on unread data would reset the connection, and a client
/// that is still uploading would never see why it was refused.
const LINGER: Duration = Duration::from_secs(2);

pub(super) async fn run(router: Router, app: &App) -> io::Result<()> {
    let settings = &app.config.server;
    let signal = shutdown_signal()?;
    let listener = TcpListener::bind(settings.listen).await?;
    tracing::info!(address = %listener.local_addr()?, workers = app.pool.workers(), "listening");

    let (closing, _) = watch::channel(());
    let spawn =
        |stream| drop(tokio::spawn(converse(stream, router.clone(), Timeouts::of(settings), closing.subscribe())));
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
                    sleep(Duration::from_millis(50)).await;
                }
            },
            () = &mut stop => break,
        }
    }
    // The kernel has already accepted the connections in the backlog.
    let listener = listener.into_std()?;
    let backlog: Vec<_> = listener.incoming().map_while(Result::ok).take(4096).collect();
    drop(listener);
    backlog
        .into_iter()
        .filter_map(|stream| stream.set_nonblocking(true).and_then(|()| TcpStream::from_std(stream)).ok())
        .for_each(spawn);

    if timeout(LAST_CALL, closing.closed()).await.is_err() {
        closing.send_replace(());
        closing.closed().await;
    }
    tracing::info!("stopped");
    Ok(())
}

#[cfg(unix)]
fn shutdown_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn shutdown_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

#[derive(Clone, Copy)]
struct Timeouts {
    headers: Duration,
    write: Duration,
}

impl Timeouts {
    fn of(settings: &Server) -> Self {
        Self {
            headers: Duration::from_millis(settings.header_timeout_ms.into()),
            write: Duration::from_millis(settings.upload_timeout_ms.into()),
        }
    }
}

/// Serves one connection. When the client goes away, its request is dropped, which cancels the work.
async fn converse(mut stream: TcpStream, router: Router, timeouts: Timeouts, mut closing: watch::Receiver<()>) {
    // Without this only latency suffers.
    let _ = stream.set_nodelay(true);
    let outcome = {
        let mut writer = TimeoutWriter::new(&mut stream);
        writer.set_timeout(Some(timeouts.write));
        let io = TokioIo::new(Box::pin(writer));
        let mut connection = pin!(
            http1::Builder::new()
                .timer(TokioTimer::new())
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
