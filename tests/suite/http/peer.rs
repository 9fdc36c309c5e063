//! Serves a stand-in for another service on loopback, until the test ends.

use axum::Router;
use tokio::net::TcpListener;

/// `routes` is given the URL that it will be served at, which is also returned.
pub async fn serve_peer(routes: impl FnOnce(&str) -> Router) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, routes(&url)).into_future());
    url
}
