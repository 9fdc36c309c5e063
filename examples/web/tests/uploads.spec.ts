// Photos and recordings: sending them, and playing them.
import { expect, type Page } from "@playwright/test";
import { BAKERY, button, card, SHOP_LIGHTING, signIn, test } from "./fixtures.ts";

test.use({ locale: "en-GB" });

const PATH = `/app/projects/${BAKERY}`;
const messages = (page: Page) => card(page, "Timeline").getByRole("listitem");
const composer = (page: Page) => page.getByRole("textbox", { name: "Message" });

async function pickPhoto(page: Page, padding = 0) {
  const image = await page.screenshot({ clip: { x: 0, y: 0, width: 123, height: 80 } });
  const buffer = Buffer.concat([image, Buffer.alloc(padding)]);
  const chooser = page.waitForEvent("filechooser");
  await button(page, "Photo").click();
  await (await chooser).setFiles({ name: "site.png", mimeType: "image/png", buffer });
}

/** Resolves with the first sound; a recording stopped before it would be empty. */
async function startRecording(page: Page) {
  const recorders = await page.evaluateHandle(() => {
    const started: MediaRecorder[] = [];
    window.MediaRecorder = class extends MediaRecorder {
      override start() {
        this.onstart = () => started.push(this);
        super.start();
      }
    };
    return started;
  });
  await button(page, "Record a voice message").click();
  await page.waitForFunction((started) => started.length > 0, recorders);
  return recorders;
}

test("a photo shows its progress, and reaches a colleague with its caption", async ({ page, otherPage }) => {
  await signIn(page, "monteur@example.com", PATH);
  await signIn(otherPage, "meister@example.com", PATH);
  const network = await page.context().newCDPSession(page);
  const limitUploads = (uploadThroughput: number) =>
    network.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    });
  await limitUploads(50_000);

  await composer(page).fill("The new fuse box");
  await pickPhoto(page, 2_000_000);
  const share = () => page.getByRole("progressbar").evaluate((bar: HTMLProgressElement) => bar.value);
  await expect.poll(share).toBeGreaterThan(0);
  expect(await share()).toBeLessThan(1);
  await limitUploads(-1);

  for (const screen of [page, otherPage]) {
    const photo = messages(screen).first().getByRole("img", { name: "The new fuse box" });
    await expect(photo).toHaveJSProperty("naturalWidth", 123);
  }
  await expect(page.getByRole("progressbar")).toBeHidden();
  await expect(composer(page)).toHaveValue("");
});

test("a photo that did not arrive keeps its caption, and can be sent again", async ({ page }) => {
  await signIn(page, "monteur@example.com", PATH);
  await composer(page).fill("The new fuse box");
  await page.route("/graphql", (route) => route.abort());
  await pickPhoto(page);
  await expect(page.locator("form").getByRole("alert")).toHaveText("That did not work. Please try again.");
  await expect(composer(page)).toHaveValue("The new fuse box");

  await page.unrouteAll();
  await button(page, "Try again").click();

  await expect(messages(page).first().getByRole("img", { name: "The new fuse box" })).toBeVisible();
});

test("a discarded recording is not sent, and frees the microphone", async ({ page }) => {
  await signIn(page, "monteur@example.com", PATH);
  const recorders = await startRecording(page);

  await button(page, "Discard recording").click();

  await page.waitForFunction(([recorder]) => recorder?.stream.active === false, recorders);
  await composer(page).fill("Written instead");
  await button(page, "Send").click();
  await expect(messages(page).first()).toContainText("Written instead");
  await expect(messages(page)).toHaveCount(4);
});

test("on a phone, a recording has only its two buttons, side by side", async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await signIn(page, "meister@example.com", PATH);
  await startRecording(page);

  const buttons = card(page, "Timeline").locator("form").getByRole("button");
  await expect(buttons).toHaveText(["Stop and send", "Discard"]);
  const [stop, discard] = await buttons.evaluateAll((all) => all.map((it) => it.getBoundingClientRect().top));
  expect(discard).toBe(stop);
});

test("a recording plays on while another project changes", async ({ page, api }) => {
  await signIn(page, "meister@example.com", PATH);
  await startRecording(page);
  await button(page, "Stop and send").click();
  const audio = messages(page).first().locator("audio");
  await audio.evaluate((element: HTMLAudioElement) => Object.assign(element, { loop: true }).play());
  const src = (await audio.getAttribute("src")) ?? "";

  // A URL is signed to the second, so the project changes until the app has been sent another one.
  let change = 0;
  await expect(async () => {
    const reloaded = page.waitForResponse(
      (response) => response.request().postData()?.includes('"Project"') ?? false,
    );
    const input = `{ address: "Markt ${String(++change)}" }`;
    await api(
      "buero@example.com",
      `mutation { updateProject(id: "${SHOP_LIGHTING}", input: ${input}) { id } }`,
    );
    expect(await (await reloaded).text()).not.toContain(src);
  }).toPass();
  await api(
    "buero@example.com",
    `mutation { updateProject(id: "${BAKERY}", input: { address: "Am Tor 2" }) { id } }`,
  );
  await expect(card(page, "Details")).toContainText("Am Tor 2");

  await expect(audio).toHaveAttribute("src", src);
  await expect(audio).toHaveJSProperty("paused", false);
});

test("a photo whose URL has run out is fetched with a new one", async ({ page }) => {
  await page.route("/files/**", async (route) => {
    const { searchParams } = new URL(route.request().url());
    await (searchParams.has("expired") ? route.fulfill({ status: 404 }) : route.continue());
  });
  await page.route("/graphql", async (route) => {
    if (!route.request().postData()?.includes('"Project"')) return route.continue();
    const response = await route.fetch();
    await route.fulfill({
      response,
      body: (await response.text()).replace(/(\/files\/[^?]+\?)/g, "$1expired&"),
    });
  });

  await signIn(page, "monteur@example.com", PATH);

  await expect(messages(page).locator("img")).not.toHaveJSProperty("naturalWidth", 0);
});
