// The two administration pages, each made of the parts that the caller has a permission for.
import { useHolds } from "../shell/viewer";
import { Team } from "../team/TeamPage";
import { Page } from "../ui/layout";
import { Companies } from "./Companies";
import { Users } from "./Users";

export function AdminPage() {
  const managesTeam = useHolds("TEAM_MANAGE");
  const seesPlatform = useHolds("PLATFORM_VIEW");
  return (
    <Page>
      {managesTeam && <Team />}
      {seesPlatform && <Users />}
    </Page>
  );
}

export function PlatformPage() {
  return (
    <Page>
      <Companies />
      <Users />
    </Page>
  );
}
