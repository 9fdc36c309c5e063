//! `dev` hands out personas, so it stays with its own folder and its own machine.

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use super::{Folder, persona};
use crate::support::{Database, PNG, Server};

const HANDSHAKE: &str = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n\
    Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Protocol: graphql-transport-ws\r\n";

/// The request goes to `url`, whatever its target and its headers name.
async fn status_of(url: &str, target: &str, headers: &str) -> u16 {
    let mut stream = TcpStream::connect(url.trim_start_matches("http://")).await.unwrap();
    stream.write_all(format!("GET {target} HTTP/1.1\r\n{headers}\r\n").as_bytes()).await.unwrap();
    let line = BufReader::new(stream).lines().next_line().await.unwrap().unwrap();
    line.split(' ').nth(1).unwrap().parse().unwrap()
}

pub async fn assert_only_for_loopback(url: &str, paths: &[&str]) {
    for path in paths {
        for host in ["localhost", "LOCALHOST:5173", "app.localhost", "127.0.0.1:80", "[::1]:8000"] {
            assert_eq!(status_of(url, path, &format!("Host: {host}\r\n")).await, 200, "{host}");
        }
        for headers in [
            "Host: other.example\r\n",
            "Host: localhost.other.example:8000\r\n",
            "Host: 127.0.0.1.other.example\r\n",
            "Host: other.example@localhost\r\n",
            "Host: notlocalhost\r\n",
            "Host: 0.0.0.0\r\n",
            "Host: localhost\r\nHost: other.example\r\n",
            "Host: other.example\r\nX-Forwarded-Host: localhost\r\n",
            "",
        ] {
            assert_eq!(status_of(url, path, headers).await, 403, "{path} {headers}");
        }
    }
}

#[tokio::test]
async fn every_route_and_the_socket_refuse_a_foreign_host() {
    let app = Folder::with_app().await;
    let dev = app.dev().await;
    let ask = async |target, headers: &str| status_of(&dev.url, target, headers).await;

    let query = "/graphql?query=%7B__typename%7D";
    let paths =
        ["/", "/policy", "/compare", "/dev/status", "/demo/personas", "/metrics", "/readyz", query];
    assert_only_for_loopback(&dev.url, &paths).await;
    for path in ["/files/any", "/no-such-page"] {
        assert_eq!(ask(path, "Host: other.example\r\n").await, 403, "{path}");
    }
    assert_eq!(ask("http://other.example/", "Host: localhost\r\n").await, 403);
    assert_eq!(ask("/graphql", &format!("Host: localhost\r\n{HANDSHAKE}")).await, 101);
    assert_eq!(ask("/graphql", &format!("Host: other.example\r\n{HANDSHAKE}")).await, 403);
    let posted = dev.anonymous().with_header("Host", "other.example").run("{ __typename }").await;
    assert_eq!(posted.status, 403);
}

#[tokio::test]
async fn no_variable_leads_it_to_another_database_storage_policy_or_mail_server() {
    let (app, real) = (Folder::with_app().await, Database::new().await);
    real.command(&["migrate"]).run().await.success();
    let mail_server = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let command = (app.command("dev"))
        .env("FIELDGATE_DATABASE_URL", &real.url)
        .env("FIELDGATE_DIRECT_DATABASE_URL", &real.url)
        .env("FIELDGATE_STORAGE_URL", real.storage())
        .env("FIELDGATE_POLICY", real.write_file("policy.toml", ""))
        .env("FIELDGATE_MODEL", real.write_file("model.graphql", ""))
        .env("FIELDGATE_METRICS_LISTEN", "127.0.0.1:0")
        .env("FIELDGATE_SMTP_URL", format!("smtp://{}", mail_server.local_addr().unwrap()))
        .env("FIELDGATE_PUBLIC_URL", "http://localhost");

    let dev = Server::start(command).await;
    let mia = persona(&dev, "mia").await;
    let photo = "mutation ($file: Upload!) { postPhoto(photo: $file) { id } }";
    mia.upload(photo, serde_json::json!({}), PNG).await.ok();
    let invite = r#"mutation { inviteMember(email: "new@example.com", role: DESIGNER) { token } }"#;

    // With a mail server, the inviter would get no token.
    assert!(mia.run(invite).await.ok().data("inviteMember.token").is_string());
    assert_eq!(real.count("SELECT count(*) FROM users").await, 0);
    assert!(!real.storage().exists() && app.path("fieldgate-files").exists());
    assert!(dev.log().contains("`dev` ignores FIELDGATE_DATABASE_URL"), "{}", dev.log());
    assert!(!dev.log().contains("metrics on"), "{}", dev.log());
}

#[tokio::test]
async fn it_listens_on_loopback_only() {
    let app = Folder::with_app().await;

    let by_flag = app.command("dev --listen [::]:0");
    let by_variable = app.command("dev").env("FIELDGATE_LISTEN", "0.0.0.0:0");

    for command in [by_flag, by_variable] {
        let error = command.run().await.failure();
        assert!(error.contains("loopback only"), "{error}");
    }
    assert!(!app.path("fieldgate.db").exists());
}
