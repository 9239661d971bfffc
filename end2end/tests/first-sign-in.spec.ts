import { openMenu } from "../support/console.ts";
import { EMAIL, expect, expectHeading, fillAccount, press, test } from "../support/fixtures.ts";
import { startNotesApp } from "../support/notes-app.ts";

const settings = [
  { name: "as installed" },
  { name: "with JavaScript off", javaScriptEnabled: false },
  { name: "in a second tenant", tenant: "/t/acme" },
  { name: "with a path in the public URL", path: "/auth" },
  { name: "with all three", javaScriptEnabled: false, tenant: "/t/acme", path: "/auth" },
];

for (const { name, javaScriptEnabled = true, tenant = "", path } of settings) {
  test.describe(name, () => {
    test.use({ javaScriptEnabled, posternOptions: { path } });

    test("set up, sign up, sign in to an app, refresh and sign out", async ({
      page,
      postern,
      keep,
    }) => {
      const issuer = postern.url + tenant;
      const app = await keep(startNotesApp(issuer));

      await page.goto(postern.setupLink(issuer));
      // A browser's own style leaves a margin.
      await expect(page.locator("body")).toHaveCSS("margin", "0px");
      await fillAccount(page, "owner@example.com");
      await press(page, "Create owner");
      await expectHeading(page, "Overview");
      await openMenu(page);
      await press(page, "Your account");
      await expect(page.getByRole("row", { name: "Role" })).toContainText("Owner");
      await press(page, "Sign out");

      await press(page, "Create an account");
      await fillAccount(page, EMAIL);
      await press(page, "Create account");
      await expect(page.getByRole("row", { name: "Role" })).toContainText("Member");
      await press(page, "Sign out");
      await expect(page.getByRole("status")).toHaveText("You are signed out.");

      await page.goto(app.url);
      await press(page, "Sign in");
      await expect(page.getByText("to continue to Notes")).toBeVisible();
      await fillAccount(page, EMAIL);
      await page.keyboard.press("Enter");
      await expectHeading(page, "Allow Notes to use your account?");
      await press(page, "Allow");
      await expectHeading(page, `Signed in as ${EMAIL}`);
      await press(page, "Refresh");
      await expectHeading(page, `Refreshed as ${EMAIL}`);

      // The session and the consent are remembered, so no page of Postern's appears.
      await press(page, "Sign in");
      await expectHeading(page, `Signed in as ${EMAIL}`);

      await page.goto(`${issuer}/settings`);
      await press(page, "Sign out");
      await expectHeading(page, "Sign in");
      await page.goto(`${app.url}/refresh`);
      await expectHeading(page, "Refused: invalid_grant");
      await press(page, "Sign in");
      await fillAccount(page, EMAIL);
      await press(page, "Sign in");
      await expectHeading(page, `Signed in as ${EMAIL}`);
    });
  });
}

test("one browser is signed in to two tenants at once", async ({ page, postern }) => {
  const tenants = { "one@example.com": postern.url, "two@example.com": `${postern.url}/t/acme` };
  for (const [email, issuer] of Object.entries(tenants)) {
    await page.goto(`${issuer}/signup`);
    await fillAccount(page, email);
    await press(page, "Create account");
    await expectHeading(page, "Your account");
  }
  for (const [email, issuer] of Object.entries(tenants)) {
    await page.goto(`${issuer}/settings`);
    await expect(page.getByText(`Signed in as ${email}`)).toBeVisible();
  }
});
