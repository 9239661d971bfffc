import { ownerToken, WITH_PROVIDERS } from "../support/admin.ts";
import { expect, expectHeading, press, test } from "../support/fixtures.ts";
import { startNotesApp } from "../support/notes-app.ts";
import {
  signInAtSimpleSamlPhp,
  startPysaml2,
  startSimpleSamlPhp,
} from "../support/saml-providers.ts";

const SIGNED_IN = "Signed in as worker@corp.example";

test.use({ posternOptions: { settings: WITH_PROVIDERS } });

test("SimpleSAMLphp signs a person in to an application, and out in both directions", async ({
  page,
  postern,
  keep,
}) => {
  const idp = await keep(startSimpleSamlPhp(postern.url, { domains: ["corp.example"] }));
  const app = await keep(startNotesApp(postern.url));
  await page.goto(`${app.url}/sign-in`);
  await page.getByLabel("Email").fill("worker@corp.example");
  await press(page, "Sign in");
  await signInAtSimpleSamlPhp(page);
  await press(page, "Allow");
  await expectHeading(page, SIGNED_IN);

  await page.goto(`${postern.url}/settings`);
  await press(page, "Sign out");
  await expect(page).toHaveURL(`${postern.url}/login?signed_out=1`);
  // It asks again, so its own session has ended too.
  await page.goto(`${app.url}/sign-in`);
  await press(page, "Continue with Corp");
  await signInAtSimpleSamlPhp(page);
  await expectHeading(page, SIGNED_IN);

  await page.goto(`${idp.url}/saml2/idp/SingleLogoutService.php?ReturnTo=${idp.url}/logout.php`);
  await expect(page).toHaveURL(`${idp.url}/logout.php`);
  await page.goto(`${app.url}/refresh`);
  await expectHeading(page, "Refused: invalid_grant");
  await page.goto(`${postern.url}/settings`);
  await expectHeading(page, "Sign in");
});

test("a tile at SimpleSAMLphp ends in the application", async ({ page, postern, keep }) => {
  const app = await keep(startNotesApp(postern.url));
  const tile = {
    entity_id: "urn:notes",
    allow_idp_initiated: true,
    idp_initiated_url: `${app.url}/sign-in`,
  };
  const idp = await keep(startSimpleSamlPhp(postern.url, tile));
  await page.goto(`${idp.url}/saml2/idp/SSOService.php?spentityid=urn:notes`);
  await signInAtSimpleSamlPhp(page);
  await press(page, "Allow");
  await expectHeading(page, SIGNED_IN);
});

test("sign-ins go on through a certificate rollover at SimpleSAMLphp, and the old key then fails", async ({
  page,
  postern,
  keep,
}) => {
  const idp = await keep(startSimpleSamlPhp(postern.url, {}));
  const headers = { authorization: `Bearer ${await ownerToken(postern.url)}` };
  // A provider test reads the metadata, as the hourly refresh would.
  const readMetadata = async () => {
    const route = `${postern.url}/api/v1/sso/providers/${idp.id}/test`;
    const verdict = await (await fetch(route, { method: "POST", headers })).json();
    expect(verdict).toMatchObject({ success: true });
  };
  const signInAfresh = async () => {
    await page.context().clearCookies();
    await page.goto(`${postern.url}/login`);
    await press(page, "Continue with Corp");
    await signInAtSimpleSamlPhp(page);
  };

  await idp.useKeys("idp", "next");
  await readMetadata();
  await signInAfresh();
  await expectHeading(page, "Your account");

  await idp.useKeys("next");
  await signInAfresh();
  await expectHeading(page, "Your account");

  await readMetadata();
  await signInAfresh();
  await expectHeading(page, "Your account");

  await idp.useKeys("idp");
  await signInAfresh();
  await expectHeading(page, "That provider could not sign you in");
});

for (const sign of ["assertion", "response", "both"]) {
  test(`pysaml2 signs a person in with every cipher, signing ${sign}`, async ({
    page,
    postern,
    keep,
  }) => {
    const idp = await keep(startPysaml2(postern.url));
    for (const cipher of [
      "",
      "aes128-cbc",
      "aes256-cbc",
      "aes128-gcm",
      "aes256-gcm",
      "tripledes-cbc",
    ]) {
      await fetch(`${idp.url}/form?sign=${sign}&cipher=${cipher}`);
      await page.context().clearCookies();
      await page.goto(`${postern.url}/login`);
      const posting = page.waitForRequest(/\/auth\/sso\/.*\/callback/);
      await press(page, "Continue with Corp");
      await expectHeading(page, "Your account");

      const sent = atob(new URLSearchParams((await posting).postData()).get("SAMLResponse"));
      expect(/#(\w+-(cbc|gcm))/.exec(sent)?.[1] ?? "").toBe(cipher);
      const signatures = { assertion: cipher ? 0 : 1, response: 1, both: cipher ? 1 : 2 };
      expect(sent.match(/<\w+:SignatureValue/g) ?? []).toHaveLength(signatures[sign]);
    }
  });
}
