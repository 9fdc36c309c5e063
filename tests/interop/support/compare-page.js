// The page that compares two personas, as a person uses it.

import { openPage } from "./page.js";

export async function openCompare(context, browser, origin) {
  const page = await openPage(context, browser, origin, "/compare");
  const untilDone = () => page.getByRole("status").filter({ hasNotText: "Asking" }).waitFor();
  await untilDone();

  async function type(selector, text) {
    await page.locator(`${selector} .CodeMirror`).click();
    await page.keyboard.press("ControlOrMeta+A");
    await page.keyboard.insertText(text);
  }

  return {
    page,
    summary: () => page.getByRole("status").textContent(),

    async pick(left, right) {
      await page.getByLabel("Left").selectOption(left);
      await page.getByLabel("Right").selectOption(right);
      await untilDone();
    },

    async run(query, variables = {}) {
      await type(".variables", JSON.stringify(variables));
      await type(".text", query);
      await page.getByRole("button", { name: "Compare" }).click();
      await untilDone();
    },

    /** What is shown of each marked line: its name, and its two sides. */
    differences: () =>
      page
        .locator("tr.differs")
        .evaluateAll((rows) => rows.map((row) => [...row.cells].map((it) => it.innerText.trim()))),
  };
}
