import type { ReactNode } from "react";
import type { Permission } from "../gql/graphql";
import { useControl } from "./viewer";

interface Props {
  permission: Permission;
  /** The row's own flag, such as `project.canEdit`. */
  can?: boolean;
  children: ReactNode;
}

/** Shows, disables or hides all the buttons and inputs inside it, as the server says. */
export function Control({ permission, can = true, children }: Props) {
  const state = useControl(permission);
  // In a read-only company every row's flag is false, and the control is to be seen, disabled.
  if (state === "HIDDEN" || (state === "ENABLED" && !can)) return null;
  return (
    <fieldset className="control" role="presentation" disabled={state === "DISABLED"}>
      {children}
    </fieldset>
  );
}
