//! Messages: texts, voice messages and photos.

use entity::{MessageKind, MessageStatus};
use uuid::Uuid;

use crate::error::Result;
use crate::files::{FileLink, Holder};
use crate::graphql::define::{Call, ObjectBuilder, Schema, Value, object};
use crate::store::model::{MESSAGE, Record};
use crate::store::{
    Attachment, Caller, Credential, DECIDING_FIELDS, takes_deletion_from, takes_edit_from,
};

pub fn define(schema: &mut Schema) {
    define_types(schema);
    define_operations(schema);
}

fn define_types(schema: &mut Schema) {
    schema
        .records(MESSAGE)
        .derived(
            "attachment: Attachment",
            "The recording or the photo.",
            Attachment::FIELDS,
            |file, _| Attachment::of_message(file).map(object).into(),
        )
        .after("body")
        .allowing(
            "canEdit: Boolean!",
            "Whether the caller may edit it.",
            "Mutation.editMessage",
            takes_edit_from,
        )
        .allowing(
            "canDelete: Boolean!",
            "Whether the caller may delete it.",
            "Mutation.deleteMessage",
            takes_deletion_from,
        );
    schema.filter_and_order(MESSAGE);
    schema
        .object::<Attachment>("Attachment", "A message's file, or one in a field.")
        .computed(
            "url: String!",
            "Works in an img or audio tag for 15 minutes; each fetch is authorized again.",
            |it, call| file_url(call, it).into(),
        )
        .value("contentType: String!", "Its media type, as told from its content.", |it| {
            (&*it.content_type).into()
        })
        .value("sizeBytes: Int!", "Its size.", |it| it.size.into());
    schema.enumeration::<MessageKind>("MessageKind", "What a message carries.");
    schema.enumeration::<MessageStatus>(
        "MessageStatus",
        "A text or photo starts as DONE, a voice message as UPLOADED.",
    );
    schema.input_of(
        MESSAGE,
        "PostMessageInput",
        "With no project, the message goes to the inbox.",
        &[
            ("projectId: ID", "A project that the caller can see."),
            ("body: String!", "Not blank, and at most 20,000 characters."),
            ("mentionIds: [ID!]", "Active members."),
        ],
    );
}

impl ObjectBuilder<'_, Record> {
    /// The flag of a mutation that asks this of its message.
    fn allowing(
        self,
        signature: &'static str,
        description: &'static str,
        operation: &'static str,
        condition: fn(&Record, &Caller) -> Result<bool>,
    ) -> Self {
        self.fallible(signature, description, move |message, call| {
            let is_open = call.access().allows_operation(operation);
            Ok((is_open && condition(message, &call.scope.caller)?).into())
        })
        .reading(&DECIDING_FIELDS)
    }
}

fn define_operations(schema: &mut Schema) {
    schema.by_id(MESSAGE);
    schema.query().resolve(
        "messages(PAGING, filter: MessageFilter): MessageConnection",
        "Those of the caller's projects and of their inbox together, newest first.",
        async |call| call.scope.messages(&call.list(MESSAGE)?, &call.page()).await.map(object),
    );
    schema
        .mutation()
        .resolve("postMessage(input: PostMessageInput!): Message", "Posts a text.", async |call| {
            call.find(MESSAGE, call.scope.post_message(call.inputs(MESSAGE)?).await?).await
        })
        .resolve("postVoiceMessage(projectId: ID, audio: Upload!): Message", "Posts a recording: WebM, Ogg, MP4, MP3 or WAV.", |call| {
            post_file(call, MessageKind::Voice, "audio")
        })
        .resolve("postPhoto(projectId: ID, photo: Upload!, caption: String): Message", "Posts a photo: JPEG, PNG, WebP or HEIC.", |call| {
            post_file(call, MessageKind::Photo, "photo")
        })
        .resolve(
            "editMessage(id: ID!, body: String!): Message",
            "Replaces the text, caption or transcript of the caller's own message. Only a text cannot be blank.",
            async |call| {
                let (id, body) = (call.args().get("id")?, call.args().get("body")?);
                call.find(MESSAGE, call.scope.edit_message(id, body).await?).await
            },
        )
        .resolve(
            "deleteMessage(id: ID!): ID",
            "Deletes its file too. Another's takes `message:delete`.",
            async |call| {
                let (id, files) = (call.args().get("id")?, &call.services().files);
                Ok(call.scope.delete_message(id, files).await?.into())
            },
        )
        .resolve(
            "setTranscript(messageId: ID!, text: String, status: MessageStatus!): Message",
            "Stores what a transcriber made of a voice message. Without `text`, only the status changes.",
            async |call| {
                let args = call.args();
                let stored = call.scope.set_transcript(args.get("messageId")?, args.optional("text"), args.choice("status")?);
                call.find(MESSAGE, stored.await?).await
            },
        );
}

async fn post_file(
    call: Call,
    kind: MessageKind,
    argument: &'static str,
) -> Result<Value<'static>> {
    let (project, caption) = (call.args().optional("projectId"), call.args().optional("caption"));
    let posted = call.scope.post_file(
        &call.services().files,
        kind,
        project,
        call.upload(argument)?,
        caption,
    );
    call.find(MESSAGE, posted.await?).await
}

fn file_url(call: &Call, file: &Attachment) -> String {
    let (caller, usual) = (&call.scope.caller, FileLink::usual_expiry());
    let (holder, kind, expires_at) = match caller.credential {
        Credential::Session(id) => (id, Holder::Session, usual),
        Credential::User { id, until } => (id, Holder::User, usual.min(until)),
        Credential::ServiceKey(id) => (id, Holder::ServiceKey, usual),
        Credential::Anonymous | Credential::Token(_) | Credential::ServiceToken(_) => {
            (Uuid::nil(), Holder::Session, usual)
        }
    };
    let company = caller.company_id.unwrap_or_default();
    let link = FileLink { holder, kind, company, expires_at };
    let (base, token) =
        (&call.services().base_url, call.services().signer.token(file.of.signed(), &link));
    // A field's file can be replaced, and a page must then load it anew.
    let version = file.of.field.and(file.key.rsplit_once('-')).map(|(_, end)| format!("&v={end}"));
    format!("{base}/files/{}?token={token}{}", file.of, version.unwrap_or_default())
}
