// The craft firm: refusals are explained, and a monteur sees only assigned projects.
import { expect } from "@playwright/test";
import {
  BAKERY,
  button,
  card,
  heading,
  link,
  MONTEUR,
  navigation,
  SHOP_LIGHTING,
  signIn,
  submitDialog,
  test,
} from "./fixtures.ts";

test("a monteur has no Posteingang or Team, and a meister has both", async ({ page, otherPage }) => {
  await signIn(page, "monteur@example.com");
  await expect(navigation(page)).toHaveText(["Aufnahme", "Übersicht", "Projekte"]);

  await signIn(otherPage, "meister@example.com");
  await expect(navigation(otherPage)).toHaveText([
    "Aufnahme",
    "Übersicht",
    "Projekte",
    "Posteingang2",
    "Team",
  ]);
});

test("a denied route lands on /app with a brief notice, and `denied` is then cleared", async ({ page }) => {
  await signIn(page, "monteur@example.com");

  await page.goto("/app/inbox");
  await Promise.all([
    expect(page).toHaveURL("/app?denied=1"),
    expect(page.getByRole("alert")).toHaveText("Kein Zugriff"),
  ]);

  await expect(page).toHaveURL("/app");
  await expect(page.getByRole("alert")).toBeHidden();
  await expect(heading(page)).toHaveText("Übersicht");
});

test("an unassigned project is the 404 page until it is assigned", async ({ page, api }) => {
  await signIn(page, "monteur@example.com", `/app/projects/${SHOP_LIGHTING}`);
  await expect(heading(page)).toHaveText("Seite nicht gefunden");

  await api(
    "meister@example.com",
    `mutation { assignProjectMember(projectId: "${SHOP_LIGHTING}", userId: "${MONTEUR}") { id } }`,
  );

  await expect(heading(page)).toHaveText("Ladenbeleuchtung");
});

test("a new monteur reads that no projects are assigned yet", async ({ page }) => {
  await signIn(page, "new-monteur@example.com", "/app/projects");
  await expect(page.getByText("Noch keine Projekte zugewiesen")).toBeVisible();
});

test("a denied field is left out, and the rest of the project is shown", async ({ page, otherPage }) => {
  await signIn(page, "monteur@example.com", `/app/projects/${BAKERY}`);
  await expect(page.getByRole("term")).toHaveText(["Kunde", "Adresse", "Fällig am"]);
  await expect(page.getByRole("alert")).toBeHidden();

  await signIn(otherPage, "meister@example.com", `/app/projects/${BAKERY}`);
  await expect(otherPage.getByRole("term")).toHaveText([
    "Kunde",
    "Adresse",
    "Fällig am",
    "Budget",
    "Interne Notizen",
  ]);
});

test("an inbox message becomes a project, and the badge counts down", async ({ page }) => {
  await signIn(page, "meister@example.com", "/app/inbox");

  const message = page.getByRole("listitem").filter({ hasText: "Gartenstraße" });
  await message.getByRole("button", { name: "Neues Projekt" }).click();
  await expect(page.getByLabel("Name")).toHaveValue("Neuer Auftrag Gartenstraße 4");
  await submitDialog(page, { Budget: "1234.56" });

  await expect(link(page, "Posteingang 1")).toBeVisible();
  await link(page, "Projekte").click();
  await link(page, "Neuer Auftrag Gartenstraße 4").click();
  await expect(card(page, "Details")).toContainText("1.234,56");
  await expect(card(page, "Verlauf")).toContainText("Außensteckdose und Licht.");
});

test("a monteur's note raises the meister's badge until the monteur files it", async ({
  page,
  otherPage,
}) => {
  await signIn(otherPage, "meister@example.com");
  await signIn(page, "monteur@example.com", "/app/aufnahme");

  await page.getByLabel("Nachricht", { exact: true }).fill("Kabel nachbestellen");
  await button(page, "Senden").click();
  await expect(link(otherPage, "Posteingang 3")).toBeVisible();

  await page
    .getByRole("listitem")
    .filter({ hasText: "Kabel" })
    .getByRole("button", { name: "Zuordnen" })
    .click();
  await submitDialog(page, { Projekt: "Backstube verkabeln" });
  await expect(link(otherPage, "Posteingang 2")).toBeVisible();
});

test("losing an open project says so, and leads back to the list", async ({ page, api }) => {
  await signIn(page, "monteur@example.com", `/app/projects/${BAKERY}`);
  await expect(heading(page)).toHaveText("Backstube verkabeln");

  await api(
    "meister@example.com",
    `mutation { unassignProjectMember(projectId: "${BAKERY}", userId: "${MONTEUR}") { id } }`,
  );

  await expect(heading(page)).toHaveText("Nicht mehr verfügbar");
  await expect(page.getByRole("main")).not.toContainText(/404|Backstube/);
  await link(page, "Zurück zu „Projekte“").click();
  await expect(page).toHaveURL("/app/projects");
});

test("an activity row names its project, unless the caller has lost that", async ({
  page,
  otherPage,
  api,
}) => {
  await signIn(page, "meister@example.com");
  await expect(card(page, "Aktivität").locator("strong")).toHaveText([
    "Einladung verschickt",
    "Foto hochgeladen · Backstube verkabeln",
    "Status geändert · Ladenbeleuchtung",
    "Person zugewiesen · Backstube verkabeln",
    "Projekt angelegt · Backstube verkabeln",
  ]);

  await signIn(otherPage, "monteur@example.com");
  const own = card(otherPage, "Aktivität").locator("strong");
  await expect(own).toHaveText("Foto hochgeladen · Backstube verkabeln");
  await api(
    "meister@example.com",
    `mutation { unassignProjectMember(projectId: "${BAKERY}", userId: "${MONTEUR}") { id } }`,
  );
  await expect(own).toHaveText("Foto hochgeladen");
});
