//! A POST written by hand, so that a test can pause or hang up in the middle of it.

use std::time::Duration;

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use crate::support::Server;

const PATIENCE: Duration = Duration::from_secs(60);

/// Dropping it hangs up.
pub struct OpenRequest(TcpStream);

impl OpenRequest {
    /// Announces a body of `length` bytes, and returns once the server has asked for it.
    pub async fn begin(server: &Server, token: &str, content_type: &str, length: usize) -> Self {
        let host = server.url.trim_start_matches("http://");
        let mut request = Self(TcpStream::connect(host).await.unwrap());
        let head = format!(
            "POST /graphql HTTP/1.1\r\nHost: {host}\r\nAuthorization: Bearer {token}\r\n\
             Content-Type: {content_type}\r\nContent-Length: {length}\r\n\
             Expect: 100-continue\r\nConnection: close\r\n\r\n"
        );
        request.send(head.as_bytes()).await;
        let mut interim = [0; 25];
        timeout(PATIENCE, request.0.read_exact(&mut interim)).await.unwrap().unwrap();
        assert_eq!(String::from_utf8_lossy(&interim), "HTTP/1.1 100 Continue\r\n\r\n");
        request
    }

    /// Sends a whole operation, and does not wait for its answer.
    pub async fn operation(server: &Server, token: &str, text: &str) -> Self {
        let body = json!({ "query": text }).to_string();
        let mut request = Self::begin(server, token, "application/json", body.len()).await;
        request.send(body.as_bytes()).await;
        request
    }

    pub async fn send(&mut self, bytes: &[u8]) {
        self.0.write_all(bytes).await.unwrap();
    }

    /// Sends no more, however much was announced, but goes on listening.
    pub async fn break_off(&mut self) {
        self.0.shutdown().await.unwrap();
    }

    /// All that the server says until it closes the connection, head included.
    pub async fn answer(mut self) -> String {
        let mut answer = String::new();
        timeout(PATIENCE, self.0.read_to_string(&mut answer)).await.unwrap().unwrap();
        answer
    }
}
