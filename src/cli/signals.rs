//! SIGTERM and Ctrl-C stop the server; a second one stops it at once. SIGHUP reloads the policy.

use std::io;

use tokio_util::sync::CancellationToken;

#[cfg(unix)]
pub fn handle(shutdown: CancellationToken, reload: impl Fn() + Send + 'static) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hang_up = signal(SignalKind::hangup())?;
    tokio::spawn(async move {
        loop {
            tokio::select! {
                _ = terminate.recv() => stop(&shutdown),
                _ = interrupt.recv() => stop(&shutdown),
                _ = hang_up.recv() => reload(),
            }
        }
    });
    Ok(())
}

#[cfg(not(unix))]
pub fn handle(shutdown: CancellationToken, _reload: impl Fn() + Send + 'static) -> io::Result<()> {
    tokio::spawn(async move {
        while tokio::signal::ctrl_c().await.is_ok() {
            stop(&shutdown);
        }
    });
    Ok(())
}

fn stop(shutdown: &CancellationToken) {
    if shutdown.is_cancelled() {
        std::process::exit(130);
    }
    shutdown.cancel();
}
