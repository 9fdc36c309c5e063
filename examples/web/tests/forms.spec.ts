// Edits that meet a colleague's, and changes that cannot be taken back.
import { expect } from "@playwright/test";
import {
  answer,
  BAKERY,
  button,
  card,
  entry,
  heading,
  signIn,
  submitDialog,
  test,
  variablesOf,
} from "./fixtures.ts";

test.use({ locale: "en-GB" });

const update = (input: string) => `mutation { updateProject(id: "${BAKERY}", input: ${input}) { id } }`;

test("a form sends only what was changed or cleared, with ifUpdatedAt", async ({ page, api }) => {
  const { project } = (await api("meister@example.com", `{ project(id: "${BAKERY}") { updatedAt } }`)) as {
    project: { updatedAt: string };
  };
  await signIn(page, "meister@example.com", `/app/projects/${BAKERY}`);
  await button(page, "Edit").click();
  await expect(page.getByRole("dialog")).toHaveAccessibleName("Edit “Backstube verkabeln”");
  await expect(page.getByLabel("Budget")).toHaveAccessibleName("Budget (€)");
  await page.getByLabel("Name").fill("Something else");

  const sent = variablesOf(page, "UpdateProject");
  await submitDialog(page, { Name: "Backstube verkabeln", Budget: "19.99", Address: "" });

  expect(await sent).toEqual({
    id: BAKERY,
    input: { budgetCents: 1999, address: null },
    ifUpdatedAt: project.updatedAt,
  });
  await expect(card(page, "Details")).toContainText("€19.99");
});

test("a stale form is refused once, shows the colleague's edit, and does not undo it", async ({
  page,
  api,
}) => {
  await signIn(page, "meister@example.com", `/app/projects/${BAKERY}`);
  await button(page, "Edit").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Name").fill("Mine");
  await api("buero@example.com", update(`{ name: "Theirs", address: "Am Tor 2" }`));

  await button(page, "Save").click();

  await expect(dialog.getByRole("alert")).toContainText("Somebody else has changed this");
  await expect(dialog).toContainText("Changed meanwhile to: Theirs");
  await expect(dialog.getByLabel("Name")).toHaveValue("Mine");
  await expect(dialog.getByLabel("Address")).toHaveValue("Am Tor 2");

  await button(page, "Save").click();

  await expect(heading(page)).toHaveText("Mine");
  await expect(card(page, "Details")).toContainText("Am Tor 2");
});

test("an arrow key on one's own role asks first", async ({ page }) => {
  await signIn(page, "meister@example.com", "/app/team");
  const role = entry(page, "Meister").getByLabel("Role");

  const [question] = await Promise.all([answer(page, "dismiss"), role.press("ArrowUp")]);

  expect(question).toContain("Change your own role to “Fitter”?");
  await expect(role).toHaveValue("MEISTER");
  await page.reload();
  await expect(role).toHaveValue("MEISTER");

  await Promise.all([answer(page, "accept"), role.press("ArrowUp")]);
  await expect(button(page, "Meister Fitter")).toBeVisible();
});

test("an arrow key on a colleague's role asks first", async ({ page }) => {
  await signIn(page, "meister@example.com", "/app/team");
  const role = entry(page, "Monteur").getByLabel("Role");

  const [question] = await Promise.all([answer(page, "dismiss"), role.press("ArrowDown")]);

  expect(question).toBe("Change the role of Monteur to “Master”?");
  await page.reload();
  await expect(role).toHaveValue("MONTEUR");

  await Promise.all([answer(page, "accept"), role.press("ArrowDown")]);
  await expect(role).toHaveValue("MEISTER");
});

test("an arrow key on somebody's platform role asks first", async ({ page }) => {
  await signIn(page, "platform-owner@example.com", "/owner-bereich");
  await card(page, "Users").getByRole("searchbox").fill("meister@");
  const role = entry(page, "Meister").getByLabel("Platform role");

  const [question] = await Promise.all([answer(page, "dismiss"), role.press("ArrowDown")]);

  expect(question).toBe("Change the role of Meister to “Admin”?");
  await expect(role).toHaveValue("");
});
