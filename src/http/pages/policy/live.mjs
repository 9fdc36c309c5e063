// What the served policy page has more than the file: the bar, and the policy of now.

import { onReload, showBar } from "../bar.mjs";

const overview = document.getElementById("overview");

async function refresh() {
  const latest = await (await fetch("demo/policy")).text();
  if (latest === overview.textContent) return;
  overview.textContent = latest;
  overview.dispatchEvent(new Event("change"));
}

onReload(refresh);
// A reload may have come between the page and the first status.
if (await showBar("Policy")) await refresh();
