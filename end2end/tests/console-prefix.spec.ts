// The console's forms where the public URL has a path.
import { OWNER, WITH_PROVIDERS } from "../support/admin.ts";
import { field, section } from "../support/console.ts";
import { expect, expectHeading, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { signIn } from "../support/person.ts";

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? "with JavaScript" : "without JavaScript", () => {
    test.use({ javaScriptEnabled, posternOptions: { path: "/auth", settings: WITH_PROVIDERS } });

    test("a mistake, a secret, an upload and a warning stay below the path", async ({
      page,
      postern,
    }) => {
      await page.goto(`${postern.url}/admin`);
      await signIn(page, OWNER);
      await section(page, "Applications");
      await press(page, "Register an application");
      await field(page, "Name").fill("Wiki");
      await press(page, "Register");
      await expect(field(page, "Redirect URIs")).toHaveAttribute("aria-invalid", "true");
      await field(page, "Redirect URIs").fill("https://wiki.example.com/callback");
      await press(page, "Register");
      await expect(page.locator("[data-revealed] code")).toHaveText(/\S{20}/);
      expect(page.url()).toContain(`${postern.url}/admin/`);

      await page.goto(`${postern.url}/admin/accounts/import`);
      const buffer = Buffer.from("email\nnew@example.com\n");
      await page
        .locator("[type=file]")
        .first()
        .setInputFiles({ name: "a.csv", mimeType: "text/csv", buffer });
      await press(page, "Preview");
      await expect(page.getByRole("main")).toContainText("new@example.com");

      await section(page, "Policy");
      await page.locator("[type=checkbox][name=require_second_factor]").check();
      await press(page, "Save");
      await expect(page.getByText(/without a second factor ends at once/).last()).toBeVisible();
      if (javaScriptEnabled) await inspect(page, "console-policy-warning", "Policy");
      await field(page, "End those sessions").check();
      await press(page, "Save");
      await expectHeading(page, "Sign in");
      expect(page.url()).toContain(`${postern.url}/login`);
    });
  });
}
