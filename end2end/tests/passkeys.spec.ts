import { asOwner, WITH_PROVIDERS } from "../support/admin.ts";
import { EMAIL, expect, expectHeading, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { startNotesApp } from "../support/notes-app.ts";
import { addAuthenticator, saveRecoveryCodes, signIn, signUp } from "../support/person.ts";

test.use({ posternOptions: { settings: WITH_PROVIDERS, path: "/auth" } });

test("a passkey signs in by autofill, by its button and as the second step", async ({
  page,
  postern,
  keep,
}) => {
  const app = await keep(startNotesApp(postern.url));
  await addAuthenticator(page);
  await signUp(page, postern.url, EMAIL);
  await press(page, "Security");
  await press(page, "Add a passkey");
  await page.getByLabel("Name of the passkey").fill("Laptop");
  await inspect(page, "settings-passkey", "Add a passkey");
  await press(page, "Create a passkey");
  await saveRecoveryCodes(page);
  await expect(page.getByText("Laptop")).toBeVisible();

  // The browser refuses a second one on the same authenticator, and the page says so.
  await press(page, "Add a passkey");
  await press(page, "Create a passkey");
  await expect(page.getByRole("alert")).toContainText("That did not work");

  // The virtual authenticator picks its own entry in the autofill list.
  await page.context().clearCookies();
  await page.goto(`${app.url}/sign-in`, { waitUntil: "commit" });
  await press(page, "Allow");
  await expectHeading(page, `Signed in as ${EMAIL}`);

  await page.addInitScript(() => {
    PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });
  await page.goto(`${postern.url}/settings`);
  await press(page, "Sign out");
  await press(page, "Sign in with a passkey");
  await expectHeading(page, "Your account");

  await press(page, "Sign out");
  await signIn(page, EMAIL);
  await inspect(page, "second-step-passkey", "One more step");
  await press(page, "Use your passkey");
  await press(page, "Security");
  await expect(page.getByText("Last used")).toBeVisible();
  await inspect(page, "settings-passkeys", "Security");
  await page.getByRole("link", { name: "Remove" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Remove" }).click();
  await expect(page.getByText("Laptop")).toBeHidden();
  await press(page, "Sign out");
  await press(page, "Sign in with a passkey");
  await expect(page.getByRole("alert")).toContainText("That passkey was not accepted");
});

test("a required second factor can be a passkey", async ({ page, postern }) => {
  await (await asOwner(postern.url))("PATCH", "/tenant", { require_second_factor: true });
  await addAuthenticator(page);
  await signUp(page, postern.url, EMAIL);
  await press(page, "Create a passkey");
  await saveRecoveryCodes(page);
  await expectHeading(page, "Your account");
});
