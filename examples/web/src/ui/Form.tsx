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
    optional: (name: string) => text(name) || null,
    reset: () => form.reset(),
  };
}

export type Values = ReturnType<typeof read>;

const InvalidField = createContext<string | undefined>(undefined);

/** In a long dialog, the message and the button below it may be out of sight. */
const scrollTo = (message: HTMLElement | null) => message?.scrollIntoView({ block: "nearest" });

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
      (error: unknown) => setState(toProblem(error, t)),
    );
  }

  return (
    <form onSubmit={send}>
      <InvalidField value={problem?.field}>{children}</InvalidField>
      {problem && (
        <p role="alert" className="problem" ref={scrollTo}>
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
  hint?: string;
}

function Labelled({ label, hint, children }: Omit<Named, "name"> & { children: ReactNode }) {
  return (
    <label>
      {label}
      {children}
      {hint && <small className="banner">{hint}</small>}
    </label>
  );
}

export function Field({ label, hint, ...input }: Named & ComponentProps<"input">) {
  const invalid = useContext(InvalidField) === input.name;
  return (
    <Labelled label={label} hint={hint}>
      <input aria-invalid={invalid} {...input} />
    </Labelled>
  );
}

export function CurrentPasswordField() {
  const t = useTexts();
  return (
    <Field
      label={t.currentPassword}
      name="currentPassword"
      type="password"
      autoComplete="current-password"
      required
    />
  );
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

export function TextArea({ label, hint, ...area }: Named & ComponentProps<"textarea">) {
  const invalid = useContext(InvalidField) === area.name;
  return (
    <Labelled label={label} hint={hint}>
      <textarea rows={2} aria-invalid={invalid} {...area} />
    </Labelled>
  );
}

export interface Option {
  id: string;
  name: string;
}

interface SelectProps extends Named {
  options: Option[];
  /** Stays on offer even when it is not among `options`. */
  current?: Option | null;
}

export function Select({ label, hint, options, current, ...select }: SelectProps & ComponentProps<"select">) {
  const invalid = useContext(InvalidField) === select.name;
  const offered = current && !options.some(({ id }) => id === current.id) ? [current, ...options] : options;
  return (
    <Labelled label={label} hint={hint}>
      <select aria-invalid={invalid} {...select}>
        {(!select.required || select.value === "") && <option value="">–</option>}
        {offered.map((option) => (
          <option key={option.id} value={option.id}>
            {option.name}
          </option>
        ))}
      </select>
    </Labelled>
  );
}
