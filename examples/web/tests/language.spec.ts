// The app's language: the browser's, until the user picks one.
import { expect } from "@playwright/test";
import { button, card, entry, heading, navigation, signIn, test } from "./fixtures.ts";

test.describe("in an English browser", () => {
  test.use({ locale: "en-GB" });

  test("the app, the navigation and the roles are English in a German company", async ({ page, api }) => {
    await signIn(page, "meister@example.com", "/app/team");

    await expect(navigation(page)).toHaveText(["Record", "Overview", "Projects", "Inbox2", "Team"]);
    await expect(entry(page, "Büro").locator(".muted")).toContainText("Office");
    await expect(entry(page, "Büro").getByRole("option")).toHaveText(["Fitter", "Master", "Office"]);
    await expect(card(page, "Invitations")).toContainText("Fitter · Pending");

    const buero = "000000a0-0000-4000-8000-000000000002";
    await api(
      "meister@example.com",
      `mutation { changeMemberRole(userId: "${buero}", role: MONTEUR) { role } }`,
    );
    await page.goto("/app");
    await expect(card(page, "Activity")).toContainText("Office → Fitter");
  });

  test("the switch changes the open page, and outlasts a reload", async ({ page }) => {
    await signIn(page, "monteur@example.com");
    await button(page, "Monteur Fitter").click();

    await page.getByRole("combobox", { name: "Language" }).selectOption("Français");

    await expect(card(page, "Informations personnelles")).toBeVisible();
    await page.keyboard.press("Escape");
    await expect(heading(page)).toHaveText("Aperçu");
    await page.reload();
    await expect(heading(page)).toHaveText("Aperçu");
    await expect(card(page, "Projets")).toBeVisible();
    await expect(page.locator("html")).toHaveAttribute("lang", "fr");
  });
});

test.describe("in a browser whose language the app does not speak", () => {
  test.use({ locale: "pl-PL" });

  test("signing in is English, and has the switch", async ({ page }) => {
    await page.goto("/");
    await expect(heading(page)).toHaveText("Sign in");

    await page.getByLabel("Language").selectOption("Deutsch");

    await expect(heading(page)).toHaveText("Anmelden");
  });
});
