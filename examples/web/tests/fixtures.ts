// Each test gets its own `fieldgate demo` behind the built app, so none sees another's changes.
import { test as base, expect, type Page } from "@playwright/test";
import { preview } from "vite";
import { proxyTo, startDemo } from "../scripts/server.ts";

export const PASSWORD = "sample password";

/** Ids from the demo data. */
export const BAKERY = "000000d0-0000-4000-8000-000000000001";
export const SHOP_LIGHTING = "000000d0-0000-4000-8000-000000000002";
export const MONTEUR = "000000a0-0000-4000-8000-000000000003";

interface Fixtures {
  serverFlags: string[];
  /** Whether the server has the model and the records of examples/timesheets. */
  timesheets: boolean;
  /** A second person's browser. */
  otherPage: Page;
  /** Runs an operation behind the app's back, and fails the test on any error. */
  api: (email: string, query: string) => Promise<unknown>;
}

export const test = base.extend<Fixtures>({
  serverFlags: [[], { option: true }],

  timesheets: [false, { option: true }],

  baseURL: async ({ serverFlags, timesheets }, use, testInfo) => {
    const log: string[] = [];
    const demo = await startDemo({ timesheets, flags: serverFlags, log: (line) => log.push(line) });
    const app = await preview({
      configFile: false,
      logLevel: "silent",
      preview: { host: "127.0.0.1", port: 0, proxy: proxyTo(demo.url) },
    });
    await use(app.resolvedUrls?.local[0]);
    await app.close();
    await demo.stop();
    await testInfo.attach("server log", { body: log.join("\n") });
  },

  otherPage: async ({ browser, baseURL }, use) => {
    const context = await browser.newContext({ baseURL });
    await use(await context.newPage());
    await context.close();
  },

  api: async ({ request }, use) => {
    async function post(query: string, headers = {}) {
      const response = await request.post("/graphql", { data: { query }, headers });
      const { data, errors } = (await response.json()) as { data: unknown; errors?: unknown };
      expect(errors).toBeUndefined();
      return data;
    }
    await use(async (email, query) => {
      const { signIn } = (await post(
        `mutation { signIn(email: "${email}", password: "${PASSWORD}") { token } }`,
      )) as {
        signIn: { token: string };
      };
      return post(query, { Authorization: `Bearer ${signIn.token}` });
    });
  },
});

export async function fillSignInForm(page: Page, email: string, password = PASSWORD) {
  await page.locator("[name=email]").fill(email);
  await page.locator("[name=password]").fill(password);
  await page.keyboard.press("Enter");
}

/** Ends when the app has caught up, so that any later change can reach it only as an event. */
export async function signIn(page: Page, email: string, path = "/") {
  await page.goto(path);
  await fillSignInForm(page, email);
  await expectLive(page);
}

export async function expectLive(page: Page) {
  await expect(page.locator("[data-live=true]")).toBeVisible();
}

export const navigation = (page: Page) => page.getByRole("navigation").getByRole("link");
export const heading = (page: Page) => page.getByRole("heading", { level: 1 });
export const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
export const link = (page: Page, name: string) => page.getByRole("link", { name, exact: true });
export const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const entry = (page: Page, name: string) => page.getByRole("listitem", { name, exact: true });

/** Fills the open dialog's inputs by their labels and submits it. */
export async function submitDialog(page: Page, inputs: Record<string, string>) {
  const dialog = page.getByRole("dialog");
  for (const [label, value] of Object.entries(inputs)) {
    const input = dialog.getByLabel(label);
    if (await input.evaluate((element) => element instanceof HTMLSelectElement)) {
      await input.selectOption({ label: value });
    } else {
      await input.fill(value);
    }
  }
  await dialog.locator("button.primary").click();
}

/** The variables of the next request for this operation. */
export async function variablesOf(page: Page, operationName: string) {
  const request = await page.waitForRequest(
    (sent) => sent.postData()?.includes(`"${operationName}"`) ?? false,
  );
  return (request.postDataJSON() as { variables: Record<string, unknown> }).variables;
}

/** Answers the next `confirm`, and resolves to its question. */
export async function answer(page: Page, choice: "accept" | "dismiss") {
  const dialog = await page.waitForEvent("dialog");
  await dialog[choice]();
  return dialog.message();
}
