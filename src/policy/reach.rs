//! How far a caller reaches into each table, and the `can…` flags of a row. The store turns a
//! reach into SQL.

use entity::Role;

use super::{Access, Facts, Permission};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Nothing,
    /// Only some: assigned projects, their clients, own messages or entries, or what `read` leaves.
    Own,
    All,
}

/// A row rule, as far as it can be known without SQL.
pub struct RowRule {
    pub reach: fn(&Access) -> Reach,
    /// The permissions that the reach depends on.
    pub deciding: &'static [Permission],
    /// What a caller is to the rows that they reach as their own.
    pub tie: &'static str,
    /// The whole rule, as it follows "if".
    pub in_words: &'static str,
    /// What is left of that for a caller who reaches some rows. `None` if they reach all.
    pub limit: fn(&Access) -> Option<&'static str>,
}

impl RowRule {
    pub const PROJECTS: Self = Self {
        reach: Access::project_reach,
        deciding: &[Permission::ProjectViewAll, Permission::ProjectViewAssigned],
        tie: "assigned to it",
        in_words: "they hold `project:view_all`, or hold `project:view_assigned` and are assigned to it",
        limit: |it| (it.project_reach() != Reach::All).then_some("they are assigned to it"),
    };
    pub const CLIENTS: Self = Self {
        reach: Access::client_reach,
        deciding: &[
            Permission::ClientViewAll,
            Permission::ProjectViewAll,
            Permission::ProjectViewAssigned,
        ],
        tie: "able to see one of its projects",
        in_words: "they hold `client:view_all` or see one of its projects",
        limit: |it| (it.client_reach() != Reach::All).then_some("they see one of its projects"),
    };
    pub const MESSAGES: Self = Self {
        reach: |access| access.project_reach().max(access.inbox_reach()),
        deciding: &[
            Permission::ProjectViewAll,
            Permission::ProjectViewAssigned,
            Permission::InboxView,
        ],
        tie: "assigned to its project, or its author while it is unfiled",
        in_words: "they see its project. While it is unfiled, if it is their own or they hold `inbox:view`",
        limit: |it| match (it.type_reach("Project"), it.inbox_reach()) {
            (Some(Reach::All), Reach::All) => None,
            (_, Reach::All) => Some("they see its project, or it is unfiled"),
            (_, Reach::Own) => Some("they see its project, or it is their own and unfiled"),
            (_, Reach::Nothing) => Some("they see its project"),
        },
    };
    pub const INVITATIONS: Self = Self {
        reach: Access::invitation_reach,
        deciding: &[Permission::TeamInvite],
        tie: "",
        in_words: "they hold `team:invite`",
        limit: |_| None,
    };
    pub const ACTIVITY: Self = Self {
        reach: Access::activity_reach,
        deciding: &[Permission::ActivityViewAll, Permission::ActivityViewOwn],
        tie: "its actor",
        in_words: "they hold `activity:view_all`, or hold `activity:view_own` and it is their own",
        limit: |it| (it.activity_reach() != Reach::All).then_some("it is their own"),
    };
}

#[derive(Clone, Copy)]
pub enum Flag {
    Post,
    Mention,
    ManageMember(Role),
}

impl Access {
    fn reach(&self, all: Permission, own: bool) -> Reach {
        match (self.has(all), own && self.standing.is_some()) {
            (true, _) => Reach::All,
            (false, true) => Reach::Own,
            (false, false) => Reach::Nothing,
        }
    }

    /// For what reaches one's own rows, of which a service has none.
    fn has_as_user(&self, permission: Permission) -> bool {
        self.has(permission) && self.service.is_none()
    }

    pub fn project_reach(&self) -> Reach {
        self.reach(Permission::ProjectViewAll, self.has_as_user(Permission::ProjectViewAssigned))
    }

    pub fn client_reach(&self) -> Reach {
        self.reach(Permission::ClientViewAll, self.project_reach() != Reach::Nothing)
    }

    pub fn inbox_reach(&self) -> Reach {
        self.reach(Permission::InboxView, self.service.is_none())
    }

    pub fn invitation_reach(&self) -> Reach {
        self.reach(Permission::TeamInvite, false)
    }

    pub fn activity_reach(&self) -> Reach {
        self.reach(Permission::ActivityViewAll, self.has_as_user(Permission::ActivityViewOwn))
    }

    /// Among the members of the active company, whom the caller may look up by id.
    pub fn member_reach(&self) -> Reach {
        self.reach(Permission::TeamManage, true)
    }

    /// The reach into a GraphQL type's rows, or `None` if it has no row rule of its own.
    pub fn type_reach(&self, type_name: &str) -> Option<Reach> {
        Some(self.root_reach(type_name)?.min(self.reach_of_read_rules(type_name)))
    }

    /// By the built-in rule of the type, or of its topmost parent.
    pub fn root_reach(&self, type_name: &str) -> Option<Reach> {
        let root = self.policy.types.get(type_name)?.chain().last()?;
        let in_company = if self.standing.is_some() { Reach::All } else { Reach::Nothing };
        root.rule.map(|rule| (rule.reach)(self)).or(root.is_record.then_some(in_company))
    }

    /// Whether `node` and the like may give this type. They must not open what its own query closes.
    pub fn allows_look_up(&self, type_name: &str) -> bool {
        let query = self.policy.types.get(type_name).and_then(|it| it.looked_up_by);
        query.is_none_or(|query| self.allows_operation(query))
    }

    /// Whether the flag's mutation would get past permission, company status and managed role.
    pub fn can(&self, flag: Flag) -> bool {
        let posts = |fields: &[&str]| {
            self.allows_operation("Mutation.postMessage")
                && fields.iter().all(|field| self.require_to_set(field, Facts::OWN_ROW).is_ok())
        };
        match flag {
            Flag::Post => posts(&["Message.project"]),
            Flag::Mention => {
                self.has(Permission::MessageMention)
                    && posts(&["Message.project", "Message.mentions"])
            }
            Flag::ManageMember(role) => {
                self.allows_operation("Mutation.changeMemberRole") && self.manages(role)
            }
        }
    }
}
