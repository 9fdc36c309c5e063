// A browser window that must stay quiet.

import assert from "node:assert/strict";

/** The test fails if the page reports an error, breaks its security policy or leaves its origin. */
export async function openPage(context, browser, origin, path = "") {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const complaints = [];
  // By this 404 a page learns that it is not under `dev`.
  const isExpected = (it) => it.location().url.endsWith("/dev/status") && it.text().includes("404");
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("dialog", (dialog) => complaints.push(`a dialog said ${dialog.message()}`));
  page.on(
    "console",
    (it) => it.type() === "error" && !isExpected(it) && complaints.push(it.text()),
  );
  page.on("request", (request) => {
    if (!request.url().startsWith(origin)) complaints.push(`requested ${request.url()}`);
  });
  context.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(origin + path);
  return page;
}
