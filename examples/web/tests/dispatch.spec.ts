// The bus operator, read-only companies, and callers with no company.
import { expect } from "@playwright/test";
import { button, entry, heading, link, navigation, signIn, submitDialog, test } from "./fixtures.ts";

test("a viewer has no edit buttons", async ({ page }) => {
  const controls = page.getByRole("main").getByRole("button");
  await signIn(page, "viewer@example.com", "/busflow");
  await expect(link(page, "Schulfahrt Ost")).toBeVisible();
  await expect(controls).toHaveCount(0);

  await link(page, "Schulfahrt Ost").click();
  await expect(heading(page)).toHaveText("Schulfahrt Ost");
  await expect(controls).toHaveCount(0);
});

test("an admin's edit buttons are there but disabled in a suspended company", async ({ page }) => {
  const editButtons = ["Bearbeiten", "Löschen", "Zuweisen", "Senden"].map((name) => button(page, name));
  await signIn(page, "admin@example.com", "/busflow");
  await link(page, "Schulfahrt Ost").click();
  for (const editButton of editButtons) await expect(editButton).toBeEnabled();

  await page.getByLabel("Unternehmen wechseln").selectOption("Linienbus Süd");
  await expect(page.getByText("schreibgeschützt")).toBeVisible();
  await link(page, "Busflow").click();
  await expect(button(page, "Neue Route")).toBeDisabled();
  await link(page, "Linie 3").click();
  for (const editButton of editButtons) await expect(editButton).toBeDisabled();
});

test("a user with no company gets the activation screen, with no notice", async ({ page }) => {
  await signIn(page, "no-company@example.com");

  await expect(page).toHaveURL("/activation");
  await expect(heading(page)).toHaveText("Konto noch nicht freigeschaltet");
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("a member who is deactivated loses the open page", async ({ page, otherPage }) => {
  await signIn(page, "viewer@example.com", "/busflow");
  await signIn(otherPage, "admin@example.com", "/adminbereich");

  await entry(otherPage, "Leser").getByRole("button", { name: "Bearbeiten" }).click();
  await button(otherPage, "Deaktivieren").click();

  await expect(page).toHaveURL("/activation");
  await expect(navigation(page)).toHaveText(["Profil"]);
});

test("the platform owner suspends a company, which disables its open pages", async ({ page, otherPage }) => {
  await signIn(otherPage, "dispatch@example.com", "/busflow");
  await expect(button(otherPage, "Neue Route")).toBeEnabled();

  await signIn(page, "platform-owner@example.com", "/owner-bereich");
  await entry(page, "Busreisen Nord").getByLabel("Status").selectOption("Gesperrt");

  await expect(button(otherPage, "Neue Route")).toBeDisabled();
});

test("the platform owner creates a company, enters it and leaves it again", async ({ page }) => {
  await signIn(page, "platform-owner@example.com", "/owner-bereich");
  await button(page, "Neues Unternehmen").click();
  await submitDialog(page, { Name: "Dachbau", Branche: "Handwerk", "Erste Einladung": "dach@example.com" });

  await entry(page, "Dachbau").getByRole("button", { name: "Öffnen" }).click();
  await expect(page.getByText("Noch keine aktiven Projekte")).toBeVisible();

  await page.getByLabel("Unternehmen wechseln").selectOption("Plattform");
  await expect(link(page, "Owner-Bereich")).toBeVisible();
});
