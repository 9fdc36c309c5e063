//! A company's own name and portal.

use serde_json::json;

use super::actions::*;
use crate::support::TestApp;

#[tokio::test]
async fn a_company_takes_any_name_of_one_to_two_hundred_characters() {
    let app = TestApp::sample().await;
    let meister = app.caller("meister").await;

    assert_eq!(bad_field(&rename_company(&meister, "  ").await), "name");
    assert_eq!(bad_field(&rename_company(&meister, &"ü".repeat(201)).await), "name");
    rename_company(&meister, &format!(" {} ", "ü".repeat(200))).await.ok();

    let viewer = meister.run("{ viewer { company { name } } }").await;
    assert_eq!(viewer.text("viewer.company.name"), "ü".repeat(200));
}

#[tokio::test]
async fn configuring_the_portal_replaces_both_settings() {
    let app = TestApp::sample().await;
    let owner = app.caller("owner").await;
    let configure = async |arguments: &str| {
        let field = format!("configurePortal({arguments}) {{ portal {{ enabled welcomeText }} }}");
        mutate(&owner, &field).await.data("result.portal")
    };

    assert_eq!(
        configure(r#"enabled: true, welcomeText: "Bienvenue""#).await,
        json!({ "enabled": true, "welcomeText": "Bienvenue" })
    );
    assert_eq!(configure("enabled: false").await, json!({ "enabled": false, "welcomeText": null }));
}
