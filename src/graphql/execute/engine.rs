//! The schema as async-graphql knows it, for validation, introspection and its executor.

use std::sync::Arc;

use async_graphql::dynamic::{self, InputValue, TypeRef};
use async_graphql::extensions::{Extension, ExtensionContext, ExtensionFactory, NextValidation};
use async_graphql::parser::types::{BaseType, ExecutableDocument, Type};
use async_graphql::{Request, ServerError, ValidationMode, ValidationResult};

use super::{Executor, standard};
use crate::graphql::define::{ObjectDef, Schema, Signature, TypeKind};

pub struct Engine {
    pub schema: &'static Schema,
    pub(super) executor: Executor,
    /// Validates in full and runs nothing. Its verdict is cached with the document.
    validator: dynamic::Schema,
    /// The same, but it suggests names. Without introspection, that would give the schema away.
    suggester: Option<dynamic::Schema>,
    /// Runs plans, which are valid already. It has no extension, since those cost time on each field.
    pub(super) runner: dynamic::Schema,
}

impl Engine {
    pub fn new(
        schema: &'static Schema,
        executor: Executor,
        introspection: bool,
    ) -> anyhow::Result<Self> {
        let validator = || builder(schema).extension(StopAfterValidation);
        let suggester = introspection.then(|| validator().finish()).transpose()?;
        let mut validator = validator().disable_suggestions();
        if !introspection {
            validator = validator.disable_introspection();
        }
        let runner = builder(schema).validation_mode(ValidationMode::Fast).finish()?;
        Ok(Self { schema, executor, validator: validator.finish()?, suggester, runner })
    }

    pub async fn validate(&self, document: ExecutableDocument, suggest: bool) -> Vec<ServerError> {
        let mut request = Request::new("");
        request.set_parsed_query(document);
        let validator = self.suggester.as_ref().filter(|_| suggest).unwrap_or(&self.validator);
        validator.execute(request).await.errors
    }
}

struct StopAfterValidation;

impl ExtensionFactory for StopAfterValidation {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(Self)
    }
}

#[async_trait::async_trait]
impl Extension for StopAfterValidation {
    async fn validation(
        &self,
        context: &ExtensionContext<'_>,
        next: NextValidation<'_>,
    ) -> Result<ValidationResult, Vec<ServerError>> {
        Err(next.run(context).await.err().unwrap_or_default())
    }
}

fn builder(schema: &'static Schema) -> dynamic::SchemaBuilder {
    // Nesting has been bounded before the library sees a document.
    let mut builder = dynamic::Schema::build("Query", Some("Mutation"), Some("Subscription"))
        .limit_recursive_depth(usize::MAX);
    for object in schema.objects.values() {
        builder = match object.name.as_str() {
            "Subscription" => builder.register(subscription(object)),
            _ => builder.register(object_type(schema, object)),
        };
    }
    for (&name, other) in &schema.others {
        let description = other.description;
        builder = match &other.kind {
            TypeKind::Scalar => {
                builder.register(dynamic::Scalar::new(name).description(description))
            }
            TypeKind::Enum(values) => {
                builder.register(dynamic::Enum::new(name).description(description).items(values))
            }
            TypeKind::Input(fields) => {
                let fields =
                    fields.iter().map(|(field, about)| input_value(field).description(*about));
                builder.register(fields.fold(
                    dynamic::InputObject::new(name).description(description),
                    dynamic::InputObject::field,
                ))
            }
            TypeKind::Interface(fields) => {
                let fields = fields.iter().map(|(it, about)| {
                    dynamic::InterfaceField::new(it.name, type_ref(&it.ty)).description(*about)
                });
                builder.register(fields.fold(
                    dynamic::Interface::new(name).description(description),
                    dynamic::Interface::field,
                ))
            }
            TypeKind::Union => {
                let members = schema.possible_types(name).into_iter().map(|member| &member.name);
                builder.register(members.fold(
                    dynamic::Union::new(name).description(description),
                    dynamic::Union::possible_type,
                ))
            }
        };
    }
    builder
}

fn object_type(schema: &Schema, object: &ObjectDef) -> dynamic::Object {
    let fields = object.fields.values().map(|field| {
        let Signature { name, args, ty } = &field.signature;
        let bare = dynamic::Field::new(*name, type_ref(ty), standard::resolve)
            .description(field.description);
        args.iter().map(input_value).fold(bare, dynamic::Field::argument)
    });
    let interfaces = object
        .is_a
        .iter()
        .copied()
        .filter(|name| matches!(schema.others[name].kind, TypeKind::Interface(_)));
    let bare = interfaces.fold(
        dynamic::Object::new(&object.name).description(&object.description),
        dynamic::Object::implement,
    );
    fields.fold(bare, dynamic::Object::field)
}

/// Only described. The library would run a subscription's guard once; ours run for each event.
fn subscription(object: &ObjectDef) -> dynamic::Subscription {
    let fields = object.fields.values().map(|field| {
        let Signature { name, args, ty } = &field.signature;
        let bare = dynamic::SubscriptionField::new(*name, type_ref(ty), |_| {
            dynamic::SubscriptionFieldFuture::new(async {
                Ok(futures_util::stream::empty::<async_graphql::Result<dynamic::FieldValue>>())
            })
        });
        args.iter()
            .map(input_value)
            .fold(bare.description(field.description), dynamic::SubscriptionField::argument)
    });
    fields.fold(
        dynamic::Subscription::new(&object.name).description(&object.description),
        dynamic::Subscription::field,
    )
}

fn input_value(signature: &Signature) -> InputValue {
    InputValue::new(signature.name, type_ref(&signature.ty))
}

fn type_ref(ty: &Type) -> TypeRef {
    let base = match &ty.base {
        BaseType::Named(name) => TypeRef::named(name.as_str()),
        BaseType::List(item) => TypeRef::List(type_ref(item).into()),
    };
    if ty.nullable { base } else { TypeRef::NonNull(base.into()) }
}
