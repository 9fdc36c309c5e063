//! The matrix's callers. Each has a company of its own, so that its writes disturb no other column.

use serde_json::{Value, json};

use crate::access::records::{assignment, id};
use crate::support::sample::PASSWORD;
use crate::support::{Caller, TestApp};

/// A profile and its roles, least first.
type Profile = (&'static str, [&'static str; 3]);

const TRADES: Profile = ("trades", ["monteur", "meister", "buero"]);
const DISPATCH: Profile = ("dispatch", ["viewer", "dispatch", "admin"]);
const FIRM: Profile = ("firm", ["worker", "manager", "owner"]);

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// Has the role that heads the column.
    Member,
    ManagerWithToggles,
    SuspendedAdmin,
    Anonymous,
    NoCompany,
    StaffOutside,
    StaffInside(&'static str),
}

pub type Column = (&'static str, Profile, Standing);

pub const COLUMNS: &[Column] = &[
    ("monteur", TRADES, Standing::Member),
    ("meister", TRADES, Standing::Member),
    ("buero", TRADES, Standing::Member),
    ("viewer", DISPATCH, Standing::Member),
    ("dispatch", DISPATCH, Standing::Member),
    ("admin", DISPATCH, Standing::Member),
    ("worker", FIRM, Standing::Member),
    ("manager", FIRM, Standing::Member),
    ("manager+", FIRM, Standing::ManagerWithToggles),
    ("owner", FIRM, Standing::Member),
    ("suspended", DISPATCH, Standing::SuspendedAdmin),
    ("anonymous", TRADES, Standing::Anonymous),
    ("no company", TRADES, Standing::NoCompany),
    ("staff", TRADES, Standing::StaffOutside),
    ("staff firm", FIRM, Standing::StaffInside("admin")),
    ("staff owner", TRADES, Standing::StaffInside("owner")),
];

const ROWS: [&str; 15] = [
    "company",
    "spareCompany",
    "caller",
    "colleague",
    "deputy",
    "head",
    "client",
    "spareClient",
    "project",
    "spareProject",
    "voiceNote",
    "textNote",
    "spareNote",
    "invitation",
    "spareInvitation",
];

pub struct World {
    index: usize,
    column: &'static Column,
}

impl World {
    pub fn new(index: usize, column: &'static Column) -> Self {
        Self { index, column }
    }

    pub fn heading(&self) -> &str {
        self.column.0
    }

    pub async fn caller(&self, app: &TestApp) -> Caller {
        let name = format!("caller-{}", self.index);
        match self.column.2 {
            Standing::Anonymous => app.anonymous(),
            Standing::StaffInside(_) => app.caller(&name).await.in_company(&self.id("company")),
            _ => app.caller(&name).await,
        }
    }

    /// Puts this world's ids and values in place of an operation's `$names`.
    pub fn fill(&self, operation: &str) -> String {
        let (_, (_, [least_role, ..]), _) = self.column;
        let values = [
            ("email", self.email("caller")),
            ("newEmail", self.email("new")),
            ("password", PASSWORD.to_owned()),
            ("token", self.token("invitation")),
        ];
        (ROWS.map(|row| (row, self.id(row))).iter().chain(&values)).fold(
            operation.replace("$leastRole", &least_role.to_uppercase()),
            |text, (name, value)| text.replace(&format!("${name}"), &format!("\"{value}\"")),
        )
    }

    pub fn records(&self) -> Vec<Value> {
        let &(_, (profile, roles), standing) = self.column;
        let status = if standing == Standing::SuspendedAdmin { "suspended" } else { "active" };
        let mut records = Vec::new();
        for row in ["company", "spareCompany"] {
            records.push(json!({
                "type": "company", "id": self.id(row), "name": row, "profile": profile, "status": status,
            }));
        }
        // With `head` there, the caller is never the last admin.
        for (row, role) in ["colleague", "deputy", "head"].into_iter().zip(roles) {
            records.extend([self.user(row), self.membership(row, role)]);
        }
        records.extend(self.caller_records());
        for row in ["client", "spareClient"] {
            records.push(self.row("client", row, json!({ "name": row })));
        }
        for row in ["project", "spareProject"] {
            records.push(self.row(
                "project",
                row,
                json!({ "name": row, "clientId": self.id("client") }),
            ));
        }
        for (row, kind) in [("voiceNote", "voice"), ("textNote", "text"), ("spareNote", "text")] {
            records.push(self.row(
                "message",
                row,
                json!({ "kind": kind, "body": row, "authorId": self.id("caller") }),
            ));
        }
        for row in ["invitation", "spareInvitation"] {
            let fields = json!({
                "email": self.email(row), "role": roles[0], "token": self.token(row),
                "invitedById": self.id("head"), "expiresAt": "2999-01-01T00:00:00Z",
            });
            records.push(self.row("invitation", row, fields));
        }
        records
    }

    fn caller_records(&self) -> Vec<Value> {
        let mut user = self.user("caller");
        user["password"] = PASSWORD.into();
        let membership = match self.column.2 {
            Standing::Member => self.membership("caller", self.heading()),
            Standing::SuspendedAdmin => self.membership("caller", "admin"),
            Standing::ManagerWithToggles => {
                let mut membership = self.membership("caller", "manager");
                membership["toggles"] = json!({ "manage_team": true, "configure_portal": true });
                membership
            }
            Standing::Anonymous | Standing::NoCompany => return vec![user],
            Standing::StaffOutside => return vec![with_platform_role(user, "admin")],
            Standing::StaffInside(role) => return vec![with_platform_role(user, role)],
        };
        vec![user, membership, assignment(&self.id("project"), &self.id("caller"))]
    }

    fn id(&self, row: &str) -> String {
        id(self.index * ROWS.len() + ROWS.iter().position(|name| *name == row).unwrap())
    }

    fn email(&self, row: &str) -> String {
        format!("{row}-{}@example.com", self.index)
    }

    fn token(&self, row: &str) -> String {
        format!("token-of-{row}-{}", self.index)
    }

    fn user(&self, row: &str) -> Value {
        json!({ "type": "user", "id": self.id(row), "email": self.email(row), "name": row })
    }

    fn membership(&self, row: &str, role: &str) -> Value {
        json!({ "type": "membership", "companyId": self.id("company"), "userId": self.id(row), "role": role })
    }

    fn row(&self, kind: &str, row: &str, mut fields: Value) -> Value {
        fields["type"] = kind.into();
        fields["id"] = self.id(row).into();
        fields["companyId"] = self.id("company").into();
        fields
    }
}

fn with_platform_role(mut user: Value, role: &str) -> Value {
    user["platformRole"] = role.into();
    user
}
