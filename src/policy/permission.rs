//! The permissions, built in and declared, and sets of them.

use std::collections::BTreeMap;
use std::ops::BitOrAssign;
use std::sync::{Mutex, PoisonError};

macro_rules! permissions {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Permission {
            $($variant,)*
            /// A team's own, from `[permissions]`.
            Declared(&'static Declared),
        }

        enum Bit {
            $($variant,)*
        }

        impl Permission {
            pub(super) const BUILT_IN: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Declared(declared) => &declared.name,
                }
            }

            fn bit(self) -> usize {
                match self {
                    $(Self::$variant => Bit::$variant as usize,)*
                    Self::Declared(declared) => declared.bit,
                }
            }
        }
    };
}

permissions! {
    ProjectViewAssigned = "project:view_assigned",
    ProjectViewAll = "project:view_all",
    ProjectViewInternal = "project:view_internal",
    ProjectCreate = "project:create",
    ProjectEdit = "project:edit",
    ProjectDelete = "project:delete",
    ClientViewAll = "client:view_all",
    ClientCreate = "client:create",
    ClientEdit = "client:edit",
    ClientDelete = "client:delete",
    MessagePost = "message:post",
    MessageMention = "message:mention",
    MessageDelete = "message:delete",
    VoiceRecord = "voice:record",
    VoiceConfirmAssignment = "voice:confirm_assignment",
    PhotoUpload = "photo:upload",
    InboxView = "inbox:view",
    InboxAssign = "inbox:assign",
    TeamInvite = "team:invite",
    TeamManage = "team:manage",
    TeamGrant = "team:grant",
    ActivityViewOwn = "activity:view_own",
    ActivityViewAll = "activity:view_all",
    CompanyEdit = "company:edit",
    PortalConfigure = "portal:configure",
    PlatformView = "platform:view",
    PlatformManage = "platform:manage",
    UserDelete = "user:delete",
}

/// A name keeps its bit for the life of the process, so no reload can make it mean another.
#[derive(Debug, PartialEq, Eq)]
pub struct Declared {
    bit: usize,
    name: String,
}

impl Permission {
    pub(super) fn declare(name: &str) -> Self {
        static ALL: Mutex<BTreeMap<String, &Declared>> = Mutex::new(BTreeMap::new());
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        let bit = Self::BUILT_IN.len() + all.len();
        let new = || &*Box::leak(Box::new(Declared { bit, name: name.to_owned() }));
        Self::Declared(all.entry(name.to_owned()).or_insert_with(new))
    }

    /// Held with or without an active company, and only by platform staff.
    pub fn is_platform(self) -> bool {
        matches!(self, Self::PlatformView | Self::PlatformManage | Self::UserDelete)
    }

    /// Whether a read-only company disables its control.
    pub fn writes_in_company(self) -> bool {
        let verb = self.name().split_once(':').map_or("", |(_, verb)| verb);
        !(self.is_platform() || verb == "view" || verb.starts_with("view_"))
    }
}

/// A bit for each permission. The first 64, among them all the built-in ones, need no allocation.
#[derive(Clone, Debug, Default)]
pub struct Permissions {
    first: u64,
    rest: Vec<u64>,
}

impl Permissions {
    pub fn contains(&self, permission: Permission) -> bool {
        let bit = permission.bit();
        let word = match bit / 64 {
            0 => self.first,
            index => self.rest.get(index - 1).copied().unwrap_or_default(),
        };
        (word >> (bit % 64)) & 1 == 1
    }

    pub(super) fn set(&mut self, permission: Permission, held: bool) {
        let bit = permission.bit();
        self.grow_to(bit / 64);
        let word = match bit / 64 {
            0 => &mut self.first,
            index => &mut self.rest[index - 1],
        };
        *word = (*word & !(1 << (bit % 64))) | (u64::from(held) << (bit % 64));
    }

    fn grow_to(&mut self, words: usize) {
        self.rest.resize(self.rest.len().max(words), 0);
    }
}

impl BitOrAssign<&Self> for Permissions {
    fn bitor_assign(&mut self, other: &Self) {
        self.first |= other.first;
        self.grow_to(other.rest.len());
        self.rest.iter_mut().zip(&other.rest).for_each(|(own, other)| *own |= other);
    }
}
