//! The ids in `tests/fixtures/sample.jsonl`. A user's constant is named after their address.

/// Only the meister has one.
pub const PASSWORD: &str = "sample password";
/// A well-formed id that names nothing.
pub const MISSING: &str = "ffffffff-0000-4000-8000-000000000000";

pub const TRADES_COMPANY: &str = "000000c0-0000-4000-8000-000000000001";
pub const DISPATCH_COMPANY: &str = "000000c0-0000-4000-8000-000000000002";
pub const FIRM_COMPANY: &str = "000000c0-0000-4000-8000-000000000003";
/// A bus operator, whose only member is `ADMIN`.
pub const SUSPENDED_COMPANY: &str = "000000c0-0000-4000-8000-000000000004";

pub const MEISTER: &str = "000000a0-0000-4000-8000-000000000001";
pub const BUERO: &str = "000000a0-0000-4000-8000-000000000002";
/// Also a worker in the firm.
pub const MONTEUR: &str = "000000a0-0000-4000-8000-000000000003";
/// Has no assignments.
pub const NEW_MONTEUR: &str = "000000a0-0000-4000-8000-000000000004";
/// Deactivated.
pub const FORMER_MONTEUR: &str = "000000a0-0000-4000-8000-000000000005";
pub const ADMIN: &str = "000000a0-0000-4000-8000-000000000006";
pub const VIEWER: &str = "000000a0-0000-4000-8000-000000000008";
pub const OWNER: &str = "000000a0-0000-4000-8000-000000000009";
/// Has `manage_team` on.
pub const MANAGER: &str = "000000a0-0000-4000-8000-00000000000a";
pub const WORKER: &str = "000000a0-0000-4000-8000-00000000000b";
pub const NO_COMPANY: &str = "000000a0-0000-4000-8000-00000000000c";
pub const PLATFORM_ADMIN: &str = "000000a0-0000-4000-8000-00000000000d";
pub const PLATFORM_OWNER: &str = "000000a0-0000-4000-8000-00000000000e";

/// Trades: has `WIRING` and `LIGHTING`.
pub const BAKERY: &str = "000000b0-0000-4000-8000-000000000001";
/// Firm: has `GROCERY_VAT` and `GROCERY_TAX`.
pub const GROCERY: &str = "000000b0-0000-4000-8000-000000000002";
/// Firm: has `GARAGE_VAT`; `WORKER` is responsible.
pub const GARAGE: &str = "000000b0-0000-4000-8000-000000000003";

/// Trades: `MONTEUR` and `FORMER_MONTEUR` are assigned.
pub const WIRING: &str = "000000d0-0000-4000-8000-000000000001";
/// Trades: paused, and nobody is assigned.
pub const LIGHTING: &str = "000000d0-0000-4000-8000-000000000002";
/// Trades: completed, `MONTEUR` is assigned, no client and no messages.
pub const WALLBOX: &str = "000000d0-0000-4000-8000-000000000003";
/// Dispatch: `DISPATCH` is assigned.
pub const HARBOUR_LINE: &str = "000000d0-0000-4000-8000-000000000004";
pub const SCHOOL_RUN: &str = "000000d0-0000-4000-8000-000000000005";
/// Firm: `WORKER` is assigned.
pub const GROCERY_VAT: &str = "000000d0-0000-4000-8000-000000000006";
/// Firm: `MONTEUR` is assigned.
pub const GROCERY_TAX: &str = "000000d0-0000-4000-8000-000000000007";
/// Firm: created by `WORKER`, and nobody is assigned.
pub const GARAGE_VAT: &str = "000000d0-0000-4000-8000-000000000008";
pub const SUSPENDED_LINE: &str = "000000d0-0000-4000-8000-000000000009";

/// By `MEISTER`.
pub const WIRING_TEXT: &str = "000000e0-0000-4000-8000-000000000001";
/// By `MONTEUR`.
pub const WIRING_VOICE: &str = "000000e0-0000-4000-8000-000000000002";
pub const LIGHTING_TEXT: &str = "000000e0-0000-4000-8000-000000000003";
/// Trades: unfiled, by `MONTEUR`.
pub const INBOX_VOICE: &str = "000000e0-0000-4000-8000-000000000004";
/// Trades: unfiled, by `BUERO`.
pub const INBOX_TEXT: &str = "000000e0-0000-4000-8000-000000000005";
pub const HARBOUR_LINE_TEXT: &str = "000000e0-0000-4000-8000-000000000006";
pub const GROCERY_VAT_TEXT: &str = "000000e0-0000-4000-8000-000000000007";
pub const GARAGE_VAT_TEXT: &str = "000000e0-0000-4000-8000-000000000008";
