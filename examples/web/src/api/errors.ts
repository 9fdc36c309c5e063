// Reads the server's errors. Decisions go by `extensions.code`; `message` is already translated.
import { CombinedGraphQLErrors } from "@apollo/client";

export interface Problem {
  message: string;
  /** For BAD_USER_INPUT, the name of the input at fault. */
  field?: string;
}

const errorsIn = (error: unknown) => (CombinedGraphQLErrors.is(error) ? error.errors : []);

export function findError(error: unknown, code: string) {
  return errorsIn(error).find(({ extensions }) => extensions?.code === code);
}

/** `fallback` is for failures that carry no answer from the server, such as a lost network. */
export function toProblem(error: unknown, fallback: string): Problem {
  const [first] = errorsIn(error);
  return { message: first?.message ?? fallback, field: first?.extensions?.field as string | undefined };
}

const REFUSALS: unknown[] = ["FORBIDDEN", "NO_ACTIVE_COMPANY", "UNAUTHENTICATED"];

/** A refused field is null and the screen leaves it out, so it needs no message. */
export function isRefusal(error: unknown) {
  const errors = errorsIn(error);
  return errors.length > 0 && errors.every(({ extensions }) => REFUSALS.includes(extensions?.code));
}
