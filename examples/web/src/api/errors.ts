// Reads the server's errors. Decisions go by `extensions.code`; `message` is already translated.
import { CombinedGraphQLErrors } from "@apollo/client";
import type { Texts } from "../texts/en";

export interface Problem {
  message: string;
  /** For BAD_USER_INPUT, the name of the input at fault. */
  field?: string;
  /** For CONFLICT, what stood in the way. */
  reason?: string;
}

const errorsIn = (error: unknown) => (CombinedGraphQLErrors.is(error) ? error.errors : []);

export function findError(error: unknown, code: string) {
  return errorsIn(error).find(({ extensions }) => extensions?.code === code);
}

/** The row has changed since the `ifUpdatedAt` that was sent. */
export const isStale = (error: unknown) => findError(error, "CONFLICT")?.extensions?.reason === "STALE";

export function toProblem(error: unknown, t: Texts): Problem {
  const [first] = errorsIn(error);
  const { field, reason } = (first?.extensions ?? {}) as { field?: string; reason?: string };
  // The server has one message for every CONFLICT, and a lost network has none.
  return { message: t.conflicts[reason ?? ""] ?? first?.message ?? t.failed, field, reason };
}

const REFUSALS: unknown[] = ["FORBIDDEN", "NO_ACTIVE_COMPANY", "UNAUTHENTICATED"];

/** A refused field is null and the screen leaves it out, so it needs no message. */
export function isRefusal(error: unknown) {
  const errors = errorsIn(error);
  return errors.length > 0 && errors.every(({ extensions }) => REFUSALS.includes(extensions?.code));
}
