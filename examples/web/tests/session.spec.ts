// Getting in, being put out, and moving between companies.
import { expect, type Page } from "@playwright/test";
import {
  button,
  card,
  expectLive,
  fillSignInForm,
  heading,
  link,
  PASSWORD,
  signIn,
  submitDialog,
  test,
} from "./fixtures.ts";

const END_OTHER_SESSIONS = `mutation { changePassword(currentPassword: "${PASSWORD}", newPassword: "another password") }`;

async function invite(page: Page, email: string) {
  await signIn(page, "meister@example.com", "/app/team");
  await button(page, "Einladen").click();
  await submitDialog(page, { "E-Mail": email, Rolle: "Monteur" });
  return page.getByLabel("Geben Sie diesen Link").inputValue();
}

test("a persona signs in with one click, and signing out outlasts a reload", async ({ page }) => {
  await page.goto("/");
  await button(page, "Monteur").click();
  await expect(page).toHaveURL("/app");

  await button(page, "Abmelden").click();
  await expect(heading(page)).toHaveText("Anmelden");
  await page.reload();
  await expect(heading(page)).toHaveText("Anmelden");
});

test("a wrong password is reported in the form", async ({ page }) => {
  await page.goto("/");
  await fillSignInForm(page, "meister@example.com", "not the password");

  await expect(page.locator("form").getByRole("alert")).toBeVisible();
  await expect(page.getByLabel("E-Mail")).toHaveValue("meister@example.com");
});

test("an ended session leads an open page to sign-in, not to a permission message", async ({ page, api }) => {
  await signIn(page, "admin@example.com", "/adminbereich");

  await api("admin@example.com", END_OTHER_SESSIONS);

  await expect(heading(page)).toHaveText("Anmelden");
  expect(await page.locator("body").innerText()).not.toMatch(/Berechtigung|Kein Zugriff/);
  await fillSignInForm(page, "admin@example.com", "another password");
  await expect(heading(page)).toHaveText("Adminbereich");
});

test("a session that ended while the app was closed leads to sign-in", async ({ page, api }) => {
  await signIn(page, "admin@example.com");
  await page.goto("about:blank");
  await api("admin@example.com", END_OTHER_SESSIONS);

  await page.goto("/adminbereich");

  await expect(heading(page)).toHaveText("Anmelden");
  expect(await page.locator("body").innerText()).not.toMatch(/Berechtigung|Kein Zugriff/);
});

test("another session is listed in the settings, and ended there", async ({ page, otherPage }) => {
  await signIn(otherPage, "admin@example.com");
  await signIn(page, "admin@example.com", "/profile");
  const sessions = card(page, "Sitzungen").getByRole("listitem");
  await expect(sessions).toHaveText([/Dieser Browser/, /Abmelden/]);
  await expect(sessions.last()).toHaveText(/^Angemeldet am \d.*Läuft ab am \d/);

  await sessions.getByRole("button").click();

  await expect(heading(otherPage)).toHaveText("Anmelden");
  await expect(sessions).toHaveText([/Dieser Browser/]);
});

test("without a mail server, the form for a new address says whom to ask", async ({ page }) => {
  await signIn(page, "admin@example.com", "/profile");
  const form = card(page, "E-Mail-Adresse ändern");
  await form.getByLabel("Neue Adresse").fill("new@example.com");
  await form.getByLabel("Aktuelles Passwort").fill(PASSWORD);
  await form.getByRole("button").click();

  await expect(form.getByRole("alert")).toContainText("Bitten Sie den Betreiber");
});

test("switching company shows nothing of the previous one, not even for a moment", async ({ page }) => {
  await signIn(page, "monteur@example.com", "/app/projects");
  await expect(link(page, "Backstube verkabeln")).toBeVisible();
  const screens = await page.evaluateHandle(() => {
    const seen: string[] = [];
    const observer = new MutationObserver(() => seen.push(document.body.textContent));
    observer.observe(document.body, { childList: true, subtree: true, characterData: true });
    return seen;
  });

  await page.getByLabel("Unternehmen wechseln").selectOption("Cabinet Atlas");
  await expect(link(page, "IS 2026")).toBeVisible();
  await expectLive(page);

  const shown = (await screens.jsonValue()).join("\n");
  expect(shown).toContain("IS 2026");
  expect(shown).not.toMatch(/Backstube|Wallbox|Bäckerei|Aufnahme/);
});

test("two tabs stay in their two companies when they are reloaded", async ({ page, context }) => {
  await signIn(page, "monteur@example.com");
  const secondTab = await context.newPage();
  await secondTab.goto("/");
  await secondTab.getByLabel("Unternehmen wechseln").selectOption("Cabinet Atlas");
  await expect(link(secondTab, "IS 2026")).toBeVisible();

  await page.reload();
  await secondTab.reload();

  await expect(link(page, "Backstube verkabeln")).toBeVisible();
  await expect(link(secondTab, "IS 2026")).toBeVisible();
});

test("a new address accepts an invitation, once", async ({ page, otherPage }) => {
  const invitationLink = await invite(otherPage, "apprentice@example.com");

  await page.goto(invitationLink);
  await expect(heading(page)).toHaveText("Einladung zu Elektro Müller");
  await page.getByLabel("Name").fill("Lehrling");
  await page.getByLabel("Neues Passwort").fill("a new password");
  await button(page, "Einladung annehmen").click();

  await expect(page.getByText("Noch keine Projekte zugewiesen")).toBeVisible();
  await expect(card(otherPage, "Mitglieder")).toContainText("Lehrling");
  await page.goto(invitationLink);
  await expect(heading(page)).toHaveText("Diese Einladung gilt nicht mehr");
});

test("a known address signs in, then accepts an invitation", async ({ page, otherPage }) => {
  await page.goto(await invite(otherPage, "no-company@example.com"));

  await button(page, "Ich habe schon ein Konto").click();
  await fillSignInForm(page, "no-company@example.com");
  await button(page, "Einladung annehmen").click();

  await expect(page).toHaveURL("/app");
  await expect(page.getByRole("banner")).toContainText("Elektro Müller");
});
