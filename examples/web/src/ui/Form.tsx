// Forms that leave validation to the server, and mark the input that it names.
import {
  createContext,
  useContext,
  useState,
  type ComponentProps,
  type ReactNode,
  type SubmitEvent,
} from "react";
import { toProblem, type Problem } from "../api/errors";
import { useTexts } from "../texts";

function read(form: HTMLFormElement) {
  const data = new FormData(form);
  const text = (name: string) => (data.get(name) as string | null) ?? "";
  return {
    text,
    /** Null for an empty input, which is how an update clears a value. */
    optional: (name: string) => text(name) || null,
    cents: (name: string) => (text(name) ? Math.round(Number(text(name)) * 100) : null),
    all: (name: string) => data.getAll(name) as string[],
    reset: () => form.reset(),
  };
}

export type Values = ReturnType<typeof read>;

const InvalidField = createContext<string | undefined>(undefined);

interface FormProps {
  submit: string;
  onSubmit: (values: Values) => Promise<unknown>;
  /** Shown once the server has agreed. */
  success?: string;
  /** More buttons, next to the one that submits. */
  actions?: ReactNode;
  children: ReactNode;
}

export function Form({ submit, onSubmit, success, actions, children }: FormProps) {
  const t = useTexts();
  const [state, setState] = useState<"idle" | "busy" | "done" | Problem>("idle");
  const problem = typeof state === "object" ? state : undefined;

  function send(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    if (state === "busy") return;
    setState("busy");
    onSubmit(read(event.currentTarget)).then(
      () => setState("done"),
      (error: unknown) => setState(toProblem(error, t.failed)),
    );
  }

  return (
    <form onSubmit={send}>
      <InvalidField value={problem?.field}>{children}</InvalidField>
      {problem && (
        <p role="alert" className="problem">
          {problem.message}
        </p>
      )}
      <div className="row">
        <button className="primary" aria-busy={state === "busy"}>
          {submit}
        </button>
        {actions}
        {state === "done" && success && (
          <span role="status" className="muted">
            {success}
          </span>
        )}
      </div>
    </form>
  );
}

interface Named {
  label: string;
  /** The name of the GraphQL argument or input field. */
  name: string;
  initial?: string | number | null;
}

export function Field({ label, initial, ...input }: Named & ComponentProps<"input">) {
  const invalid = useContext(InvalidField) === input.name;
  return (
    <label>
      {label}
      <input defaultValue={initial ?? ""} aria-invalid={invalid} {...input} />
    </label>
  );
}

export function MoneyField({ cents, ...field }: Named & { cents?: number | null }) {
  return <Field {...field} type="number" min={0} step={0.01} initial={cents == null ? null : cents / 100} />;
}

export function NewPasswordField({ name }: { name: string }) {
  const t = useTexts();
  return (
    <Field
      label={t.newPassword}
      name={name}
      type="password"
      autoComplete="new-password"
      minLength={10}
      required
    />
  );
}

export function TextArea({ label, initial, ...area }: Named & ComponentProps<"textarea">) {
  const invalid = useContext(InvalidField) === area.name;
  return (
    <label>
      {label}
      <textarea rows={2} defaultValue={initial ?? ""} aria-invalid={invalid} {...area} />
    </label>
  );
}

export interface Option {
  id: string;
  name: string;
}

interface SelectProps extends Omit<Named, "initial"> {
  options: Option[];
  /** Stays on offer even when it is not among `options`, so that saving does not clear it. */
  initial?: Option | null;
  required?: boolean;
}

export function Select({ label, name, options, initial, required }: SelectProps) {
  const others = options.filter(({ id }) => id !== initial?.id);
  return (
    <label>
      {label}
      <select name={name} defaultValue={initial?.id} required={required}>
        {!required && <option value="">–</option>}
        {(initial ? [initial, ...others] : others).map((option) => (
          <option key={option.id} value={option.id}>
            {option.name}
          </option>
        ))}
      </select>
    </label>
  );
}
