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

/** The input at fault, and the message if that is to be shown below it. */
const Invalid = createContext<Partial<Problem>>({});

/** In a long dialog, the message and the button below it may be out of sight. */
const scrollTo = (message: HTMLElement | null) => message?.scrollIntoView({ block: "nearest" });

function Alert({ children }: { children: string }) {
  return (
    <p role="alert" className="problem" ref={scrollTo}>
      {children}
    </p>
  );
}

interface FormProps {
  submit: string;
  onSubmit: (values: Values) => Promise<unknown>;
  /** Shown once the server has agreed. */
  success?: string;
  /** More buttons, next to the one that submits. */
  actions?: ReactNode;
  /** The input to blame for a duplicate, for which the server names none. */
  unique?: string;
  children: ReactNode;
}

export function Form({ submit, onSubmit, success, actions, unique, children }: FormProps) {
  const t = useTexts();
  const [state, setState] = useState<"idle" | "busy" | "done" | Problem>("idle");
  const problem = typeof state === "object" ? state : undefined;
  const duplicate = unique && problem?.reason === "NOT_UNIQUE" ? { ...problem, field: unique } : undefined;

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
      <Invalid value={duplicate ?? { field: problem?.field }}>{children}</Invalid>
      {problem && !duplicate && <Alert>{problem.message}</Alert>}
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

function Labelled({ label, name, hint, children }: Named & { children: ReactNode }) {
  const { field, message } = useContext(Invalid);
  return (
    <>
      <label>
        {label}
        {children}
        {hint && <small className="banner">{hint}</small>}
      </label>
      {field === name && message && <Alert>{message}</Alert>}
    </>
  );
}

export function Field({ label, hint, ...input }: Named & ComponentProps<"input">) {
  const invalid = useContext(Invalid).field === input.name;
  return (
    <Labelled label={label} name={input.name} hint={hint}>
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

export function TextArea({ label, hint, rows = 2, ...area }: Named & ComponentProps<"textarea">) {
  const invalid = useContext(Invalid).field === area.name;
  return (
    <Labelled label={label} name={area.name} hint={hint}>
      <textarea rows={rows} aria-invalid={invalid} {...area} />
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
  const invalid = useContext(Invalid).field === select.name;
  const offered = current && !options.some(({ id }) => id === current.id) ? [current, ...options] : options;
  return (
    <Labelled label={label} name={select.name} hint={hint}>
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
