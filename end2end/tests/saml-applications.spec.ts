// Postern as the identity provider of SAML applications that others wrote. Each is on another site
// than Postern, and is registered from the metadata that it writes itself.

import { addProvider, asOwner, OWNER, WITH_PROVIDERS } from "../support/admin.ts";
import { field, section, tab } from "../support/console.ts";
import { EMAIL, expect, expectHeading, PASSWORD, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { freePort } from "../support/loopback.ts";
import { startMellon } from "../support/mellon.ts";
import { startNodeSaml } from "../support/node-saml.ts";
import { signIn } from "../support/person.ts";
import { startPostern } from "../support/postern.ts";
import { startPython3Saml } from "../support/python3-saml.ts";

test.use({ posternOptions: { settings: WITH_PROVIDERS } });

async function register(postern, name, saml) {
  const api = await asOwner(postern.url);
  return api("POST", "/clients", { name, saml });
}

test("mod_auth_mellon is registered in the console, signs in, and signs out in both directions", async ({
  page,
  postern,
  keep,
}) => {
  const mellon = await keep(startMellon(postern.url));
  const metadata = await (await fetch(`${mellon.url}/mellon/metadata`)).text();
  const guarded = `${mellon.url}/private?year=2027`;
  const expectInside = () => expectHeading(page, `/private?year=2027 for ${OWNER}`);
  // If either still had a session, the page would open without a question.
  const expectBothEnded = async () => {
    await page.goto(guarded);
    await expectHeading(page, "Sign in");
  };

  await test.step("registering", async () => {
    await page.goto(`${postern.url}/admin/applications/saml`);
    await signIn(page, OWNER);
    await inspect(page, "console-saml-application-new", /SAML/);
    await field(page, "Name").fill("Intranet");
    const file = { name: "mellon.xml", mimeType: "text/xml", buffer: Buffer.from(metadata) };
    await field(page, "Or its metadata file").setInputFiles(file);
    await press(page, "Register");
    await inspect(page, "console-saml-application", "Intranet");
    await tab(page, "Rules and claims");
    await field(page, "Account").fill(OWNER);
    await press(page, "Preview");
    await inspect(page, "console-saml-application-preview", "Intranet");
    await section(page, "Signing keys");
    await inspect(page, "console-saml-certificates", "Signing keys");
    const posting = page.waitForRequest(`${mellon.url}/mellon/postResponse`);
    await page.goto(guarded, { waitUntil: "commit" });
    await expectInside();
    const sent = new URLSearchParams((await posting).postData()).get("SAMLResponse");
    expect(atob(sent)).toContain("<saml:EncryptedAssertion>");
  });

  await test.step("signing out at mellon", async () => {
    await page.goto(`${mellon.url}/mellon/logout?ReturnTo=/bye`);
    await expectHeading(page, "/bye for anyone");
    await expectBothEnded();
  });

  await test.step("signing out at Postern", async () => {
    await signIn(page, OWNER);
    await expectInside();
    await page.goto(`${postern.url}/settings`);
    await press(page, "Sign out");
    await expect(page).toHaveURL(`${postern.url}/login?signed_out=1`);
    await expectBothEnded();
  });

  await test.step("signing out by OpenID Connect", async () => {
    await signIn(page, OWNER);
    await expectInside();
    const query = { client_id: "notes", post_logout_redirect_uri: `${mellon.url}/bye`, state: "7" };
    await page.goto(`${postern.url}/oidc/logout?${new URLSearchParams(query)}`);
    await press(page, "Sign out");
    await expectHeading(page, "/bye?state=7 for anyone");
    await expectBothEnded();
  });
});

test("python3-saml in strict mode signs its requests, and takes an encrypted assertion", async ({
  page,
  postern,
  keep,
}) => {
  const app = await keep(startPython3Saml(postern.url));
  const client = await register(postern, "Reports", { metadata_url: `${app.url}/metadata` });
  expect(client.saml.require_signed_requests).toBe(true);

  await page.goto(`${app.url}/sign-in`);
  await signIn(page, OWNER);
  await expectHeading(page, `/reports?year=2027 for ${OWNER}`);
  const nameId = await page.locator("code").innerText();

  await page.goto(`${app.url}/sign-in?force_authn=1`, { waitUntil: "commit" });
  await signIn(page, OWNER);
  await expectHeading(page, `/reports?year=2027 for ${OWNER}`);
  await expect(page.locator("code")).toHaveText(nameId);
});

test("node-saml posts signed requests from another site, asks passively, and opens from the launcher", async ({
  page,
  postern,
  keep,
}) => {
  const app = await keep(startNodeSaml(postern.url));
  const saml = { metadata_url: `${app.url}/metadata`, relay_state: "/home" };
  expect((await register(postern, "Boards", saml)).saml.require_signed_requests).toBe(true);
  const ask = (query) => page.goto(`${app.url}/sign-in?${query}`, { waitUntil: "commit" });

  await ask("passive&skipRequestCompression");
  await expectHeading(page, "/boards for nobody");

  await ask("skipRequestCompression");
  await signIn(page, OWNER);
  await expectHeading(page, `/boards for ${OWNER}`);

  // The post carries no cookie, and the session is found all the same. By default the package
  // deflates a posted request, which the binding does not provide for.
  const posting = page.waitForRequest(`${postern.url}/saml/sso`);
  await ask("passive");
  expect(await (await posting).headerValue("cookie")).toBeNull();
  await expectHeading(page, `/boards for ${OWNER}`);

  await page.goto(`${postern.url}/apps`);
  await page.getByRole("link", { name: "Boards" }).click();
  await expectHeading(page, `/home for ${OWNER}`);
});

test("Postern signs a person in to a second Postern", async ({ page, postern, keep }) => {
  const port = await freePort();
  // On 127.0.0.1, so that the two share no cookies.
  const place = {
    POSTERN_LISTEN: `127.0.0.1:${port}`,
    POSTERN_PUBLIC_URL: `http://127.0.0.1:${port}`,
  };
  const second = await keep(startPostern({ settings: { ...WITH_PROVIDERS, ...place } }));
  const { service_provider } = await addProvider(second.url, {
    name: "Head office",
    slug: "head-office",
    provider_type: "saml",
    enabled: true,
    allow_signup: true,
    sign_requests: true,
    idp_metadata_url: `${postern.url}/saml/metadata`,
  });
  await register(postern, "Branch", { metadata_url: service_provider.metadata_url });
  // Both have an owner of the same address.
  const api = await asOwner(postern.url);
  await api("POST", "/accounts", { email: EMAIL, password: PASSWORD });
  await api("POST", "/email_verifications", { domain: "example.com" });

  await page.goto(`${second.url}/login`);
  await press(page, "Continue with Head office");
  await page.waitForURL(`${postern.url}/**`);
  await signIn(page, EMAIL);
  await expectHeading(page, "Your account");
  await expect(page).toHaveURL(`${second.url}/settings`);
  await expect(page.getByRole("main")).toContainText(EMAIL);

  await press(page, "Sign out");
  await expect(page).toHaveURL(`${second.url}/login?signed_out=1`);
  await page.goto(`${postern.url}/settings`);
  await expectHeading(page, "Sign in");
});
