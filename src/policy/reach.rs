//! How far a caller reaches into each table, and the `can…` flags of a row. The store turns a
//! reach into SQL.

use entity::Role;

use super::{Access, Facts, Permission};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Nothing,
    /// Only rows tied to the caller: assigned projects, their clients, own messages or entries.
    Own,
    All,
}

#[derive(Clone, Copy)]
pub enum Flag {
    EditProject,
    DeleteProject,
    Post,
    Mention,
    EditClient,
    DeleteClient,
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

    pub fn project_reach(&self) -> Reach {
        self.reach(Permission::ProjectViewAll, self.has(Permission::ProjectViewAssigned))
    }

    pub fn client_reach(&self) -> Reach {
        self.reach(Permission::ClientViewAll, self.project_reach() != Reach::Nothing)
    }

    pub fn inbox_reach(&self) -> Reach {
        self.reach(Permission::InboxView, true)
    }

    pub fn invitation_reach(&self) -> Reach {
        self.reach(Permission::TeamInvite, false)
    }

    pub fn activity_reach(&self) -> Reach {
        self.reach(Permission::ActivityViewAll, self.has(Permission::ActivityViewOwn))
    }

    /// Among the members of the active company, whom the caller may look up by id.
    pub fn member_reach(&self) -> Reach {
        self.reach(Permission::TeamManage, true)
    }

    /// The reach into a GraphQL type's rows, or `None` if it has no row rule of its own.
    pub fn type_reach(&self, type_name: &str) -> Option<Reach> {
        match type_name {
            "Project" => Some(self.project_reach()),
            "Client" => Some(self.client_reach()),
            "Message" => Some(self.project_reach().max(self.inbox_reach())),
            "Invitation" => Some(self.invitation_reach()),
            "Activity" => Some(self.activity_reach()),
            _ => None,
        }
    }

    /// Whether `node` and the like may give this type. They must not open what its own query closes.
    pub fn allows_look_up(&self, type_name: &str) -> bool {
        match type_name {
            "Project" => self.allows_operation("Query.project"),
            "Client" => self.allows_operation("Query.client"),
            "Message" => self.allows_operation("Query.message"),
            "Invitation" => self.allows_operation("Query.invitations"),
            "Activity" => self.allows_operation("Query.activity"),
            _ => true,
        }
    }

    /// Whether the flag's mutation would get past permission, company status and managed role.
    pub fn can(&self, flag: Flag) -> bool {
        let posts = |fields: &[&str]| {
            self.allows_operation("Mutation.postMessage")
                && fields.iter().all(|field| self.allows_field(field, Facts::OWN_ROW))
        };
        match flag {
            Flag::EditProject => self.allows_operation("Mutation.updateProject"),
            Flag::DeleteProject => self.allows_operation("Mutation.deleteProject"),
            Flag::Post => posts(&["Message.project"]),
            Flag::Mention => {
                self.has(Permission::MessageMention)
                    && posts(&["Message.project", "Message.mentions"])
            }
            Flag::EditClient => self.allows_operation("Mutation.updateClient"),
            Flag::DeleteClient => self.allows_operation("Mutation.deleteClient"),
            Flag::ManageMember(role) => {
                self.allows_operation("Mutation.changeMemberRole") && self.manages(role)
            }
        }
    }
}
