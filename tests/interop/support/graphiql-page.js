// GraphiQL in a browser window, as a person uses it.

import assert from "node:assert/strict";

/** The test fails if the page reports an error, breaks its security policy or leaves its origin. */
export async function openGraphiql(context, browser, origin) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("request", (request) => {
    if (!request.url().startsWith(origin)) complaints.push(`requested ${request.url()}`);
  });
  context.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(origin);

  const editorIn = (selector) => page.locator(`${selector} .CodeMirror:visible`);
  const result = editorIn(".result-window");
  await result.waitFor();

  async function replaceText(selector, text) {
    await editorIn(selector).click();
    await page.keyboard.press("ControlOrMeta+A");
    await page.keyboard.insertText(text);
  }

  /** For a moment after its text changes, GraphiQL would still send the previous name. */
  async function untilTakenIn(name) {
    const editor = await editorIn(".graphiql-query-editor").elementHandle();
    const isCurrent = ([editor, name]) => editor.CodeMirror.operationName === name;
    await page.waitForFunction(isCurrent, [editor, name]);
  }

  return {
    page,
    run: () => page.getByRole("button", { name: /^Execute query/ }).click(),
    typeHeaders: (headers) => replaceText(".graphiql-editor-tool", JSON.stringify(headers)),

    async openTab(name) {
      await page.getByRole("button", { name, exact: true }).click();
      await untilTakenIn(name);
    },

    async typeOperation(name, text) {
      await replaceText(".graphiql-query-editor", text);
      await untilTakenIn(name);
    },

    pickPersona: (label) => page.getByLabel("Persona").selectOption(label),

    /** Waits for an answer that has this text in it. */
    async answerWith(text) {
      await result.getByText(text).first().waitFor();
      return JSON.parse(await result.evaluate((editor) => editor.CodeMirror.getValue()));
    },
  };
}
