// Every user on the platform.
import { useState } from "react";
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { PlatformRole } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { Choice, DeleteButton } from "../ui/Action";
import { Avatar, Card, Summary } from "../ui/layout";
import { List, Search } from "../ui/List";

const USERS = graphql(`
  query Users($search: String, $first: Int!, $after: String) {
    users(search: $search, first: $first, after: $after) {
      nodes {
        id
        name
        email
        platformRole
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);
const SET_PLATFORM_ROLE = graphql(`
  mutation SetPlatformRole($userId: ID!, $role: PlatformRole) {
    setPlatformRole(userId: $userId, role: $role)
  }
`);
const DELETE_USER = graphql(`
  mutation DeleteUser($id: ID!) {
    deleteUser(id: $id)
  }
`);

export function Users() {
  const t = useTexts();
  const viewer = useViewer();
  const [search, setSearch] = useState<string>();
  const { latest, loadMore } = useData(USERS, { search, first: 10 });
  const setPlatformRole = useChange(SET_PLATFORM_ROLE);
  const deleteUser = useChange(DELETE_USER);
  const labelOf = (role: PlatformRole | "") => (role ? t.platformRoles[role] : "–");

  return (
    <Card title={t.users}>
      <Search onChange={setSearch} />
      <List of={latest?.users} loadMore={loadMore} empty={t.noMatches}>
        {({ id, name, email, platformRole }) => (
          <li key={id} aria-label={name}>
            <Avatar name={name} />
            <Summary name={name} details={[email]} />
            <div className="row">
              <Control permission="PLATFORM_MANAGE">
                <Choice<PlatformRole | "">
                  label={t.platformRole}
                  value={platformRole ?? ""}
                  options={["", ...Object.values(PlatformRole)]}
                  nameOf={labelOf}
                  confirm={(role) =>
                    id === viewer.user.id
                      ? t.reallyChangeOwnRole(labelOf(role))
                      : t.reallyChangeRole(name, labelOf(role))
                  }
                  run={(role) => setPlatformRole({ userId: id, role: role || null })}
                />
              </Control>
              <Control permission="USER_DELETE" can={id !== viewer.user.id}>
                <DeleteButton question={t.reallyDelete(name)} run={() => deleteUser({ id })} />
              </Control>
            </div>
          </li>
        )}
      </List>
    </Card>
  );
}
