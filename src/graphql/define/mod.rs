//! The words that the API is written in. A field is defined once, with its signature, description
//! and resolver. Both executors run that definition, and only ever behind the field's guard.

mod builder;
mod call;
mod input;
mod value;

use std::any::{Any, TypeId};

use async_graphql::parser::types::{BaseType, Type};
use futures_util::future::BoxFuture;
use indexmap::IndexMap;

use crate::error::Result;
use crate::policy::{Facts, FieldShape};
use crate::store::Caller;
use crate::store::live::Topic;
pub use builder::{ObjectBuilder, Signature};
pub use call::{Call, Context, Services};
pub use input::{Args, Input};
pub use value::{Row, Value, enum_value_name, object};

pub type AnyRow = dyn Any + Send + Sync;

#[derive(Default)]
pub struct Schema {
    pub objects: IndexMap<String, ObjectDef>,
    pub others: IndexMap<&'static str, TypeDef>,
}

pub struct ObjectDef {
    pub name: String,
    pub description: String,
    pub rust_type: TypeId,
    /// The interfaces and unions that it belongs to.
    pub is_a: Vec<&'static str>,
    pub fields: IndexMap<&'static str, FieldDef>,
    /// What a rule may ask about one of its rows. Without it, all rows are alike to the policy.
    pub facts: Option<FactsOf>,
}

pub type FactsOf = Box<dyn Fn(&AnyRow, &Caller) -> Facts + Send + Sync>;

pub struct FieldDef {
    pub signature: Signature,
    pub description: &'static str,
    /// `Type.field`: the name of its rule.
    pub coordinate: String,
    /// Only federation's plumbing has no rule of its own.
    pub has_rule: bool,
    pub resolver: Resolver,
    /// For a subscription, the events that it runs on.
    pub topic: Option<fn(Args) -> Topic>,
}

type ReadFn = dyn for<'r> Fn(&'r AnyRow, &Call) -> Value<'r> + Send + Sync;
type LoadFn =
    dyn Fn(Call, Vec<Row>) -> BoxFuture<'static, Result<Vec<Value<'static>>>> + Send + Sync;

pub enum Resolver {
    /// From the row in hand.
    Read(Box<ReadFn>),
    /// From the store, for all the rows of a level at once: a value for each, in their order.
    Load(Box<LoadFn>),
}

pub struct TypeDef {
    pub description: &'static str,
    pub kind: TypeKind,
}

pub enum TypeKind {
    Scalar,
    Enum(Vec<String>),
    /// Its fields, each with a description.
    Input(Vec<(Signature, &'static str)>),
    Interface(Vec<(Signature, &'static str)>),
    Union,
}

/// A type's name, without list or non-null marks.
pub fn named_type(ty: &Type) -> &str {
    match &ty.base {
        BaseType::Named(name) => name,
        BaseType::List(item) => named_type(item),
    }
}

impl Schema {
    /// The object types that a value of this type can be.
    pub fn possible_types<'s>(&'s self, name: &str) -> Vec<&'s ObjectDef> {
        match self.objects.get(name) {
            Some(object) => vec![object],
            None if self
                .others
                .get(name)
                .is_some_and(|it| matches!(it.kind, TypeKind::Interface(_) | TypeKind::Union)) =>
            {
                self.objects.values().filter(|object| object.is_a.contains(&name)).collect()
            }
            None => Vec::new(),
        }
    }

    pub fn is_federated(&self) -> bool {
        self.others.contains_key("_Entity")
    }

    /// The fields, as the policy is held against them.
    pub fn shape(&self) -> Vec<FieldShape> {
        let fields = self.objects.values().flat_map(|object| object.fields.values());
        let shape = |field: &FieldDef| FieldShape {
            coordinate: field.coordinate.clone(),
            nullable: field.signature.ty.nullable,
            returns: named_type(&field.signature.ty).to_owned(),
        };
        fields.filter(|field| field.has_rule).map(shape).collect()
    }
}
