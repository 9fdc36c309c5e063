// A project's timeline: live messages, paging and reconnecting.
import { expect, type Page, type WebSocketRoute } from "@playwright/test";
import { BAKERY, button, card, heading, SHOP_LIGHTING, signIn, test } from "./fixtures.ts";

const PATH = `/app/projects/${BAKERY}`;
const messages = (page: Page) => card(page, "Verlauf").getByRole("listitem");
const post = (body: string) => `postMessage(input: { projectId: "${BAKERY}", body: "${body}" }) { id }`;

test("a message appears once on the author's timeline and on a colleague's", async ({ page, otherPage }) => {
  await signIn(page, "meister@example.com", PATH);
  await signIn(otherPage, "monteur@example.com", PATH);

  await page.getByLabel("Nachricht", { exact: true }).fill("Abnahme ist am Freitag.");
  await button(page, "Erwähnen").click();
  await page.getByLabel("Person").selectOption({ label: "Monteur" });
  await button(page, "Senden").click();

  for (const screen of [otherPage, page]) {
    await expect(messages(screen).first()).toContainText("Abnahme ist am Freitag.@Monteur");
    await expect(messages(screen).filter({ hasText: "Abnahme ist am Freitag." })).toHaveCount(1);
  }
});

test("older messages load on request and stay when a new one arrives", async ({ page, api }) => {
  const notes = Array.from({ length: 20 }, (_, index) => `note${String(index)}: ${post("Notiz")}`);
  await api("meister@example.com", `mutation { ${notes.join(" ")} }`);
  await signIn(page, "monteur@example.com", PATH);
  await expect(messages(page)).toHaveCount(20);

  await button(page, "Mehr laden").click();
  await expect(messages(page).last()).toContainText("Schlüssel liegt im Laden.");
  await api("meister@example.com", `mutation { ${post("Ganz neu")} }`);

  await expect(messages(page).first()).toContainText("Ganz neu");
  await expect(messages(page).last()).toContainText("Schlüssel liegt im Laden.");
});

test("loaded pages outlast a change to any project, also past the server's largest page", async ({
  page,
  api,
}) => {
  const notes = Array.from({ length: 200 }, (_, index) => `note${String(index)}: ${post("Notiz")}`);
  await api("meister@example.com", `mutation { ${notes.join(" ")} }`);
  await signIn(page, "meister@example.com", PATH);
  for (let loaded = 20; loaded <= 200; loaded += 20) {
    await expect(messages(page)).toHaveCount(loaded);
    await button(page, "Mehr laden").click();
  }
  await expect(messages(page)).toHaveCount(203);

  const rename = (id: string) => `updateProject(id: "${id}", input: { name: "Umbenannt" }) { id }`;
  await api("buero@example.com", `mutation { other: ${rename(SHOP_LIGHTING)} open: ${rename(BAKERY)} }`);

  await expect(heading(page)).toHaveText("Umbenannt");
  await expect(messages(page)).toHaveCount(203);
  await expect(messages(page).last()).toContainText("Schlüssel liegt im Laden.");
});

test("what was posted while the socket was down appears after reconnecting", async ({ page, api }) => {
  const sockets: WebSocketRoute[] = [];
  let reachable = true;
  await page.routeWebSocket("/graphql", async (socket) => {
    if (!reachable) return socket.close({ code: 1013 });
    socket.connectToServer();
    sockets.push(socket);
  });
  await signIn(page, "monteur@example.com", PATH);

  reachable = false;
  for (const socket of sockets) await socket.close({ code: 1013 });
  await expect(page.getByRole("status")).toHaveText("Verbindet …");
  await api("meister@example.com", `mutation { ${post("Verpasst")} }`);
  reachable = true;

  await expect(messages(page).first()).toContainText("Verpasst");
  await api("meister@example.com", `mutation { ${post("Wieder da")} }`);
  await expect(messages(page).first()).toContainText("Wieder da");
});
