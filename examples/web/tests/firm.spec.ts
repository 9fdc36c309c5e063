// The accounting firm: French, with refusals concealed and toggles for managers.
import { expect } from "@playwright/test";
import { button, card, entry, heading, link, navigation, signIn, submitDialog, test } from "./fixtures.ts";

test.use({ locale: "fr-FR" });

test("a worker has Mes déclarations and no Clients entry", async ({ page }) => {
  await signIn(page, "worker@example.com", "/declarations");

  await expect(navigation(page)).toHaveText(["Dashboard", "Mes déclarations", "Paramètres"]);
  await expect(heading(page)).toHaveText("Mes déclarations");
  await expect(page.getByRole("listitem")).toHaveText([/TVA T4 2026.*Épicerie du Port/]);
});

test("a toggle that the owner flips changes the manager's open page without a reload", async ({
  page,
  otherPage,
}) => {
  await signIn(page, "manager@example.com", "/team");
  await expect(heading(page)).toHaveText("Équipe");
  let loads = 0;
  page.on("load", () => loads++);
  await signIn(otherPage, "owner@example.com", "/team");
  const toggle = entry(otherPage, "Cheffe de mission").getByRole("switch", { name: "Gérer l’équipe" });

  await toggle.click();
  await expect(heading(page)).toHaveText("Page introuvable");
  await expect(navigation(page)).toHaveText(["Dashboard", "Clients", "Déclarations", "Paramètres"]);

  await expect(toggle).not.toBeChecked();
  await toggle.click();
  await expect(heading(page)).toHaveText("Équipe");
  expect(loads).toBe(0);
});

test("a manager may change only the members that the server flags", async ({ page }) => {
  await signIn(page, "manager@example.com", "/team");

  await expect(entry(page, "Collaborateur").getByRole("option")).toHaveText(["Collaborateur"]);
  await expect(entry(page, "Associée")).toBeVisible();
  await expect(entry(page, "Associée").getByRole("button")).toHaveCount(0);
});

test("a client is created and edited through its routes, and a refused value is marked", async ({ page }) => {
  await signIn(page, "owner@example.com", "/clients/create");
  await submitDialog(page, { Nom: "   " });
  await expect(page.getByLabel("Nom")).toHaveAttribute("aria-invalid", "true");
  await submitDialog(page, { Nom: "Librairie" });
  await expect(page).toHaveURL("/clients");

  await link(page, "Librairie").click();
  await expect(button(page, "Modifier")).toBeVisible();
  await page.goto(`${page.url()}/edit`);
  await submitDialog(page, { Responsable: "Collaborateur" });
  await expect(card(page, "Détails")).toContainText("Collaborateur");

  await page.goto("/activity");
  await expect(page.getByRole("listitem")).toContainText(["Client modifié", "Client créé"]);
});

test("the owner's portal settings are kept, and neither undoes the other", async ({ page, api }) => {
  await signIn(page, "owner@example.com", "/settings");
  const portal = card(page, "Portail client");

  await expect(portal.getByRole("switch")).not.toBeChecked();
  await api("owner@example.com", "mutation { configurePortal(enabled: true) { id } }");
  await portal.getByLabel("Message d’accueil").fill("Bienvenue");
  await portal.getByRole("button").click();
  await expect(portal.getByRole("status")).toHaveText("Enregistré");

  await page.reload();
  await expect(portal.getByRole("switch")).toBeChecked();
  await expect(portal.getByLabel("Message d’accueil")).toHaveValue("Bienvenue");

  await portal.getByRole("switch").click();
  await expect(portal.getByRole("switch")).not.toBeChecked();
  await expect(portal.getByLabel("Message d’accueil")).toHaveValue("Bienvenue");
});
