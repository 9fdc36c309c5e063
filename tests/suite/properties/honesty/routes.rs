//! Each route against what its page does, and every link and redirect against its target.

use serde_json::Value;

use super::{Outcome, Trial};
use crate::properties::model::ROUTES;
use crate::properties::world::{items, text};

/// As (path, the rules that the page depends on, what the page does).
#[rustfmt::skip]
const PAGES: [(&str, &str, &str); 12] = [
    ("/app/projects/:id", "", r#"{ result: project(id: ":id") { id } }"#),
    ("/app/inbox", "Query.inbox", "{ result: inbox { totalCount } }"),
    ("/app/team", "Query.members", "{ result: members { totalCount } }"),
    ("/busflow", "Query.projects", "{ result: projects { totalCount } }"),
    ("/clients/create", "", r#"mutation { result: createClient(input: { name: "Neu" }) { id } }"#),
    ("/clients/:id", "", r#"{ result: client(id: ":id") { id } }"#),
    ("/clients/:id/edit", "Query.client Mutation.updateClient", r#"mutation { result: updateClient(id: ":id", input: {}) { id } }"#),
    ("/declarations/create", "", r#"mutation { result: createProject(input: { name: "Neu" }) { id } }"#),
    ("/declarations/:id", "", r#"{ result: project(id: ":id") { id } }"#),
    ("/declarations/:id/edit", "Query.project Mutation.updateProject", r#"mutation { result: updateProject(id: ":id", input: {}) { id } }"#),
    ("/team", "Query.members", "{ result: members { totalCount } }"),
    ("/activity", "Query.activity", "{ result: activity { totalCount } }"),
];

impl Trial<'_> {
    pub(super) async fn routes(&mut self) {
        let links =
            self.send("{ viewer { navigation { path } } }").await.data("viewer.navigation.*.path");
        for link in items(&links) {
            self.assert_open(link).await;
        }

        let world = &self.case.world;
        let Some(company) = world.find("company", &self.actor.company_id) else { return };
        for route in ROUTES.iter().filter(|route| company["profile"] == route.profile) {
            let row = self.case.random.any(world.having(route.id_of, "companyId", &company["id"]));
            let with_id =
                |pattern: &str| pattern.replace(":id", row.map_or("", |row| text(&row["id"])));
            let decision = self.decision(&with_id(route.path).into()).await;
            if !decision["redirectTo"].is_null() {
                self.assert_open(&decision["redirectTo"]).await;
            }

            let page = PAGES.iter().find(|(path, ..)| *path == route.path);
            if let Some((path, _, operation)) =
                page.filter(|(_, rules, _)| !self.has_own_rule(rules))
            {
                // A read-only company still shows its forms, and refuses a write before any look-up.
                let expected: &[_] = match (decision["outcome"] == "ALLOW", route.id_of) {
                    (true, _) => &[Outcome::Passed, Outcome::ReadOnly],
                    (false, "") => &[Outcome::Refused],
                    (false, _) => &[Outcome::Refused, Outcome::ReadOnly],
                };
                self.hold_to(
                    "route",
                    &format!("{path} was {decision}"),
                    &with_id(operation),
                    expected,
                )
                .await;
            }
        }
    }

    async fn decision(&mut self, path: &Value) -> Value {
        let query = format!("{{ viewer {{ route(path: {path}) {{ outcome redirectTo }} }} }}");
        self.send(&query).await.data("viewer.route")
    }

    async fn assert_open(&mut self, path: &Value) {
        let decision = self.decision(path).await;
        assert_eq!(
            decision["outcome"],
            "ALLOW",
            "the caller was sent to {path}{}",
            self.report("")
        );
    }
}
