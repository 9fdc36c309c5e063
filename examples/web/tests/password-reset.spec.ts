// A forgotten password, from the form through the mail to the new session.
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { createInterface } from "node:readline";
import { expect } from "@playwright/test";
import { button, heading, test as base } from "./fixtures.ts";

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

test("the link in the reset mail sets a password and signs in, once", async ({ page, mailbox }) => {
  const mail = () => mailbox.lines.join("\n").replaceAll("=\n", "");
  const resetPath = () => /(\/reset-password\/\S+)\s/.exec(mail())?.[1] ?? "";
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
  await expect(page.getByRole("alert")).toContainText(/nicht gefunden/i);
});
