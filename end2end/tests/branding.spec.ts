import { asOwner, WITH_PROVIDERS } from "../support/admin.ts";
import { EMAIL, expect, expectHeading, PASSWORD, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { signUp } from "../support/person.ts";

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" width="32" height="32">
  <circle cx="16" cy="16" r="16" fill="#f59e0b"/><path d="M16 7l9 17H7z" fill="#fff"/></svg>`;

test.use({ posternOptions: { settings: WITH_PROVIDERS } });

test("a tenant's pages carry its brand and stay legible", async ({ page, postern }) => {
  await (await asOwner(postern.url))("PATCH", "/tenant", {
    name: "Sample Company",
    accent: "#f59e0b",
    logo: btoa(LOGO),
    terms_url: "https://example.com/terms",
    privacy_url: "https://example.com/privacy",
  });
  await page.goto(`${postern.url}/login`);
  await inspect(page, "login-branded", "Sign in");
  await expect(page).toHaveTitle("Sign in · Sample Company");
  await expect(page.locator("header img")).toHaveJSProperty("naturalWidth", 32);
  await page.emulateMedia({ colorScheme: "dark" });
  const button = page.getByRole("button", { name: "Sign in", exact: true });
  await expect(button).toHaveCSS("background-color", "rgb(245, 158, 11)");
});

for (const [locale, login, security] of [
  ["de-DE", "Anmelden", "Sicherheit"],
  ["fr-FR", "Connexion", "Sécurité"],
  ["es-MX", "Iniciar sesión", "Seguridad"],
]) {
  test.describe(locale, () => {
    test.use({ locale });

    test("pages are in the browser's language", async ({ page, postern }) => {
      await page.goto(`${postern.url}/login`);
      await inspect(page, `login-${locale}`, login);
      await page.goto(`${postern.url}/signup`);
      await page.locator("#email").fill(EMAIL);
      await page.locator("#password").fill(PASSWORD);
      await page.keyboard.press("Enter");
      await press(page, security);
      await inspect(page, `security-${locale}`, security);
    });
  });
}

test("the sign-in page is light, and the wasm bundle blocks nothing", async ({ page, postern }) => {
  const sizes = [];
  page.on("requestfinished", (request) => sizes.push(request.sizes()));
  page.on("request", (request) => sizes.push({ responseBodySize: 0, url: request.url() }));
  await page.goto(`${postern.url}/login`, { waitUntil: "networkidle" });
  const parts = await Promise.all(sizes);
  const total = parts.reduce((sum, part) => sum + part.responseBodySize, 0);
  console.log(`sign-in page: ${total} bytes as sent`);
  expect(total).toBeLessThan(30_000);
  expect(parts.filter(({ url }) => url?.endsWith(".wasm"))).toEqual([]);

  const arriving = page.waitForResponse(/\.wasm$/);
  await page.goto(`${postern.url}/signup`);
  const wasm = await arriving;
  const { responseBodySize } = await wasm.request().sizes();
  console.log(`wasm bundle: ${responseBodySize} bytes as sent`);
  expect(responseBodySize).toBeLessThan(150_000);
  expect(wasm.url()).toMatch(/\/assets\/[0-9a-f]{16}\//);
  expect(wasm.headers()["cache-control"]).toContain("immutable");

  await page.route(/\.wasm$/, () => {});
  await signUp(page, postern.url, EMAIL);
  await expectHeading(page, "Your account");
});
