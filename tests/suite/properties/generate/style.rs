//! Which fields a generated query selects.

use crate::policy::Field;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Random,
    /// Every field that needs no argument, and of a list its `nodes` but not its `edges`.
    Everything,
    /// Of a list, only its `totalCount`.
    Totals,
}

impl Style {
    pub fn always_selects(self, field: &Field) -> bool {
        match self {
            Self::Random => false,
            Self::Everything => {
                field.name != "edges" && field.arguments.iter().all(|argument| argument.ty.nullable)
            }
            Self::Totals => field.name == "totalCount",
        }
    }
}
