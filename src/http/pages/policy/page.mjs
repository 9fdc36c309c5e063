// The policy's page: draws the overview that it holds, for one group of callers at a time.

import { counted, html } from "../dom.mjs";
import { drawDiagram } from "./diagram.mjs";
import { glanceTable, sectionCard, typeCard } from "./tables.mjs";

const find = (selector) => document.querySelector(selector);

let overview, cards;
/** The chosen group, and the name of the caller whose view colours the diagram. */
const chosen = { group: null, viewer: null };

function load() {
  overview = JSON.parse(find("#overview").textContent);
  overview.callers.forEach((caller, place) => (caller.place = place));
  const byName = (a, b) => (a.isRecord ? a.name.localeCompare(b.name) : 0);
  overview.types.sort((a, b) => b.isRecord - a.isRecord || byName(a, b));
  const groups = [...new Set(overview.callers.map((it) => it.group))];
  if (!groups.includes(chosen.group)) chosen.group = groups[0];
  offer(
    find("#groups"),
    "group",
    groups.map((it) => [it, it]),
    showTables,
  );
  showTables();
}

/** Buttons, each with its value and label, of which `chosen[key]` is the pressed one. */
function offer(container, key, options, onChoice) {
  const press = () =>
    buttons.forEach((it, place) => (it.ariaPressed = options[place][0] === chosen[key]));
  const buttons = options.map(([value, label]) => {
    function onclick() {
      chosen[key] = value;
      press();
      onChoice();
    }
    return html("button", { type: "button", onclick }, label);
  });
  container.replaceChildren(...buttons);
  press();
}

function showTables() {
  const callers = overview.callers.filter((it) => it.group === chosen.group);
  if (!callers.some((it) => it.name === chosen.viewer)) chosen.viewer = null;
  const viewers = callers.map((it) => [it.name, it.label]);
  offer(find("#viewers"), "viewer", [[null, "All"], ...viewers], showDiagram);
  find("#glance .lines").replaceChildren(glanceTable(overview.types, callers));
  cards = [
    ...overview.types.map((type) => typeCard(type, callers)),
    ...overview.sections.map((section) => sectionCard(section, callers)).filter(Boolean),
  ];
  find("#details").replaceChildren(...cards.map((it) => it.element));
  search();
}

function showDiagram() {
  const viewer = overview.callers.find((it) => it.name === chosen.viewer);
  find("#diagram").classList.toggle("for-role", Boolean(viewer));
  drawDiagram(find("#diagram .canvas"), find("#caption"), overview.types, viewer);
}

/** Leaves the lines that have every word. */
function search() {
  const words = find("#search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const hasLines = (element) => element.querySelector("[data-words]:not([hidden])") !== null;
  for (const row of document.querySelectorAll("[data-words]")) {
    row.hidden = !words.every((word) => row.dataset.words.includes(word));
  }
  for (const it of find("#details").querySelectorAll("tbody, section")) it.hidden = !hasLines(it);
  const count = document.querySelectorAll("[data-words]:not([hidden])").length;
  const isSearching = words.length > 0;
  find("#found").textContent = isSearching ? `${counted(count, "line")} found` : "";
  find("#pictures").hidden = isSearching;
  if (!isSearching) showDiagram();

  const shown = Map.groupBy(
    cards.filter((it) => !it.element.hidden),
    (it) => it.group,
  );
  const pictures = [
    ["#diagram", "Types"],
    ["#glance", "At a glance"],
  ];
  find("#contents").replaceChildren(
    ...(isSearching ? [] : pictures.map(([href, title]) => html("a", { href }, title))),
    ...[...shown].flatMap(([group, all]) => [html("h2", {}, group), ...all.map((it) => it.link)]),
  );
}

load();
find("#overview").addEventListener("change", load);
find("#search").addEventListener("input", () => {
  search();
  scrollTo(0, 0);
});
// A link may lead to a type that the search hides.
find("#details").addEventListener("click", ({ target }) => {
  if (!target.hash || !find(target.hash).hidden) return;
  find("#search").value = "";
  search();
});
addEventListener("resize", () => find("#pictures").hidden || showDiagram());
