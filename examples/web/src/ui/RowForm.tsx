// The form for a new row or an edit. An edit offers the row's `editableFields`, and sends only what was
// changed, with the `updatedAt` that it started from.
import { useState, type ChangeEvent, type ReactNode } from "react";
import { isStale } from "../api/errors";
import { useFormat, useTexts } from "../texts";
import { Field, Form, Select, TextArea, type Option } from "./Form";

export interface RowField {
  label: string;
  /** What is stored, or for a new row what to start with. Money is in cents. */
  value?: string | number | Option | null;
  type?: "email" | "tel" | "date" | "minutes" | "money" | "lines" | "file";
  options?: Option[];
  required?: boolean;
  /** No two rows share its value. */
  unique?: boolean;
  /** The height of "lines". */
  rows?: number;
}

/** What the user entered, and the stored text that they typed over. */
interface Edit {
  entered: string | File;
  over: string;
}

function textOf({ value, type }: RowField): string {
  if (value == null) return "";
  if (typeof value === "object") return value.id;
  return String(type === "money" ? Number(value) / 100 : value);
}

/** An emptied input is null, which is how an update clears a value. */
function toInput({ type }: RowField, entered: string | File) {
  if (entered === "") return null;
  if (type === "money") return Math.round(Number(entered) * 100);
  return type === "minutes" ? Number(entered) : entered;
}

function Input({ name, field, edit, onEnter }: InputProps) {
  const t = useTexts();
  const format = useFormat();
  const { label, type, options, required, rows, value } = field;
  const stored = textOf(field);
  const current = typeof value === "object" ? value : undefined;
  const props = {
    name,
    label,
    required,
    value: typeof edit?.entered === "string" ? edit.entered : stored,
    onChange: ({ target }: ChangeEvent<{ value: string }>) => onEnter(target.value),
    hint: edit && edit.over !== stored ? t.nowStored(current?.name ?? (stored || "–")) : undefined,
  };

  if (options) return <Select {...props} options={options} current={current} />;
  if (type === "lines") return <TextArea {...props} rows={rows} />;
  if (type === "money") return <Field {...props} label={`${label} (€)`} type="number" step={0.01} />;
  if (type === "minutes") {
    return (
      <div>
        <Field {...props} type="number" />
        <output className="muted">= {format.hours(Math.max(0, Math.round(Number(props.value))))}</output>
      </div>
    );
  }
  if (type !== "file") return <Field {...props} type={type} />;
  return (
    <Field
      name={name}
      label={label}
      type="file"
      onChange={({ target }) => onEnter(target.files?.[0] ?? "")}
    />
  );
}

interface InputProps {
  name: string;
  field: RowField;
  edit?: Edit;
  onEnter: (entered: string | File) => void;
}

/** A form either creates a row or updates one. */
export type Saving<Create, Update> =
  | { create: (input: Create) => Promise<unknown> }
  | { update: (input: Update, ifUpdatedAt?: string) => Promise<unknown> };

type Props<Create, Update> = Saving<Create, Update> & {
  /** By the names of the mutation's input. False leaves one out. */
  fields: Partial<Record<keyof Create | keyof Update, RowField | false>>;
  row?: { updatedAt?: string; editableFields?: string[] } | null;
  /** Closes the dialog. A form that has none stays, and says that it has saved. */
  close?: () => void;
  actions?: ReactNode;
};

export function RowForm<Create = object, Update = object>(props: Props<Create, Update>) {
  const { row, close, actions } = props;
  const t = useTexts();
  const [edits, setEdits] = useState<Partial<Record<string, Edit>>>({});
  const [basis, setBasis] = useState({ updatedAt: row?.updatedAt, refused: false });
  // Once the user has been told of the other change and it is on screen, the next attempt builds on it.
  if (basis.refused && row?.updatedAt !== basis.updatedAt)
    setBasis({ updatedAt: row?.updatedAt, refused: false });

  // `editableFields` says "client" where the input says "clientId".
  const isEditable = (name: string) => row?.editableFields?.includes(name.replace(/Id$/, "")) ?? true;
  const fields = Object.entries<RowField | false | undefined>(props.fields).flatMap(([name, field]) =>
    field && isEditable(name) ? [{ name, field }] : [],
  );

  function enter(name: string, field: RowField, entered: string | File) {
    const over = edits[name]?.over ?? textOf(field);
    setEdits({ ...edits, [name]: entered === textOf(field) ? undefined : { entered, over } });
  }

  async function save() {
    const entries = fields.flatMap(({ name, field }) => {
      const entered = edits[name]?.entered ?? (("create" in props && textOf(field)) || undefined);
      return entered === undefined ? [] : [[name, toInput(field, entered)] as const];
    });
    const input = Object.fromEntries(entries);
    try {
      if ("create" in props) await props.create(input as Create);
      else if (entries.length > 0) await props.update(input as Update, basis.updatedAt);
    } catch (error) {
      if (isStale(error)) setBasis({ ...basis, refused: true });
      throw error;
    }
    setEdits({});
    close?.();
  }

  return (
    <Form
      submit={t.save}
      success={close ? undefined : t.saved}
      actions={actions}
      unique={fields.find(({ field }) => field.unique)?.name}
      onSubmit={save}
    >
      {fields.map(({ name, field }) => (
        <Input
          key={name}
          name={name}
          field={field}
          edit={edits[name]}
          onEnter={(entered) => enter(name, field, entered)}
        />
      ))}
    </Form>
  );
}
