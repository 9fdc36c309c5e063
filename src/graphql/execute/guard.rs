//! A field's rule, decided once for a whole level unless it depends on the row.

use crate::error::{Error, Result};
use crate::graphql::define::{AnyRow, FactsOf, FieldDef, ObjectDef};
use crate::policy::{DenialReason, Facts};
use crate::store::Scope;

pub enum Guard {
    Open,
    Closed(Error),
    EachRow(&'static FieldDef, &'static FactsOf),
}

impl Guard {
    pub fn of_field(scope: &Scope, object: &'static ObjectDef, field: &'static FieldDef) -> Self {
        let rule = scope.access().policy.rule(&field.coordinate);
        match &object.facts {
            _ if !field.has_rule || !rule.can_deny() => Self::Open,
            Some(facts) => Self::EachRow(field, facts),
            None => scope
                .access()
                .require_rule(rule, Facts::ANY_ROW)
                .map_or_else(|it| Self::Closed(it.into()), |()| Self::Open),
        }
    }

    pub fn of_operation(scope: &Scope, field: &'static FieldDef) -> Self {
        match scope.access().require_operation(&field.coordinate, &[]) {
            // The write refuses a read-only company itself, after the rules of the fields it sets.
            Err(denial) if field.has_rule && denial.reason != DenialReason::ReadOnly => {
                Self::Closed(denial.into())
            }
            _ => Self::Open,
        }
    }

    pub fn check(&self, scope: &Scope, row: &AnyRow) -> Result<()> {
        match self {
            Self::Open => Ok(()),
            Self::Closed(error) => Err(error.clone()),
            Self::EachRow(field, facts) => {
                Ok(scope.access().require_field(&field.coordinate, facts(row, &scope.caller))?)
            }
        }
    }
}
