//! `/graphql`: POST for everything, GET for queries, and the upgrade to a WebSocket.

use std::sync::Arc;

use async_graphql::parser::types::OperationType;
use axum::Extension;
use axum::extract::{Request, State};
use axum::http::header::{ALLOW, CONTENT_TYPE, UPGRADE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;

use super::body::{self, Incoming};
use super::reply::MediaType;
use super::server::{Arrival, RequestKind};
use super::{App, headers, multipart, socket};
use crate::files::Upload;
use crate::graphql::{Client, Limits, Operation, Prepared, Refusal, Refusals, parse_json};

const NOT_ACCEPTABLE: &str = "Accept application/graphql-response+json or application/json.";

pub async fn post(
    State(app): State<Arc<App>>,
    Extension(arrival): Extension<Arrival>,
    request: Request,
) -> Response {
    let (head, body) = request.into_parts();
    let (gateway, body, client) =
        (&app.gateway, Incoming::new(body), app.client(&arrival, &head.headers));
    let Some(media_type) = MediaType::accepted(&head.headers) else {
        return app.rejected(StatusCode::NOT_ACCEPTABLE, NOT_ACCEPTABLE);
    };
    let content_type =
        head.headers.get(CONTENT_TYPE).and_then(|it| it.to_str().ok()).unwrap_or_default();
    let preparing = arrival.trace.phase("prepare");
    let read = if headers::is_media_type(content_type, "application/json") {
        let read = async {
            let (operations, is_batch) =
                operations(&body.read(gateway.limits.body_bytes).await?, &gateway.limits)?;
            Ok((gateway.prepare(&client, operations, is_batch).await?, Vec::new()))
        };
        gateway.in_time(&client, read).await
    } else if headers::is_media_type(content_type, "multipart/form-data") {
        gateway
            .in_time(&client, Box::pin(multipart::read(gateway, &client, content_type, body)))
            .await
    } else {
        let message = "Send application/json in UTF-8, or multipart/form-data for files.";
        return app.rejected(StatusCode::UNSUPPORTED_MEDIA_TYPE, message);
    };
    drop(preparing);
    match read {
        Ok((prepared, uploads)) => {
            run(&app, &arrival, &client, media_type, prepared, uploads).await
        }
        Err(refusals) => app.refused(media_type, refusals),
    }
}

pub async fn get(
    State(app): State<Arc<App>>,
    Extension(arrival): Extension<Arrival>,
    request: Request,
) -> Response {
    let (head, _) = request.into_parts();
    let client = app.client(&arrival, &head.headers);
    if head.headers.get(UPGRADE).is_some_and(|it| it.as_bytes().eq_ignore_ascii_case(b"websocket"))
    {
        return socket::upgrade(app, client, head).await;
    }
    let Some(media_type) = MediaType::accepted(&head.headers) else {
        return app.rejected(StatusCode::NOT_ACCEPTABLE, NOT_ACCEPTABLE);
    };
    let prepare = async {
        let _preparing = arrival.trace.phase("prepare");
        let operation =
            from_query_string(head.uri.query().unwrap_or_default(), &app.gateway.limits)?;
        app.gateway.prepare(&client, vec![operation], false).await
    };
    match prepare.await {
        Ok(prepared) if prepared.has(OperationType::Mutation) => {
            let mut response =
                app.rejected(StatusCode::METHOD_NOT_ALLOWED, "A mutation needs POST.");
            response.headers_mut().insert(ALLOW, HeaderValue::from_static("POST"));
            response
        }
        Ok(prepared) => run(&app, &arrival, &client, media_type, prepared, Vec::new()).await,
        Err(refusals) => app.refused(media_type, refusals),
    }
}

async fn run(
    app: &App,
    arrival: &Arrival,
    client: &Client,
    media_type: MediaType,
    prepared: Prepared,
    uploads: Vec<Upload>,
) -> Response {
    if prepared.has(OperationType::Subscription) {
        let message = "A subscription needs a WebSocket, with the graphql-transport-ws protocol.";
        return app.refused(media_type, Refusal::bad_request(message).into());
    }
    let _executing = arrival.trace.phase("execute");
    let (kind, root_fields) = (prepared.kind(), prepared.root_fields());
    let mut response = match app.gateway.run(client, prepared, uploads).await {
        Ok(answer) => app.answered(media_type, answer, root_fields),
        Err(refusals) => app.refused(media_type, refusals),
    };
    response.extensions_mut().insert(RequestKind(kind));
    response
}

/// One operation, or a batch of them.
pub fn operations(json: &[u8], limits: &Limits) -> Result<(Vec<Operation>, bool), Refusals> {
    if !json.trim_ascii_start().starts_with(b"[") {
        return Ok((vec![parse_json(json, limits)?], false));
    }
    // As objects first: serde would also take a list for an operation, field by field.
    let batch: Vec<serde_json::Map<_, _>> = parse_json(json, limits)?;
    if batch.is_empty() {
        return Err(Refusal::bad_request("The batch is empty.").into());
    }
    if batch.len() > limits.batch {
        return Err(Refusal::limit("max-batch", limits.batch).into());
    }
    Ok((parse_json(json, limits)?, true))
}

fn from_query_string(query: &str, limits: &Limits) -> Result<Operation, Refusal> {
    if query.len() > limits.body_bytes {
        return Err(body::too_large(limits.body_bytes));
    }
    let mut operation = Operation::default();
    for (name, value) in
        url::form_urlencoded::parse(query.as_bytes()).filter(|(_, value)| !value.is_empty())
    {
        match &*name {
            "query" => operation.query = Some(value.into()),
            "documentId" => operation.document_id = Some(value.into()),
            "operationName" => operation.operation_name = Some(value.into()),
            "variables" => operation.variables = parse_json(value.as_bytes(), limits)?,
            "extensions" => operation.extensions = parse_json(value.as_bytes(), limits)?,
            _ => {}
        }
    }
    Ok(operation)
}
