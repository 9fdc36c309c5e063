// Editing, deleting and finding messages.
import { expect, type Page } from "@playwright/test";
import { answer, BAKERY, button, card, heading, MONTEUR, signIn, submitDialog, test } from "./fixtures.ts";

test.use({ locale: "en-GB" });

const PATH = `/app/projects/${BAKERY}`;
const message = (page: Page, text: string) =>
  card(page, "Timeline").getByRole("listitem").filter({ hasText: text });

test("only its author edits a message, and a colleague sees that it was edited", async ({
  page,
  otherPage,
}) => {
  await signIn(page, "meister@example.com", PATH);
  await signIn(otherPage, "monteur@example.com", PATH);
  await expect(message(otherPage, "Schlüssel")).toBeVisible();
  await expect(message(otherPage, "Schlüssel").getByRole("button")).toHaveCount(0);

  await message(page, "Schlüssel").getByRole("button", { name: "Edit" }).click();
  await expect(page.getByRole("dialog")).toHaveAccessibleName("Edit message");
  await expect(page.getByRole("dialog").getByRole("textbox")).toHaveAttribute("rows", "6");
  await submitDialog(page, { Message: "The key is next door." });

  await expect(message(otherPage, "The key is next door.")).toContainText("edited");
});

test("a meister deletes a monteur's photo, which leaves both screens", async ({ page, otherPage }) => {
  await signIn(page, "meister@example.com", PATH);
  await signIn(otherPage, "monteur@example.com", PATH);
  const photo = message(page, "fertig verdrahtet");
  await expect(photo.getByRole("button")).toHaveAccessibleName("Delete");
  await expect(message(otherPage, "fertig verdrahtet")).toBeVisible();

  await Promise.all([answer(page, "accept"), photo.getByRole("button").click()]);

  for (const screen of [page, otherPage]) await expect(message(screen, "")).toHaveCount(2);
  await expect(photo).toBeHidden();
});

test("the search filters what the caller can see, and leads to the project", async ({ page, api }) => {
  const input = `{ projectId: "${BAKERY}", body: "Call me", mentionIds: ["${MONTEUR}"] }`;
  await api("meister@example.com", `mutation { postMessage(input: ${input}) { id } }`);
  await signIn(page, "monteur@example.com");
  await button(page, "Search messages").click();
  const dialog = page.getByRole("dialog");
  const found = dialog.getByRole("listitem");
  await expect(found).toHaveCount(5);

  await dialog.getByRole("searchbox").fill("Angebot");
  await expect(dialog).toContainText("No matches");
  await dialog.getByRole("searchbox").fill("unterverteilung");
  await expect(found).toHaveCount(2);
  await dialog.getByLabel("Kind").selectOption("Photos");
  await expect(found).toHaveText([/fertig verdrahtet/]);
  await dialog.getByRole("searchbox").clear();
  await dialog.getByLabel("Kind").selectOption("All");
  await dialog.getByLabel("Mentions me").check();
  await expect(found).toHaveText([/Call me/]);

  await found.getByRole("link").click();
  await expect(heading(page)).toHaveText("Backstube verkabeln");
  await expect(dialog).toBeHidden();
});

for (const [email, title] of [
  ["meister@example.com", "Inbox"],
  ["monteur@example.com", "Record"],
] as const) {
  test(`the search narrows to a project, and leads ${email} to an unfiled message`, async ({ page, api }) => {
    await api("monteur@example.com", `mutation { postMessage(input: { body: "Ladder needed" }) { id } }`);
    await api(
      "monteur@example.com",
      `mutation { postMessage(input: { projectId: "${BAKERY}", body: "Ladder returned" }) { id } }`,
    );
    await signIn(page, email);
    await button(page, "Search messages").click();
    const dialog = page.getByRole("dialog");
    const found = dialog.getByRole("listitem");
    await dialog.getByRole("searchbox").fill("Ladder");
    await expect(found).toHaveCount(2);

    await dialog.getByLabel("Project").selectOption("Backstube verkabeln");
    await expect(found).toHaveText([/Ladder returned/]);
    await dialog.getByLabel("Project").selectOption("All projects");
    await found.getByRole("link", { name: "Not filed yet" }).click();

    await expect(dialog).toBeHidden();
    await expect(heading(page)).toHaveText(title);
    await expect(page.getByRole("main")).toContainText("Ladder needed");
  });
}
