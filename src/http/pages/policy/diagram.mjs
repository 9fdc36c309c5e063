// The types as trees of parents inside the company, with the references drawn between them.

import { counted, html, svg } from "../dom.mjs";
import { inWords, kindOf } from "./cells.mjs";
import { arrowhead, pack, toParent, toTarget } from "./geometry.mjs";

/** Beyond so many references, they fade until one of their types is pointed at. */
const FEW_REFERENCES = 12;
/** Nearly every type refers to it, so those lines wait until they are asked for. */
const USER = "User";
const COMPANY = "Company";

/** `viewer` is the caller by whose `read` rules the types are coloured, if any. */
export function drawDiagram(canvas, caption, types, viewer) {
  const nodes = new Map(types.map((type) => [type.name, nodeOf(type, viewer, spotlight)]));
  const tree = (type) => {
    const children = types.filter((it) => it.parent === type.name).map(tree);
    const branches = children.length > 0 && html("div", { class: "branches" }, children);
    return html("div", { class: "tree" }, nodes.get(type.name), branches);
  };
  const roots = types.filter((it) => !it.parent && ![USER, COMPANY].includes(it.name));
  const forest = html("div", { class: "forest" }, roots.map(tree));
  const company = html("div", { class: "company" }, nodes.get(COMPANY), forest);
  const wires = svg("svg", { class: "wires", "aria-hidden": true });
  canvas.replaceChildren(wires, company, nodes.get(USER));
  pack(forest);

  const origin = wires.getBoundingClientRect();
  const boxOf = (name) => {
    const { x, y, width, height } = nodes.get(name).getBoundingClientRect();
    return new DOMRect(x - origin.x, y - origin.y, width, height);
  };
  const links = types.flatMap(linksOf).map((link) => {
    const [from, to] = [link.from, link.to].map((it) => nodes.get(it).closest(".forest > .tree"));
    const route = link.kind === "parent" ? toParent : toTarget;
    const d = route(boxOf(link.from), boxOf(link.to), from === to);
    const kind = `${link.kind} ${link.to === USER ? "quiet" : ""}`;
    return { ...link, path: svg("path", { d, class: kind }) };
  });
  const references = links.filter((it) => it.kind === "reference" && it.to !== USER);
  wires.classList.toggle("busy", references.length > FEW_REFERENCES);
  wires.append(arrowhead(), ...links.map((it) => it.path));

  function spotlight(type) {
    const near = links.filter((it) => [it.from, it.to].includes(type?.name));
    const names = new Set([type?.name, ...near.flatMap((it) => [it.from, it.to])]);
    canvas.classList.toggle("spotlit", Boolean(type));
    for (const link of links) link.path.classList.toggle("lit", near.includes(link));
    for (const [name, node] of nodes) node.classList.toggle("lit", names.has(name));
    caption.textContent = type
      ? captionOf(type, viewer)
      : "Point at a type to see what it refers to. Click it for its rules.";
  }
  spotlight();
}

function nodeOf(type, viewer, spotlight) {
  const verdict = viewer && type.rows[0]?.cells[viewer.place];
  const [enter, leave] = [() => spotlight(type), () => spotlight()];
  const attributes = {
    class: `node ${type.isRecord ? "record" : ""} ${verdict ? kindOf(verdict) : ""}`,
    href: `#type-${type.name}`,
    ...{ onmouseenter: enter, onfocus: enter, onmouseleave: leave, onblur: leave },
  };
  return html("a", attributes, type.name);
}

function linksOf({ name: from, parent, references }) {
  const targets = [...new Set(Object.values(references))];
  const links = targets.map((to) => ({ from, to, kind: "reference" }));
  return parent ? [{ from, to: parent, kind: "parent" }, ...links] : links;
}

function captionOf(type, viewer) {
  const verdict = viewer && type.rows[0]?.cells[viewer.place];
  if (verdict) return `${viewer.label} reading ${type.name}: ${inWords(verdict)}.`;
  const references = Object.entries(type.references).map(([field, to]) => `${field} → ${to}`);
  const fields = new Set(type.fields.map((it) => it.key)).size + type.openFields.length;
  return [`${type.name}: ${counted(fields, "field")}`, ...references].join(" · ");
}
