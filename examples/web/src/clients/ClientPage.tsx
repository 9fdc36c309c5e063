import { useNavigate, useParams } from "react-router";
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { NotFoundPage, useWasOpen } from "../pages/NotFoundPage";
import { ProjectList } from "../projects/ProjectList";
import { Control } from "../shell/Control";
import { useTexts } from "../texts";
import { DeleteButton } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { Card, Facts, Page } from "../ui/layout";
import { ClientForm } from "./ClientForm";

const CLIENT = graphql(`
  query Client($id: ID!) {
    client(id: $id) {
      id
      name
      email
      taxId
      responsible {
        id
        name
      }
      updatedAt
      editableFields
      canEdit
      canDelete
    }
  }
`);
const UPDATE_CLIENT = graphql(`
  mutation UpdateClient($id: ID!, $input: UpdateClientInput!, $ifUpdatedAt: DateTime) {
    updateClient(id: $id, input: $input, ifUpdatedAt: $ifUpdatedAt) {
      id
    }
  }
`);
const DELETE_CLIENT = graphql(`
  mutation DeleteClient($id: ID!) {
    deleteClient(id: $id)
  }
`);

export function ClientPage() {
  const t = useTexts();
  const navigate = useNavigate();
  const { id = "" } = useParams();
  const { data } = useData(CLIENT, { id });
  const updateClient = useChange(UPDATE_CLIENT);
  const deleteClient = useChange(DELETE_CLIENT);
  const wasOpen = useWasOpen(id, Boolean(data?.client));

  if (!data) return null;
  const { client } = data;
  if (!client) return <NotFoundPage wasOpen={wasOpen} />;

  const actions = (
    <>
      <Control permission="CLIENT_EDIT" can={client.canEdit}>
        <DialogButton title={t.editNamed(client.name)} label={t.edit} openAt="edit">
          {(close) => (
            <ClientForm
              row={client}
              update={(input, ifUpdatedAt) => updateClient({ id, input, ifUpdatedAt })}
              close={close}
            />
          )}
        </DialogButton>
      </Control>
      <Control permission="CLIENT_DELETE" can={client.canDelete}>
        <DeleteButton
          question={t.reallyDelete(client.name)}
          run={() => deleteClient({ id }).then(() => navigate("/clients"))}
        />
      </Control>
    </>
  );
  return (
    <Page title={client.name} actions={actions}>
      <div className="columns">
        <aside>
          <Card title={t.details}>
            <Facts
              facts={[
                [t.name, client.name],
                [t.email, client.email],
                [t.taxId, client.taxId],
                [t.responsible, client.responsible?.name],
              ]}
            />
          </Card>
        </aside>
        <Card title={t.projects}>
          <ProjectList filter={{ clientId: id }} />
        </Card>
      </div>
    </Page>
  );
}
