// How a verdict and a rule are shown.

import { html } from "../dom.mjs";

const MARKS = { yes: ["✓", "allowed"], no: ["–", "denied"] };

export function kindOf(verdict) {
  return ["yes", "no", "empty"].includes(verdict) ? verdict : "some";
}

export function inWords(verdict) {
  return MARKS[verdict]?.[1] ?? verdict.replaceAll("`", "");
}

/** What stands in backticks is a name. */
export function withNames(text) {
  return text.split("`").map((part, place) => (place % 2 ? html("code", {}, part) : part));
}

export function verdictCell(verdict) {
  if (verdict === null) return html("td", {});
  const [kind, [mark, label] = []] = [kindOf(verdict), MARKS[verdict]];
  const words = kind === "empty" ? "finds no row" : inWords(verdict);
  const attributes = { class: `verdict ${kind}`, role: mark && "img", "aria-label": label };
  return html("td", {}, html("span", attributes, mark ?? words));
}

/** A letter for each of read, create, update and delete that the type has a rule for. */
export function glanceCell(type, caller) {
  const pips = ["read", "create", "update", "delete"].map((name) => {
    const verdictOn = (wanted) => type.rows.find((it) => it.name === wanted)?.cells[caller.place];
    let verdict = verdictOn(name);
    if (!verdict) return html("i", { class: "pip" });
    const after = name === "update" && verdictOn("after an update");
    if (after && verdict === "yes") verdict = after;
    const readsSome = kindOf(verdictOn("read")) === "some";
    if (verdict === "yes" && readsSome && name !== "create") verdict = "the rows that they read";
    const title = `${name}: ${inWords(verdict)}`;
    const attributes = { class: `pip ${kindOf(verdict)}`, role: "img", title };
    return html("i", attributes, name[0].toUpperCase());
  });
  return html("td", {}, html("span", { class: "pips" }, pips));
}
