import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { useHolds } from "../shell/viewer";
import { useTexts } from "../texts";
import { Card, Page } from "../ui/layout";
import { List } from "../ui/List";
import { Invitations } from "./Invitations";
import { MemberItem } from "./MemberItem";

const MEMBERS = graphql(`
  query Members($first: Int!, $after: String) {
    members(first: $first, after: $after) {
      nodes {
        ...Member
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);

export function Team() {
  const t = useTexts();
  const { data, loadMore } = useData(MEMBERS, { first: 50 });
  const invites = useHolds("TEAM_INVITE");
  return (
    <>
      <Card title={t.members}>
        <List of={data?.members} loadMore={loadMore}>
          {(member) => <MemberItem key={member.user.id} member={member} />}
        </List>
      </Card>
      {invites && <Invitations />}
    </>
  );
}

export function TeamPage() {
  return (
    <Page>
      <Team />
    </Page>
  );
}
