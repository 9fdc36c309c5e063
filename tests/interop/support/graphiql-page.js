// GraphiQL in a browser window, as a person uses it.

import { openPage } from "./page.js";

export async function openGraphiql(context, browser, origin) {
  const page = await openPage(context, browser, origin);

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

    pickPersona: (email) => page.getByLabel("Persona").selectOption(email),
    answer: () => result.evaluate((editor) => editor.CodeMirror.getValue()),

    /** Waits for an answer that has this text in it. */
    async answerWith(text) {
      await result.getByText(text).first().waitFor();
      return JSON.parse(await result.evaluate((editor) => editor.CodeMirror.getValue()));
    },
  };
}
