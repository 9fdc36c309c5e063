// Draws the aligned answers: a row for each line, and a column for each persona.

import { counted, html } from "../dom.mjs";
import { isComposite } from "./align.mjs";
import { TYPE } from "./query.mjs";

const FAILS = /: (not held|held, but|does not hold|the row is not|they lack|depends on)/;

/** `answers` are the two responses, and `names` their personas'. */
export function comparison(lines, answers, names) {
  const rowsOf = (line, depth, isBelowGap) => {
    const label = html("th", { scope: "row" }, line.isItem ? `#${line.label}` : line.label);
    label.style.setProperty("--depth", depth);
    const cells = answers.map(({ errors = [] }, side) =>
      cellOf(line, side, errors, names[side], isBelowGap),
    );
    const row = html("tr", {}, label, cells);
    const isGap = differs(line);
    const below = line.children.flatMap((it) => rowsOf(it, depth + 1, isGap));
    row.classList.toggle("item", line.isItem && below.length > 0);
    row.classList.toggle("differs", isGap && !isBelowGap);
    row.classList.toggle("same", !isGap && below.every((it) => it.classList.contains("same")));
    return [row, ...below];
  };
  const rows = lines.flatMap((line) => rowsOf(line, 0, false));
  const head = html(
    "tr",
    {},
    html("td", {}),
    names.map((it) => html("th", { scope: "col" }, it)),
  );
  const table = html(
    "table",
    {},
    html("thead", {}, head),
    html("tbody", {}, failures(answers), rows),
  );
  const differences = rows.filter((row) => row.classList.contains("differs")).length;
  const isSame = differences === 0 && answers.every((it) => it.data);
  return {
    table,
    summary: isSame ? "Both get the same answer" : counted(differences, "difference"),
  };
}

/** Two nulls differ if only one of them is a refusal. */
function differs({ sides, reasons }) {
  const [left, right] = sides.map((side) => side?.value);
  if (isComposite(left) && isComposite(right)) return false;
  return left !== right || reasons[0]?.kind !== reasons[1]?.kind;
}

/** For a request that failed as a whole. */
function failures(answers) {
  if (answers.every((it) => it.data)) return null;
  const cells = answers.map(({ data, errors }) => html("td", {}, !data && errors.map(errorNote)));
  return html("tr", { class: "differs" }, html("th", { scope: "row" }, "errors"), cells);
}

function cellOf({ sides, reasons }, side, errors, name, isBelowGap) {
  const [own, reason] = [sides[side], reasons[side]];
  if (!own) {
    const absence = html("span", { class: "quiet" }, "not in this answer");
    return html(
      "td",
      { class: "absent" },
      reason ? reasonNote(reason, name) : !isBelowGap && absence,
    );
  }
  if (own.value !== null) return html("td", {}, valueOf(own.value));
  // A non-null field's error is found at the nearest field that can be null.
  const error = errors.find(({ path = [] }) => own.path.every((step, it) => step === path[it]));
  if (reason) return html("td", {}, reasonNote(reason, name, error));
  return html("td", {}, error ? errorNote(error) : html("span", { class: "quiet" }, "null"));
}

function valueOf(value) {
  if (Array.isArray(value)) return html("span", { class: "quiet" }, counted(value.length, "item"));
  if (isComposite(value)) return html("span", { class: "quiet" }, value[TYPE]);
  return html("span", { class: `value ${typeof value}` }, JSON.stringify(value));
}

function errorNote({ message, extensions }) {
  return html(
    "div",
    {},
    html("span", { class: "badge denied" }, extensions?.code ?? "error"),
    " ",
    message,
  );
}

function reasonNote({ kind, text, subject, needsEveryRow }, name, error) {
  const told = error
    ? `${name} gets null and ${error.extensions.code}.`
    : `${name} gets no error${kind === "denied" ? ": this profile conceals refusals" : ""}.`;
  const argument = needsEveryRow && ` ${subject} needs its field's rule to hold on every row.`;
  const badge = kind === "denied" && !error ? "denied, concealed" : kind;
  return html(
    "details",
    {},
    html("summary", {}, html("span", { class: `badge ${kind}` }, badge), " ", gistOf(text, kind)),
    html(
      "pre",
      {},
      text.split(/(?<=\n)/).map((line) => html("span", {}, line)),
    ),
    html("p", {}, told, argument),
  );
}

/** The lines of the explanation that tell most: the terms that fail, or else what hides the row. */
function gistOf(text, kind) {
  const paragraphs = text
    .trimEnd()
    .split(/\n(?! )/)
    .map((it) => it.split(/\n +/));
  const [[verdict]] = paragraphs;
  const about = (label) => paragraphs.filter(([first]) => label.test(first));
  const failing = (lines) =>
    lines.slice(lines.findIndex((it) => it.includes(" needs ")) + 1).filter((it) => FAILS.test(it));
  const ofRows = about(/^(row|parent):/).filter(([first]) => /hidden|can see no/.test(first));
  const deciding = kind === "denied" ? about(/^rule:/)[0] : ofRows.at(-1);
  if (!deciding) return verdict;
  const summary = deciding[0]
    .replace(/^\w+: +(hidden: )?/, "")
    .replace(/ [0-9a-f-]{36},( hidden:)?/, ":");
  const isByTerms = kind === "denied" || summary.includes("`read`");
  if (isByTerms && failing(deciding).length > 0) return failing(deciding).join(" · ");
  return kind === "denied" ? verdict : summary;
}
