// What the server says about the caller. Every decision on what to show starts here.
import { createContext, useContext } from "react";
import { graphql } from "../gql";
import type { ControlState, Permission, ViewerQuery } from "../gql/graphql";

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

/** Whether the caller holds the permission, even while the company is read-only. */
export function useHolds(permission: Permission): boolean {
  return useControl(permission) !== "HIDDEN";
}
