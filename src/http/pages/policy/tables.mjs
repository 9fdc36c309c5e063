// Roles against rows, fields and operations: a card for each type, and one for each other section.

import { html } from "../dom.mjs";
import { glanceCell, verdictCell, withNames } from "./cells.mjs";

function tableOf(callers, ...bodies) {
  const columns = callers.map(({ label, name, group }) =>
    html("th", { scope: "col", title: group }, label, html("small", {}, name)),
  );
  const head = html("thead", {}, html("tr", {}, html("td", {}), columns));
  const table = html("table", {}, head, bodies);
  table.style.setProperty("--columns", callers.length);
  return table;
}

export function glanceTable(types, callers) {
  const rows = types
    .filter((type) => type.rows.length > 0)
    .map((type) => {
      const name = html("a", { href: `#type-${type.name}` }, type.name);
      const cells = callers.map((caller) => glanceCell(type, caller));
      return html("tr", {}, html("th", { scope: "row" }, name), cells);
    });
  return tableOf(callers, html("tbody", {}, rows));
}

/** A row's `data-words` is what a search looks in. */
function searchable(words, ...cells) {
  return html("tr", { "data-words": words.join(" ").toLowerCase() }, cells);
}

function lineRow({ name, key, doc, rule, cells }, callers, context) {
  const heading = html(
    "th",
    { scope: "row" },
    html("span", { class: "name", title: key || null }, name),
    doc && [" ", html("span", { class: "doc" }, withNames(doc))],
    rule && html("span", { class: "rule" }, withNames(rule)),
  );
  const verdicts = callers.map((caller) => verdictCell(cells[caller.place]));
  return searchable([context, name, key, doc, rule], heading, verdicts);
}

function openFieldsRow({ name, openFields }, callers) {
  const cell = html(
    "td",
    { colspan: callers.length + 1, class: "open" },
    "Open to anyone who sees the row: ",
    openFields.map((field) => [html("code", {}, field), " "]),
  );
  return searchable(
    openFields.map((field) => `${name}.${field}`),
    cell,
  );
}

export function typeCard(type, callers) {
  const part = (title, lines, last) => {
    const rows = [...lines.map((line) => lineRow(line, callers, type.name)), last].filter(Boolean);
    const heading = html("th", { colspan: callers.length + 1, scope: "rowgroup" }, title);
    return rows.length > 0 && html("tbody", {}, html("tr", { class: "part" }, heading), rows);
  };
  const parent = type.parent && [
    " under ",
    html("a", { href: `#type-${type.parent}` }, type.parent),
  ];
  const header = html(
    "header",
    {},
    html("h2", {}, type.name, html("small", {}, type.isRecord ? "record" : "built in", parent)),
    html("p", {}, withNames(type.doc)),
  );
  const table = tableOf(
    callers,
    part("Rows", type.rows),
    part("Fields", type.fields, type.openFields.length > 0 && openFieldsRow(type, callers)),
    part("Operations", type.operations),
  );
  const group = type.isRecord ? "Records" : "Built in";
  return cardOf(`type-${type.name}`, type.name, group, header, table);
}

/** Null if none of its lines is about these callers. */
export function sectionCard({ title, lines }, callers) {
  const asked = lines.filter(({ cells }) => callers.some((it) => cells[it.place] !== null));
  if (asked.length === 0) return null;
  const rows = asked.map((line) => lineRow(line, callers, title));
  const header = html("header", {}, html("h2", {}, title));
  const id = `section-${title.toLowerCase().replaceAll(" ", "-")}`;
  return cardOf(id, title, "More", header, tableOf(callers, html("tbody", {}, rows)));
}

function cardOf(id, title, group, header, table) {
  const lines = html("div", { class: "lines" }, table);
  const element = html("section", { id, class: "card" }, header, lines);
  return { element, group, link: html("a", { href: `#${id}` }, title) };
}
