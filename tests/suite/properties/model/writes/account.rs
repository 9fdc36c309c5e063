//! Writes that need no active company: to sessions and users, and across the platform.

use serde_json::{Value, json};

use super::team::is_pending;
use super::{Attempt, Checked, Effect, require, valid};
use crate::properties::model::{ANY, Sight};
use crate::properties::world::{Actor, text};

/// The token of a password reset that is open for this user.
pub fn reset_token(user_id: &Value) -> String {
    format!("reset-{}", text(user_id))
}

/// The token that gives this user their `next_address`.
pub fn address_token(user_id: &Value) -> String {
    format!("address-{}", text(user_id))
}

pub fn next_address(user_id: &Value) -> String {
    format!("moved-{}@example.com", text(user_id))
}

/// A new session of `user`, who is stored as given.
fn session(user: Value, company_id: &Value) -> Effect {
    Effect {
        reader: Some(Actor { user_id: user["id"].clone(), company_id: company_id.clone() }),
        stored: vec![user],
        ..Effect::returning(json!({ "token": ANY, "expiresAt": ANY, "viewer": {} }))
    }
}

impl Attempt<'_> {
    pub(super) fn account(&self, mutation: &str) -> Option<Checked<Effect>> {
        let (sight, arguments) = (self.sight, self.arguments);
        let user = |key| self.visible("user", &arguments[key]);
        Some(match mutation {
            "signIn" => (sight.world.having("user", "email", &arguments["email"]).into_iter())
                .find(|user| user["password"] == arguments["password"])
                .map(|user| session(user.clone(), &Value::Null))
                .ok_or("UNAUTHENTICATED"),
            "signOut" => {
                Ok(Effect { signs_out: sight.user_id().clone(), ..Effect::returning(true) })
            }
            // Each user has a spare session, whose id is their own.
            "endSession" => require(arguments["id"] == *sight.user_id(), "NOT_FOUND")
                .map(|()| Effect::returning(arguments["id"].clone())),
            "endOtherSessions" => Ok(Effect::returning(true)),
            "requestEmailChange" => {
                require(sight.user["password"] == arguments["currentPassword"], "BAD_USER_INPUT")
                    .and(valid("email", &arguments["newEmail"]))
                    .map(|_| Effect::returning(true))
            }
            "confirmEmailChange" => {
                require(arguments["token"] == address_token(sight.user_id()), "NOT_FOUND")
                    .and(
                        self.revised(
                            sight.user,
                            &json!({ "email": next_address(sight.user_id()) }),
                        ),
                    )
                    .map(Effect::storing)
            }
            "changePassword" => self.change_password(),
            "requestPasswordReset" => {
                valid("email", &arguments["email"]).map(|_| Effect::returning(true))
            }
            "resetPassword" => self.reset_password(),
            "updateOwnUser" => self.revised(sight.user, &arguments["input"]).map(Effect::storing),
            "switchCompany" => self.switch_company(),
            "acceptInvitation" => self.accept_invitation(),
            "createCompany" => self.create_company(),
            "setCompanyStatus" => (self.visible("company", &arguments["id"]))
                .and_then(|row| self.revised(row, &json!({ "status": arguments["status"] })))
                .map(Effect::storing),
            "setPlatformRole" => user("userId").and_then(|user| self.set_platform_role(user)),
            "deleteUser" => user("id").and_then(|user| self.delete_user(user)),
            _ => return None,
        })
    }

    fn with_new_password(&self, user: &Value) -> Checked<Value> {
        self.revised(user, &json!({ "password": self.arguments["newPassword"] }))
    }

    fn change_password(&self) -> Checked<Effect> {
        let user = self.sight.user;
        require(user["password"] == self.arguments["currentPassword"], "BAD_USER_INPUT")?;
        Ok(Effect { stored: vec![self.with_new_password(user)?], ..Effect::returning(true) })
    }

    fn reset_password(&self) -> Checked<Effect> {
        let mut users = self.sight.world.all("user").iter();
        let user = users.find(|it| self.arguments["token"] == reset_token(&it["id"]));
        let user = self.with_new_password(user.ok_or("NOT_FOUND")?)?;
        Ok(Effect { signs_out: user["id"].clone(), ..session(user, &Value::Null) })
    }

    fn sight_of(&self, user_id: &Value, company_id: &Value) -> (Sight<'_>, Actor) {
        let actor = Actor { user_id: user_id.clone(), company_id: company_id.clone() };
        (Sight::new(self.sight.world, self.sight.overlay, &actor), actor)
    }

    fn switch_company(&self) -> Checked<Effect> {
        let (there, reader) = self.sight_of(self.sight.user_id(), &self.arguments["companyId"]);
        require(!there.company.is_null(), "NOT_FOUND")?;
        Ok(Effect { reader: Some(reader), ..Effect::returning(json!({})) })
    }

    fn accept_invitation(&self) -> Checked<Effect> {
        let (world, arguments, now) = (self.sight.world, self.arguments, &self.write.now);
        let found = world.having("invitation", "token", &arguments["token"]).pop();
        let invitation = found.filter(|it| is_pending(it)).ok_or("NOT_FOUND")?;
        let (company_id, role) = (&invitation["companyId"], &invitation["role"]);
        let (inviter, _) = self.sight_of(&invitation["invitedById"], company_id);
        require(
            inviter.has("team:invite") && inviter.managed_roles.contains(&text(role)),
            "NOT_FOUND",
        )?;
        require(inviter.can_write(), "COMPANY_READ_ONLY")?;
        let user = match world.having("user", "email", &invitation["email"]).pop() {
            Some(user) => {
                require(!self.sight.user.is_null(), "UNAUTHENTICATED")?;
                require(user == self.sight.user, "FORBIDDEN")?;
                require(inviter.membership(&user["id"]).is_none(), "CONFLICT")?;
                user.clone()
            }
            None => json!({
                "type": "user", "id": self.write.new_ids[0], "email": invitation["email"],
                "name": valid("name", &arguments["name"])?,
                "password": valid("password", &arguments["password"])?,
            }),
        };
        let member = json!({
            "type": "membership", "companyId": company_id, "userId": user["id"], "role": role, "createdAt": now,
        });
        let mut effect = session(user, company_id);
        effect.stored.extend([member, self.revised(invitation, &json!({ "usedAt": now }))?]);
        Ok(effect)
    }

    fn create_company(&self) -> Checked<Effect> {
        let arguments = self.arguments;
        let values = json!({
            "id": self.write.new_ids[1], "companyId": null, "name": arguments["name"],
            "profile": arguments["profile"], "status": "active", "portal": { "enabled": false },
        });
        let company = self.revised(&self.new_row("company"), &values)?;
        let role = self.sight.overlay.admins_of(text(&company["profile"]))[0];
        let values =
            json!({ "companyId": company["id"], "email": arguments["adminEmail"], "role": role });
        let mut effect = self.send(&self.revised(&self.new_row("invitation"), &values)?)?;
        effect.stored.push(company);
        Ok(effect)
    }

    fn keep_an_owner(&self, leaving: &Value) -> Checked {
        let owners = self.sight.world.having("user", "platformRole", &json!("owner"));
        require(owners != [leaving], "LAST_ADMIN")
    }

    fn set_platform_role(&self, user: &Value) -> Checked<Effect> {
        // It acts in no company, so no company's permission counts.
        let (outsider, _) = self.sight_of(self.sight.user_id(), &json!("none"));
        require(outsider.may("User", "platformRole", user), "FORBIDDEN")?;
        let changed = self.revised(user, &json!({ "platformRole": self.arguments["role"] }))?;
        if changed != *user {
            self.keep_an_owner(user)?;
        }
        Ok(Effect { stored: vec![changed], ..Effect::returning(user["id"].clone()) })
    }

    fn delete_user(&self, user: &Value) -> Checked<Effect> {
        let (sight, world) = (self.sight, self.sight.world);
        require(user != sight.user, "SELF_DELETE_FORBIDDEN")?;
        require(user["platformRole"].is_null() || sight.has("platform:manage"), "FORBIDDEN")?;
        self.keep_an_owner(user)?;
        let memberships = world.having("membership", "userId", &user["id"]);
        memberships.iter().try_for_each(|member| self.keep_an_admin(member))?;
        let links = world.having("projectMember", "userId", &user["id"]);
        let invitations = world.having("invitation", "email", &user["email"]);
        let rows = [vec![user], memberships, links, invitations].concat();
        Ok(Effect::deleting(rows, &user["id"]))
    }
}
