// The server sends the entries, their order and their labels. The app adds icons and a badge.
import {
  Building2,
  Bus,
  CircleUser,
  Clock,
  FileText,
  Folder,
  House,
  Inbox,
  Mic,
  ReceiptText,
  Settings,
  Shield,
  Users,
  type LucideIcon,
} from "lucide-react";
import { NavLink } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { useViewer } from "./viewer";

const ICONS: Record<string, LucideIcon> = {
  record: Mic,
  dashboard: House,
  home: House,
  busflow: Bus,
  declarations: FileText,
  inbox: Inbox,
  hours: Clock,
  invoices: ReceiptText,
  clients: Building2,
  team: Users,
  admin: Users,
  owner: Shield,
  profile: CircleUser,
  settings: Settings,
};

const INBOX_COUNT = graphql(`
  query InboxCount {
    inbox(first: 0) {
      totalCount
    }
  }
`);

function InboxBadge() {
  const count = useData(INBOX_COUNT, {}).data?.inbox?.totalCount;
  return count ? <span className="badge">{count}</span> : null;
}

export function Navigation() {
  const { navigation } = useViewer();
  const hasEntriesBelow = (parent: string) => navigation.some(({ path }) => path.startsWith(`${parent}/`));
  return (
    <nav>
      {navigation.map(({ key, label, path }) => {
        const Icon = ICONS[key] ?? Folder;
        return (
          <NavLink key={key} to={path} end={hasEntriesBelow(path)}>
            <Icon />
            <span className="label">{label}</span>
            {key === "inbox" && <InboxBadge />}
          </NavLink>
        );
      })}
    </nav>
  );
}
