// Editing and deleting a message, as its flags allow.
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import type { MessageFragment } from "../gql/graphql";
import { useTexts } from "../texts";
import { DeleteButton } from "../ui/Action";
import { EditButton } from "../ui/DialogButton";
import { RowForm } from "../ui/RowForm";

const EDIT = graphql(`
  mutation EditMessage($id: ID!, $body: String!) {
    editMessage(id: $id, body: $body) {
      id
      body
      editedAt
    }
  }
`);
const DELETE = graphql(`
  mutation DeleteMessage($id: ID!) {
    deleteMessage(id: $id)
  }
`);

export function MessageActions({
  message: { id, kind, body, canEdit, canDelete },
}: {
  message: MessageFragment;
}) {
  const t = useTexts();
  const edit = useChange(EDIT);
  const deleteMessage = useChange(DELETE);

  return (
    <div className="row">
      {canEdit && (
        <EditButton title={t.editMessage}>
          {(close) => (
            <RowForm
              fields={{
                body: { label: t.message, value: body, type: "lines", rows: 6, required: kind === "TEXT" },
              }}
              update={(input: { body: string | null }) => edit({ id, body: input.body ?? "" })}
              close={close}
            />
          )}
        </EditButton>
      )}
      {canDelete && <DeleteButton run={() => deleteMessage({ id })} question={t.reallyDeleteMessage} />}
    </div>
  );
}
