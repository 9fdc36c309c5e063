// What the server says about the caller. Every decision on what to show starts here.
import { createContext, useContext } from "react";
import { useLocation } from "react-router";
import { graphql } from "../gql";
import type { ControlState, Permission, Role, ViewerQuery } from "../gql/graphql";

export const VIEWER = graphql(`
  query Viewer {
    viewer {
      user {
        id
        name
        email
        phone
      }
      company {
        id
        name
        profile
        status
      }
      memberships {
        companyId
        companyName
      }
      navigation {
        key
        label
        path
      }
      controls {
        permission
        state
      }
      roleLabel
      roles {
        role
        label
      }
      assignableRoles
      emptyProjectsText
    }
  }
`);

export type Viewer = NonNullable<ViewerQuery["viewer"]>;

export const ViewerContext = createContext<Viewer | null>(null);

export function useViewer(): Viewer {
  const viewer = useContext(ViewerContext);
  if (!viewer) throw new Error("useViewer needs a ViewerProvider");
  return viewer;
}

export function useControl(permission: Permission): ControlState {
  return useViewer().controls.find((control) => control.permission === permission)?.state ?? "HIDDEN";
}

/** Whether the caller holds any of the permissions, even while the company is read-only. */
export function useHolds(...permissions: Permission[]): boolean {
  return useViewer().controls.some(
    ({ permission, state }) => permissions.includes(permission) && state !== "HIDDEN",
  );
}

/** What the policy calls a role, in the caller's language. */
export function useRoleLabel() {
  const labels = new Map(useViewer().roles.map(({ role, label }) => [role, label]));
  return (role: Role) => labels.get(role) ?? role;
}

/** The navigation entry that the open page belongs to. */
export function useSection() {
  const { pathname } = useLocation();
  return useViewer()
    .navigation.filter(({ path }) => pathname.startsWith(path))
    .sort((a, b) => b.path.length - a.path.length)[0];
}
