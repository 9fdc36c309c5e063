// The app on a phone and without a mouse.
import { expect, type Locator, type Page } from "@playwright/test";
import { button, heading, link, navigation, signIn, test } from "./fixtures.ts";

async function tabTo(page: Page, target: Locator) {
  await expect(target).toBeVisible();
  for (let presses = 0; presses < 30; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) break;
    await page.keyboard.press("Tab");
  }
  await expect(target).toBeFocused();
}

test.use({ timesheets: true });

for (const email of ["meister@example.com", "admin@example.com", "owner@example.com"]) {
  test(`every page of ${email} fits a phone's width`, async ({ page }) => {
    await page.setViewportSize({ width: 360, height: 740 });
    await signIn(page, email);

    const entries = await navigation(page).all();
    expect(entries.length).toBeGreaterThan(3);
    for (const entry of entries) {
      await expect(entry).toBeInViewport({ ratio: 1 });
      await entry.click();
      await expect(heading(page)).toHaveText(await entry.locator("span").first().innerText());
      await expect(page.locator("main li, main form").first()).toBeVisible();
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
    }
  });
}

for (const locale of ["de-DE", "en-GB", "fr-FR"]) {
  test.describe(locale, () => {
    test.use({ locale, viewport: { width: 360, height: 740 } });

    test("each of the office's seven tabs shows its name on a phone", async ({ page }) => {
      await signIn(page, "buero@example.com");

      await expect(navigation(page)).toHaveCount(7);
      for (const tab of await navigation(page).all()) {
        const label = tab.locator(".label");
        await expect(label).toHaveCSS("opacity", "1");
        await expect(label).toBeInViewport({ ratio: 1 });
        await expect(tab).toHaveAccessibleName(new RegExp(`^${await label.innerText()}`));
      }
    });
  });
}

test("the account names its language switch, and keeps its title and close button in sight", async ({
  page,
}) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await signIn(page, "meister@example.com");
  await button(page, "Meister Meister").click();
  const dialog = page.getByRole("dialog");
  await expect(dialog.getByText("Sprache")).toBeInViewport();

  await dialog.getByText("Dieser Browser").scrollIntoViewIfNeeded();

  await expect(dialog.getByText("Sprache")).not.toBeInViewport();
  await expect(dialog.getByRole("heading", { name: "Konto" })).toBeInViewport({ ratio: 1 });
  await expect(button(page, "Schließen")).toBeInViewport({ ratio: 1 });
});

test("a project is created by keyboard alone, and the focus returns from the dialog", async ({ page }) => {
  await signIn(page, "meister@example.com");

  await tabTo(page, link(page, "Projekte"));
  await page.keyboard.press("Enter");
  await tabTo(page, button(page, "Neues Projekt"));
  await page.keyboard.press("Enter");
  await expect(page.getByLabel("Name")).toBeFocused();
  await page.keyboard.type("Zählerschrank");
  await page.keyboard.press("Enter");

  await expect(link(page, "Zählerschrank")).toBeVisible();
  await expect(button(page, "Neues Projekt")).toBeFocused();
});
