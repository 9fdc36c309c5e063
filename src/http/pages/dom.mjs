// Builds elements. A string always becomes a text node, so nobody's words can turn into markup.

/** An attribute that starts with `on` is a listener. What is null or false is left out. */
export function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const isGiven = (value) => value !== undefined && value !== null && value !== false;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes).filter(([, it]) => isGiven(it))) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity).filter(isGiven)) element.append(child);
  return element;
}

export function counted(count, one, many = `${one}s`) {
  return `${count} ${count === 1 ? one : many}`;
}
