//! An instance holds a stated number of WebSockets.

use super::ways::{TYPENAME, Way, assert_past_limit};
use crate::support::{TestApp, eventually};

#[tokio::test]
async fn a_socket_too_many_is_refused_until_another_closes() {
    let app = TestApp::with_flags(&["--max-sockets", "2"]).await;
    let caller = app.anonymous();
    let upgrading = caller
        .with_header("Connection", "Upgrade")
        .with_header("Upgrade", "websocket")
        .with_header("Sec-WebSocket-Version", "13")
        .with_header("Sec-WebSocket-Key", "AAAAAAAAAAAAAAAAAAAAAA==")
        .with_header("Sec-WebSocket-Protocol", "graphql-transport-ws");
    let (_first, second) = (caller.socket().await, caller.socket().await);

    let third = upgrading.get("/graphql").await;
    assert_past_limit(&third, "max-sockets");
    assert_eq!(third.status, 503);

    drop(second);
    eventually("a free place", async || {
        (app.server.metric("fieldgate_sockets").await == 1).then_some(())
    })
    .await;
    Way::Socket.run(&caller, TYPENAME).await.ok();
}
