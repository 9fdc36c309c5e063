//! `/demo/explain`: what `policy explain` would print for the caller, on a list of fields and rows.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::json;
use uuid::Uuid;

use super::insight::Insights;
use crate::error::Error;
use crate::graphql::{Client, Refusal, parse_json};
use crate::http::body::Incoming;
use crate::http::explain;
use crate::http::reply::MediaType;
use crate::http::server::Arrival;
use crate::policy::analysis::Subject;

/// Each takes a few statements.
const MAX_QUESTIONS: usize = 50;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Question {
    /// `Type.field`, a key of a filter, or a value of an enum that sorts or groups.
    subject: String,
    id: Option<Uuid>,
}

pub async fn post(
    State(insights): State<Arc<Insights>>,
    Extension(arrival): Extension<Arrival>,
    request: Request,
) -> Response {
    let (head, body) = request.into_parts();
    let client = insights.app.client(&arrival, &head.headers);
    match client.budget.in_time(answer(&insights, &client, Incoming::new(body))).await {
        Ok(texts) => {
            ([(CONTENT_TYPE, "application/json")], json!(texts).to_string()).into_response()
        }
        Err(refusal) => insights.app.refused(MediaType::GraphqlResponse, refusal.into()),
    }
}

/// A text for each question, or `None` where no rule is about its subject.
async fn answer(
    insights: &Insights,
    client: &Client,
    body: Incoming,
) -> Result<Vec<Option<String>>, Refusal> {
    let gateway = &insights.app.gateway;
    let (scope, _) = gateway.admit(client, 1).await?;
    if scope.caller.user_id.is_none() {
        return Err(Refusal::bad_request("Send a persona's token."));
    }
    let questions: Vec<Question> =
        parse_json(&body.read(&client.budget).await?, 0, &client.budget)?;
    if questions.len() > MAX_QUESTIONS {
        return Err(Refusal::bad_request(format!(
            "Ask at most {MAX_QUESTIONS} questions at once."
        )));
    }
    let (insight, mut texts) = (insights.now(), Vec::new());
    for Question { subject, id } in questions {
        let Some(field) = insight.field(&subject) else {
            texts.push(None);
            continue;
        };
        let text = explain(&gateway.store, &scope, Subject::Field(field), id, client.company).await;
        texts.push(Some(text.map_err(|cause| match cause.downcast::<Error>() {
            Ok(error) => gateway.refuse(client, &error),
            Err(mistake) => Refusal::bad_request(mistake.to_string()),
        })?));
    }
    Ok(texts)
}
