// Where the diagram's trees stand, and the curves between their boxes.

import { svg } from "../dom.mjs";

/** A small diagram has the room for more air, and should not become one long row. */
const FEW_TYPES = 24;
const WIDTH_TO_HEIGHT = 4;

/** The tallest trees first, each as far up and then as far left as it fits. */
export function pack(forest) {
  const gap =
    forest.querySelectorAll(".node").length > FEW_TYPES ? { x: 48, y: 24 } : { x: 72, y: 48 };
  const trees = [...forest.children].map((element) => {
    const [width, height] = [element.offsetWidth + gap.x, element.offsetHeight + gap.y];
    return { element, width, height };
  });
  const area = trees.reduce((sum, it) => sum + it.width * it.height, 0);
  const widest = Math.max(...trees.map((it) => it.width));
  const available = Math.max(forest.clientWidth + gap.x, widest);
  const room = Math.max(Math.min(available, Math.sqrt(area * WIDTH_TO_HEIGHT)), widest);
  const placed = [];
  for (const tree of trees.sort((a, b) => b.height - a.height || b.width - a.width)) {
    const edges = [0, ...placed.map((it) => it.x + it.width)].filter((x) => x + tree.width <= room);
    const spots = edges.map((x) => {
      const above = placed.filter((it) => it.x < x + tree.width && x < it.x + it.width);
      return { x, y: Math.max(0, ...above.map((it) => it.y + it.height)) };
    });
    placed.push({ ...tree, ...spots.sort((a, b) => a.y - b.y || a.x - b.x)[0] });
  }
  const margin = (available - Math.max(...placed.map((it) => it.x + it.width))) / 2;
  for (const { element, x, y } of placed)
    element.style.translate = `${Math.round(margin + x)}px ${y}px`;
  forest.style.minWidth = `${widest - gap.x}px`;
  forest.style.height = `${Math.max(...placed.map((it) => it.y + it.height)) - gap.y}px`;
}

const middle = (box) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });

export function toParent(child, parent) {
  const [from, to, bend] = [middle(parent).y, middle(child).y, (parent.right + child.left) / 2];
  return `M${parent.right},${from} C${bend},${from} ${bend},${to} ${child.left},${to}`;
}

/** Between the sides that face each other, or around whatever stands in the same row or column. */
export function toTarget(source, target, isOneTree) {
  const [from, to] = [middle(source), middle(target)];
  const [down, right] = [to.y > from.y, to.x > from.x];
  const across = right ? target.left - source.right : source.left - target.right;
  const between = down ? target.top - source.bottom : source.top - target.bottom;
  if (across < 20 && (isOneTree || between < 20)) {
    const [start, end] = [from.y + (down ? 6 : -6), to.y + (down ? -6 : 6)];
    const out = Math.max(source.right, target.right) + 26 + Math.abs(end - start) / 12;
    return `M${source.right},${start} C${out},${start} ${out},${end} ${target.right},${end}`;
  }
  if (between < 0) {
    const out = Math.max(source.bottom, target.bottom) + Math.min(22 + across / 16, 44);
    return `M${from.x},${source.bottom} C${from.x},${out} ${to.x},${out} ${to.x},${target.bottom}`;
  }
  if (between > 20 && across < 3 * between) {
    const [start, end] = down ? [source.bottom, target.top] : [source.top, target.bottom];
    const [bend, aside] = [(start + end) / 2, right ? 10 : -10];
    const [near, far] = [from.x + aside, to.x - aside];
    return `M${near},${start} C${near},${bend} ${far},${bend} ${far},${end}`;
  }
  const [start, end] = right ? [source.right, target.left] : [source.left, target.right];
  const [bend, high, low] = [(start + end) / 2, from.y + 6, to.y + 6];
  return `M${start},${high} C${bend},${high} ${bend},${low} ${end},${low}`;
}

export function arrowhead() {
  const size = { markerWidth: 8, markerHeight: 8, refX: 8, refY: 4, markerUnits: "userSpaceOnUse" };
  const shape = svg("polygon", { points: "0,0.5 8,4 0,7.5" });
  return svg("marker", { id: "arrowhead", orient: "auto", ...size }, shape);
}
