// The hours and invoices of examples/timesheets.
import { expect, type Page } from "@playwright/test";
import {
  answer,
  button,
  card,
  entry,
  heading,
  link,
  navigation,
  signIn,
  submitDialog,
  test,
} from "./fixtures.ts";

test.use({ locale: "en-GB", timesheets: true });

const hours = (page: Page, note = "") =>
  card(page, "Entries").getByRole("listitem").filter({ hasText: note });
const bars = (page: Page) => card(page, "Totals").getByRole("listitem");

async function inputsOf(page: Page, note: string) {
  await hours(page, note).getByRole("button", { name: "Edit" }).click();
  const inputs = page.getByRole("dialog").locator("[name]");
  await expect(inputs.first()).toBeVisible();
  return inputs.evaluateAll((all) => all.map((input) => input.getAttribute("name")));
}

test("each person's form has the fields that the server lets them edit", async ({ page, otherPage }) => {
  const basics = ["day", "minutes", "note", "status"];
  await signIn(page, "monteur@example.com", "/app/hours");
  await expect(navigation(page)).toHaveText(["Record", "Overview", "Projects", "Hours"]);
  await expect(hours(page, "Kabel gezogen")).toBeVisible();
  await expect(hours(page, "Kabel gezogen").getByRole("button")).toHaveCount(0);
  expect(await inputsOf(page, "Steckdosen")).toEqual([...basics, "receipt"]);

  await signIn(otherPage, "meister@example.com", "/app/hours");
  expect(await inputsOf(otherPage, "Steckdosen")).toEqual([...basics, "costCents", "receipt"]);
  await expect(otherPage.getByRole("dialog")).toHaveAccessibleName(
    "Edit hours: Monteur · Backstube verkabeln",
  );
  await expect(otherPage.getByLabel("Cost")).toHaveAccessibleName("Cost (€)");
  await otherPage.keyboard.press("Escape");
  await button(otherPage, "Sign out").click();
  await expect(heading(otherPage)).toHaveText("Sign in");

  await signIn(otherPage, "buero@example.com", "/app/hours");
  expect(await inputsOf(otherPage, "Steckdosen")).toEqual([...basics, "costCents", "invoiceId", "receipt"]);
});

test("the chart totals what the caller can see, and the cost only where they may", async ({
  page,
  otherPage,
}) => {
  await signIn(page, "monteur@example.com", "/app/hours");
  await expect(bars(page)).toHaveText(["November 20268:00 h", "December 20267:00 h"]);

  await signIn(otherPage, "meister@example.com", "/app/hours");
  await otherPage.getByLabel("Group by").selectOption("By person");
  await expect(bars(otherPage)).toHaveText(["Monteur22:00 h€630.00", "Neuer Monteur4:00 hCost not set"]);
  const widthOf = async (name: string) =>
    (await otherPage.getByRole("img", { name }).boundingBox())?.width ?? NaN;
  expect((await widthOf("Approved: 15:00 h")) / (await widthOf("Handed in: 5:00 h"))).toBeCloseTo(3, 1);
});

test("hours are logged with a receipt, handed in and approved, live on both screens", async ({
  page,
  otherPage,
  request,
}) => {
  await signIn(page, "monteur@example.com", "/app/hours");
  await signIn(otherPage, "meister@example.com", "/app/hours");
  const buffer = Buffer.from("%PDF-1.4\n%%EOF\n");

  await button(page, "Log hours").click();
  await page
    .getByLabel("Receipt")
    .setInputFiles({ name: "parking.pdf", mimeType: "application/pdf", buffer });
  await submitDialog(page, { Day: "2027-01-04", Minutes: "1441", Note: "Meter box" });
  await expect(page.getByLabel("Minutes")).toHaveAttribute("aria-invalid", "true");
  await page.getByLabel("Duration in minutes").fill("90");
  await expect(page.getByRole("dialog").getByRole("status")).toHaveText("= 1:30 h");
  await button(page, "Save").click();
  await hours(page, "Meter box").getByRole("button", { name: "Hand in" }).click();
  await hours(otherPage, "Meter box").getByRole("button", { name: "Approve" }).click();

  await expect(hours(page, "Meter box")).toContainText("4 Jan 2027 · 1:30 h Approved");
  await expect(bars(page).last()).toHaveText("January 20271:30 h");
  const receipt = await link(otherPage, "Receipt").getAttribute("href");
  expect(await (await request.get(receipt ?? "")).body()).toEqual(buffer);
});

test("the office writes an invoice, whose lines are fixed once it is sent", async ({ page, otherPage }) => {
  await signIn(page, "buero@example.com", "/app/invoices");
  await signIn(otherPage, "meister@example.com", "/app/invoices");
  await button(page, "New invoice").click();
  await submitDialog(page, { Number: "2026-002", Client: "Bäckerei am Markt" });
  await expect(page.getByRole("alert")).toHaveText("That exists already.");
  await expect(page.getByLabel("Number")).toHaveAttribute("aria-invalid", "true");
  await expect(page.locator("label:has([name=number]) + [role=alert]")).toBeVisible();
  await submitDialog(page, { Number: "2026-003" });

  await link(page, "2026-003").click();
  for (const [Description, Amount] of [
    ["Cable", "120.50"],
    ["Discount", "-20"],
    ["Mistake", "1"],
  ] as const) {
    await button(page, "New line").click();
    await submitDialog(page, { Description, Amount });
    await expect(entry(page, Description)).toBeVisible();
  }
  await Promise.all([
    answer(page, "accept"),
    entry(page, "Mistake").getByRole("button", { name: "Delete" }).click(),
  ]);
  await entry(page, "Cable").getByRole("button", { name: "Edit" }).click();
  await submitDialog(page, { Amount: "130.50" });
  await expect(card(page, "Lines")).toContainText("Total €110.50");
  await button(page, "Edit").first().click();
  await submitDialog(page, { Status: "Sent" });

  await expect(page.getByRole("main").getByRole("button")).toHaveText(["Edit"]);
  await expect(otherPage.getByRole("listitem").first()).toHaveText(/2026-003 Sent.*€110\.50/);
  await link(otherPage, "2026-002").click();
  await expect(card(otherPage, "Lines")).toContainText("Total €200.00");
  await expect(otherPage.getByRole("main").getByRole("button")).toHaveCount(0);
});

test("logged hours are in the activity log, with their project", async ({ page }) => {
  await signIn(page, "monteur@example.com", "/app/hours");
  await hours(page, "Steckdosen").getByRole("button", { name: "Hand in" }).click();
  await expect(hours(page, "Steckdosen")).toContainText("Handed in");

  await link(page, "Overview").click();

  await expect(card(page, "Activity")).toContainText("Hours changed · Backstube verkabeln");
});
