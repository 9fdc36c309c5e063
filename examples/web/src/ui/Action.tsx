// Buttons and inputs that act at once, and say so when the server refuses.
import { Trash2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { toProblem } from "../api/errors";
import { useTexts } from "../texts";
import { toast } from "./Toast";

export function useReportFailure() {
  const t = useTexts();
  return (error: unknown) => toast(toProblem(error, t).message);
}

interface ActionProps {
  run: () => Promise<unknown>;
  /** A question to ask first. */
  confirm?: string;
  /** For a button that shows only an icon. */
  label?: string;
  className?: string;
  children: ReactNode;
}

export function Action({ run, confirm, label, className, children }: ActionProps) {
  const report = useReportFailure();
  const [busy, setBusy] = useState(false);

  function click() {
    if (busy || (confirm && !window.confirm(confirm))) return;
    setBusy(true);
    run()
      .catch(report)
      .finally(() => setBusy(false));
  }

  // Not `disabled` while busy, which would take the keyboard's focus away.
  return (
    <button
      type="button"
      className={className}
      aria-label={label}
      title={label}
      aria-busy={busy}
      onClick={click}
    >
      {children}
    </button>
  );
}

export function DeleteButton({ question, run }: { question: string; run: () => Promise<unknown> }) {
  const t = useTexts();
  return (
    <Action className="danger" label={t.delete} confirm={question} run={run}>
      <Trash2 />
    </Action>
  );
}

interface ChoiceProps<Value> {
  label: string;
  value: Value;
  options: readonly Value[];
  nameOf: (value: Value) => string;
  run: (value: Value) => Promise<unknown>;
  /** A question to ask first. An arrow key is enough to change a closed select. */
  confirm?: (value: Value) => string;
}

export function Choice<Value extends string>({
  label,
  value,
  options,
  nameOf,
  run,
  confirm,
}: ChoiceProps<Value>) {
  const report = useReportFailure();

  function choose(chosen: Value) {
    if (!confirm || window.confirm(confirm(chosen))) run(chosen).catch(report);
  }

  return (
    <select aria-label={label} value={value} onChange={(event) => choose(event.target.value as Value)}>
      {[...new Set([...options, value])].map((option) => (
        <option key={option} value={option}>
          {nameOf(option)}
        </option>
      ))}
    </select>
  );
}

interface SwitchProps {
  label: string;
  checked: boolean;
  run: (checked: boolean) => Promise<unknown>;
}

export function Switch({ label, checked, run }: SwitchProps) {
  const report = useReportFailure();
  return (
    <label className="check">
      <input
        type="checkbox"
        role="switch"
        checked={checked}
        onChange={() => void run(!checked).catch(report)}
      />
      {label}
    </label>
  );
}
