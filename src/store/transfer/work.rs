//! Reads the lines about assignments, messages and activity.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use entity::{MessageKind, MessageStatus, activity, message, message_mention, project_member};
use serde_json::Value;
use uuid::Uuid;

use super::batch::{Batch, Parsed};
use super::line::Line;
use crate::store::model::keys::search_key;
use crate::{files, input};

pub async fn project_member(
    batch: &mut Batch<'_>,
    line: &Line,
) -> Result<Parsed<project_member::Model>> {
    line.only("projectId userId")?;
    let project_id =
        batch.reference(line, "projectId", "projects", None)?.context("`projectId` is missing")?;
    let user_id = batch.user(line, "userId")?.context("`userId` is missing")?;
    batch.checks.assignments.push((line.place, project_id, user_id));
    Ok(Parsed {
        key: vec![project_id, user_id],
        model: project_member::Model { project_id, user_id },
    })
}

pub async fn message(batch: &mut Batch<'_>, line: &Line) -> Result<Parsed<message::Model>> {
    line.only(
        "id companyId projectId authorId kind status body mentionIds file editedAt createdAt updatedAt",
    )?;
    let (company_id, _) = batch.company(line)?;
    let (created_at, updated_at) = line.timestamps(batch.now)?;
    let mut model = message::Model {
        id: batch.new_id(line)?,
        company_id,
        project_id: batch.reference(line, "projectId", "projects", Some(company_id))?,
        author_id: batch.user(line, "authorId")?,
        kind: line.choice("kind")?.unwrap_or(MessageKind::Text),
        status: line.choice("status")?.unwrap_or(MessageStatus::Done),
        body: input::optional_text("body", line.text("body")?)?,
        body_key: line.text("body")?.map(search_key),
        file_key: None,
        file_type: None,
        file_size: None,
        edited_at: line.time("editedAt")?,
        created_at,
        updated_at,
    };
    for user_id in BTreeSet::from_iter(line.ids("mentionIds")?) {
        batch.refer(line, "mentionIds", "users", user_id, None);
        batch.mentions.push((line.place, message_mention::Model { message_id: model.id, user_id }));
    }
    if let Some((key, content_type, size)) = file(line, "file", company_id, false)? {
        (model.file_key, model.file_type, model.file_size) =
            (Some(key), Some(content_type), Some(size));
    }
    Ok(Parsed { key: vec![model.id], model })
}

/// A stored file's key, content type and size.
pub fn file(
    line: &Line,
    key: &str,
    company_id: Uuid,
    takes_pdf: bool,
) -> Result<Option<(String, String, i64)>> {
    let Some(file) = line.object(key)? else { return Ok(None) };
    file.only("key contentType sizeBytes")?;
    let (key, content_type) =
        (file.required("key", Line::text)?, file.required("contentType", Line::text)?);
    let size = file.required("sizeBytes", Line::integer)?;
    check_file(key, content_type, size, company_id, takes_pdf)?;
    Ok(Some((key.into(), content_type.into(), size)))
}

pub fn check_file(
    key: &str,
    content_type: &str,
    size: i64,
    company_id: Uuid,
    takes_pdf: bool,
) -> Result<()> {
    let name = key.strip_prefix(&format!("{company_id}/")).map(input::id);
    ensure!(
        name.is_some_and(|name| !name.is_nil()),
        "a file's `key` is its company's id, a slash and a UUID"
    );
    ensure!(
        files::is_served_type(content_type) || (takes_pdf && content_type == files::PDF),
        "files of the type {content_type} are not served"
    );
    ensure!((1..=i32::MAX.into()).contains(&size), "`sizeBytes` is not a file's size");
    Ok(())
}

pub async fn activity(batch: &mut Batch<'_>, line: &Line) -> Result<Parsed<activity::Model>> {
    line.only(
        "id companyId actorId service action subjectType subjectId changedFields note createdAt updatedAt",
    )?;
    let names = |value: &Value| {
        let is_name =
            |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let names = value.as_array()?.iter().map(|name| name.as_str().filter(is_name));
        Some(names.collect::<Option<Vec<_>>>()?.join(" "))
    };
    let (created_at, updated_at) = line.timestamps(batch.now)?;
    let model = activity::Model {
        id: batch.new_id(line)?,
        company_id: batch.company(line)?.0,
        actor_id: batch.user(line, "actorId")?,
        service: input::optional_text("service", line.text("service")?)?,
        action: input::text("action", line.required("action", Line::text)?)?,
        subject_type: input::text("subjectType", line.required("subjectType", Line::text)?)?,
        subject_id: line.required("subjectId", Line::id)?,
        changed_fields: line
            .get("changedFields", "a list of field names", names)?
            .unwrap_or_default(),
        note: input::optional_text("note", line.text("note")?)?,
        created_at,
        updated_at,
    };
    Ok(Parsed { key: vec![model.id], model })
}
