// The pieces that pages are laid out with.
import type { ReactNode } from "react";
import { useSection } from "../shell/viewer";

interface SectionProps {
  title?: string;
  actions?: ReactNode;
  children?: ReactNode;
}

/** Without a title, a page takes the label that the server gave its navigation entry. */
export function Page({ title, actions, children }: SectionProps) {
  const section = useSection();
  const heading = title ?? section?.label;
  return (
    <>
      <title>{heading}</title>
      <div className="heading">
        <h1>{heading}</h1>
        <div className="row">{actions}</div>
      </div>
      {children}
    </>
  );
}

export function Card({ title, actions, children }: SectionProps) {
  return (
    <section className="card" aria-label={title}>
      {title && (
        <div className="heading">
          <h2>{title}</h2>
          {actions}
        </div>
      )}
      {children}
    </section>
  );
}

/** Leaves out what is null. Empty and denied look the same, so there is no permission to check. */
export function Facts({ facts }: { facts: [label: string, value: string | null | undefined][] }) {
  return (
    <dl>
      {facts.map(
        ([label, value]) =>
          value && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** A list entry's name, above a line of whichever details there are. */
export function Summary({
  name,
  details,
}: {
  name: ReactNode;
  details: (string | null | undefined | false)[];
}) {
  return (
    <div className="summary">
      <strong>{name}</strong>
      <span className="muted">{details.filter(Boolean).join(" · ")}</span>
    </div>
  );
}

export function Tag({ status, children }: { status?: string; children: string }) {
  return (
    <span className="tag" data-status={status}>
      {children}
    </span>
  );
}

export function Avatar({ name }: { name: string }) {
  return (
    <span className="avatar" aria-hidden>
      {name.match(/\p{L}/u)?.[0].toUpperCase()}
    </span>
  );
}
