//! The demo shows a company that is being run.

use super::actions::sign_in;
use crate::support::sample::PASSWORD;
use crate::support::{Program, Server};

#[tokio::test]
async fn the_demo_has_an_inbox_a_photo_a_pending_invitation_and_a_history() {
    let server = Server::start(Program::new(&["demo"])).await;
    let visitor = server.anonymous();
    let meister = visitor
        .with_token(&sign_in(&visitor, "meister@example.com", PASSWORD).await.text("result.token"));

    let seen = meister
        .run(
            "{ inbox { totalCount } activity { totalCount } invitations { nodes { status } }
           projects { nodes { messages { nodes { kind attachment { url } } } } } }",
        )
        .await
        .ok();

    assert_ne!(seen.data("inbox.totalCount"), 0);
    assert_ne!(seen.data("activity.totalCount"), 0);
    assert_eq!(seen.data("invitations.nodes.0.status"), "PENDING");
    let by_project = seen.data("projects.nodes.*.messages.nodes");
    let mut messages =
        by_project.as_array().unwrap().iter().flat_map(|messages| messages.as_array().unwrap());
    let photo = messages.find(|message| message["kind"] == "PHOTO").expect("a photo");
    let fetched = visitor.get(photo["attachment"]["url"].as_str().unwrap()).await;
    assert!(fetched.header("Content-Type").unwrap().starts_with("image/"));
}
