// A forgotten password and a new address, from the form through the mail to its link.
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { createInterface } from "node:readline";
import { expect } from "@playwright/test";
import { button, card, fillSignInForm, heading, link, PASSWORD, signIn, test as base } from "./fixtures.ts";

const test = base.extend<{ mailbox: { port: number; lines: string[] } }>({
  // Just enough SMTP to take a mail.
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's dependencies from the pattern.
  mailbox: async ({}, use) => {
    const lines: string[] = [];
    const server = createServer((socket) => {
      let inMail = false;
      socket.write("220 ready\r\n");
      createInterface({ input: socket, crlfDelay: Infinity })
        .on("error", () => socket.destroy())
        .on("line", (line) => {
          if (inMail && line !== ".") {
            lines.push(line);
          } else {
            inMail = line === "DATA";
            socket.write(inMail ? "354 go on\r\n" : "250 ok\r\n");
          }
        });
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    await use({ port: (server.address() as AddressInfo).port, lines });
    server.close();
  },

  serverFlags: ({ mailbox }, use) =>
    use([
      `--smtp-url=smtp://127.0.0.1:${String(mailbox.port)}`,
      "--mail-from=fieldgate@example.com",
      "--public-url=https://app.example.com",
    ]),
});

/** The path of the mailed link that starts with `page`, or "" until it has come. */
function mailedPath(lines: string[], page: string) {
  const mail = lines.join("\n").replaceAll("=\n", "");
  return new RegExp(`(${page}/\\S+)\\s`).exec(mail)?.[1] ?? "";
}

test("the link in the reset mail sets a password and signs in, once", async ({ page, mailbox }) => {
  const resetPath = () => mailedPath(mailbox.lines, "/reset-password");
  async function followLink() {
    await page.goto(resetPath());
    await page.getByLabel("Neues Passwort").fill("a new password");
    await button(page, "Speichern").click();
  }

  await page.goto("/");
  await button(page, "Passwort vergessen").click();
  await page.getByLabel("E-Mail").fill("meister@example.com");
  await button(page, "Link senden").click();
  await expect.poll(resetPath).not.toBe("");

  await followLink();
  await expect(heading(page)).toHaveText("Übersicht");

  await followLink();
  await expect(heading(page)).toHaveText("Dieser Link gilt nicht mehr");
});

test("a new address counts once its link is confirmed, after signing in", async ({
  page,
  otherPage,
  mailbox,
}) => {
  const confirmPath = () => mailedPath(mailbox.lines, "/confirm-email");
  await signIn(page, "admin@example.com", "/profile");
  const form = card(page, "E-Mail-Adresse ändern");
  await form.getByLabel("Neue Adresse").fill("new@example.com");
  await form.getByLabel("Aktuelles Passwort").fill(PASSWORD);
  await form.getByRole("button").click();
  await expect.poll(confirmPath).not.toBe("");

  await otherPage.goto(confirmPath());
  await fillSignInForm(otherPage, "admin@example.com");
  await button(otherPage, "Neue Adresse bestätigen").click();

  await expect(otherPage.getByRole("alert")).toHaveText("Ihre Adresse wurde geändert.");
  await expect(heading(page)).toHaveText("Anmelden");
  await fillSignInForm(page, "new@example.com");
  await expect(form).toContainText("new@example.com");

  await page.goto(confirmPath());
  await button(page, "Neue Adresse bestätigen").click();
  await expect(heading(page)).toHaveText("Dieser Link gilt nicht mehr");
  await expect(page.getByRole("button")).toHaveCount(0);
  await link(page, "Zur Startseite").click();
  await expect(page.getByRole("navigation")).toBeVisible();
});
