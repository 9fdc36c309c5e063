import { useState } from "react";
import { Link } from "react-router";
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { Control } from "../shell/Control";
import { useTexts } from "../texts";
import { DialogButton } from "../ui/DialogButton";
import { Avatar, Card, Page, Summary } from "../ui/layout";
import { List, Search } from "../ui/List";
import { ClientForm } from "./ClientForm";

const CLIENTS = graphql(`
  query Clients($search: String, $first: Int!, $after: String) {
    clients(search: $search, first: $first, after: $after) {
      nodes {
        id
        name
        email
        taxId
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);
const CREATE_CLIENT = graphql(`
  mutation CreateClient($input: CreateClientInput!) {
    createClient(input: $input) {
      id
    }
  }
`);

export function ClientsPage() {
  const t = useTexts();
  const [search, setSearch] = useState<string>();
  const { latest, loadMore } = useData(CLIENTS, { search, first: 25 });
  const createClient = useChange(CREATE_CLIENT);

  const actions = (
    <Control permission="CLIENT_CREATE">
      <DialogButton title={t.newClient} className="primary" openAt="create">
        {(close) => <ClientForm create={(input) => createClient({ input })} close={close} />}
      </DialogButton>
    </Control>
  );
  return (
    <Page title={t.clients} actions={actions}>
      <Card>
        <Search onChange={setSearch} />
        <List of={latest?.clients} loadMore={loadMore} empty={search && t.noMatches}>
          {({ id, name, email, taxId }) => (
            <li key={id}>
              <Avatar name={name} />
              <Summary name={<Link to={`/clients/${id}`}>{name}</Link>} details={[email, taxId]} />
            </li>
          )}
        </List>
      </Card>
    </Page>
  );
}
