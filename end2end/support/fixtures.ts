import { test as base, expect, type Page } from "@playwright/test";
import { type Postern, type PosternOptions, startPostern } from "./postern.ts";
import { forgetSecrets, noteSecretsIn } from "./secrets.ts";

export const EMAIL = "member@example.com";
export const PASSWORD = "lantern gravel orbit 41";

interface Closable {
  close(): Promise<void>;
}

interface Fixtures {
  posternOptions: PosternOptions;
  postern: Postern;
  /** Closes a server when the test ends. */
  keep<T extends Closable>(starting: Promise<T>): Promise<T>;
}

export const test = base.extend<Fixtures>({
  posternOptions: [{}, { option: true }],

  postern: async ({ posternOptions, keep }, use) => use(await keep(startPostern(posternOptions))),

  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads dependencies from this pattern.
  keep: async ({}, use) => {
    forgetSecrets();
    const started: Closable[] = [];
    await use(async (starting) => {
      const server = await starting;
      started.push(server);
      return server;
    });
    await Promise.all(started.map((server) => server.close()));
  },

  // A breach of the content security policy or a failed hydration shows only in the console.
  // It depends on `keep` so that it is judged before the servers go.
  page: async ({ page, keep: _ }, use) => {
    const errors: string[] = [];
    page.context().on("request", noteSecretsIn);
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => {
      const isRefusal = /status of 4\d\d/.test(message.text());
      const isAsset = message.location().url.includes("/assets/");
      if (message.type() === "error" && (isAsset || !isRefusal)) errors.push(message.text());
    });
    await use(page);
    expect(errors).toEqual([]);
  },
});

export async function press(page: Page, name: string): Promise<void> {
  const exactly = { name, exact: true };
  await page.getByRole("button", exactly).or(page.getByRole("link", exactly)).click();
}

export async function expectHeading(page: Page, text: string | RegExp): Promise<void> {
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(text);
}

export async function fillAccount(page: Page, email: string, password = PASSWORD): Promise<void> {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password", { exact: true }).fill(password);
}

export { expect };
