//! The permissions, and sets of them.

use std::ops::BitOr;

use entity::Named;
use strum_macros::{IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
pub enum Permission {
    #[strum(serialize = "project:view_assigned")]
    ProjectViewAssigned,
    #[strum(serialize = "project:view_all")]
    ProjectViewAll,
    #[strum(serialize = "project:view_internal")]
    ProjectViewInternal,
    #[strum(serialize = "project:create")]
    ProjectCreate,
    #[strum(serialize = "project:edit")]
    ProjectEdit,
    #[strum(serialize = "project:delete")]
    ProjectDelete,
    #[strum(serialize = "client:view_all")]
    ClientViewAll,
    #[strum(serialize = "client:create")]
    ClientCreate,
    #[strum(serialize = "client:edit")]
    ClientEdit,
    #[strum(serialize = "client:delete")]
    ClientDelete,
    #[strum(serialize = "message:post")]
    MessagePost,
    #[strum(serialize = "message:mention")]
    MessageMention,
    #[strum(serialize = "voice:record")]
    VoiceRecord,
    #[strum(serialize = "voice:confirm_assignment")]
    VoiceConfirmAssignment,
    #[strum(serialize = "photo:upload")]
    PhotoUpload,
    #[strum(serialize = "inbox:view")]
    InboxView,
    #[strum(serialize = "inbox:assign")]
    InboxAssign,
    #[strum(serialize = "team:invite")]
    TeamInvite,
    #[strum(serialize = "team:manage")]
    TeamManage,
    #[strum(serialize = "team:grant")]
    TeamGrant,
    #[strum(serialize = "activity:view_own")]
    ActivityViewOwn,
    #[strum(serialize = "activity:view_all")]
    ActivityViewAll,
    #[strum(serialize = "company:edit")]
    CompanyEdit,
    #[strum(serialize = "portal:configure")]
    PortalConfigure,
    #[strum(serialize = "platform:view")]
    PlatformView,
    #[strum(serialize = "platform:manage")]
    PlatformManage,
    #[strum(serialize = "user:delete")]
    UserDelete,
}

impl Permission {
    /// Held with or without an active company, and only by platform staff.
    pub fn is_platform(self) -> bool {
        matches!(self, Self::PlatformView | Self::PlatformManage | Self::UserDelete)
    }

    /// Whether a read-only company disables its control.
    pub fn writes_in_company(self) -> bool {
        !self.is_platform() && !self.name().contains("view")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Permissions(u32);

impl Permissions {
    pub fn contains(self, permission: Permission) -> bool {
        self.0 & (1 << permission as u32) != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Permission> {
        Permission::all().filter(move |permission| self.contains(*permission))
    }
}

impl FromIterator<Permission> for Permissions {
    fn from_iter<I: IntoIterator<Item = Permission>>(permissions: I) -> Self {
        permissions.into_iter().fold(Self(0), |set, permission| set | Self(1 << permission as u32))
    }
}

impl BitOr for Permissions {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
