// The bar that leads from page to page. Under `fieldgate dev` it also follows reloads.

import { html } from "./dom.mjs";

const PAGES = { GraphiQL: "./", Compare: "compare", Policy: "policy" };
const POLL_MILLISECONDS = 1000;

const reloads = new EventTarget();

/** Calls `listener` after each reload of the model or the policy. Returns what ends that. */
export function onReload(listener) {
  reloads.addEventListener("reload", listener);
  return () => reloads.removeEventListener("reload", listener);
}

/** Resolves once the server has said which version it serves, to whether this is `fieldgate dev`. */
export async function showBar(current) {
  const links = Object.entries(PAGES).map(([name, href]) =>
    html("a", { href, "aria-current": name === current && "page" }, name),
  );
  const [headline, details] = [html("strong", {}), html("pre", {})];
  const banner = html("div", { class: "mistake", role: "alert", hidden: "" }, headline, details);
  const bar = html("nav", { class: "bar", "aria-label": "Pages" }, html("strong", {}, "fieldgate"));
  bar.append(...links);
  document.body.prepend(bar, banner);
  document.title = `${current} · fieldgate`;

  function warn(title, text) {
    banner.hidden = !title;
    // Left alone while it stays the same, so that it can be selected and copied.
    if (headline.textContent !== title) headline.textContent = title;
    if (details.textContent !== text) details.textContent = text;
  }

  let known = await fetchStatus();
  if (known === null) return false;
  async function follow(status) {
    if (!status) warn("The server does not answer.", "This page carries on when it is back.");
    else if (!status.mistake) warn("", "");
    else warn("Not reloaded. The last good version goes on serving.", status.mistake);
    // A restarted server counts anew, so whatever comes after silence is a reload too.
    if (status && status.version !== known?.version) reloads.dispatchEvent(new Event("reload"));
    known = status;
    setTimeout(async () => follow(await fetchStatus()), POLL_MILLISECONDS);
  }
  follow(known);
  return true;
}

/** Null from a server that has no status, and undefined from one that is away. */
async function fetchStatus() {
  try {
    const response = await fetch("dev/status");
    return response.status === 404 ? null : await response.json();
  } catch {
    return undefined;
  }
}
