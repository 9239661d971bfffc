// An admin who uses nothing but the console.
import { addProvider, asOwner, OWNER, WITH_PROVIDERS } from "../support/admin.ts";
import { confirm, field, section, shown, tab } from "../support/console.ts";
import { EMAIL, expect, expectHeading, PASSWORD, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { startNotesApp } from "../support/notes-app.ts";
import { signIn, signUp } from "../support/person.ts";
import { runSimpleSamlPhp, signInAtSimpleSamlPhp } from "../support/saml-providers.ts";
import { CLIENT, runUpstream, signInUpstream } from "../support/upstream.ts";

test.use({
  posternOptions: { settings: { ...WITH_PROVIDERS, POSTERN_APPLY: "" } },
  permissions: ["clipboard-read", "clipboard-write"],
});

test.beforeEach(async ({ page, postern }) => {
  await page.goto(`${postern.url}/admin`);
  await signIn(page, OWNER);
  await expectHeading(page, "Overview");
});

const somebodyElse = async (browser) => (await browser.newContext()).newPage();

test("adds an OpenID Connect provider, mends it, and a person signs in", async ({
  page,
  postern,
  keep,
  browser,
}) => {
  await inspect(page, "console-overview-new", "Overview");
  await press(page, "Connect your identity provider");
  await page.getByLabel("Its name").fill("Corp");
  await inspect(page, "console-providers", "Providers");
  await press(page, "Continue");

  await expect(async () => {
    await page.getByRole("button", { name: "Copy" }).click({ timeout: 1000 });
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
      await shown(page, "Redirect URI"),
    );
  }).toPass({ timeout: 15_000 });
  const upstream = await keep(runUpstream());
  upstream.register([await shown(page, "Redirect URI")]);
  await field(page, "Issuer").fill(upstream.url);
  await field(page, "Client id").fill(CLIENT.client_id);
  await field(page, "Client secret").fill("mistyped");
  await inspect(page, "console-provider-new", "Connect Corp");
  await press(page, "Add provider");

  await press(page, "Test sign-in");
  await signInUpstream(page, "worker");
  await expect(
    page.getByText("Copy the client id and the secret from the provider again"),
  ).toBeVisible();
  await inspect(page, "console-attempt-failed", /^Attempt /);
  await press(page, "Open the provider");
  await field(page, "Client secret").fill(CLIENT.client_secret);
  await press(page, "Save");
  await press(page, "Test sign-in");
  await signInUpstream(page, "worker");
  await expect(page.getByText("A new account would be created: worker")).toBeVisible();
  await inspect(page, "console-attempt-worked", /^Attempt /);

  await press(page, "Open the provider");
  await press(page, "Enable");
  await page.getByText("Claims and groups").click();
  await inspect(page, "console-provider", "Corp");
  const person = await somebodyElse(browser);
  await person.goto(`${postern.url}/login`);
  await press(person, "Continue with Corp");
  await signInUpstream(person, "worker");
  await expectHeading(person, "Your account");

  await page.reload();
  await press(page, "Delete the provider");
  await expect(page.getByText(/links go too.*only way to sign in: 1\./)).toBeVisible();
  await inspect(page, "console-dialog", "Corp");
  await page.keyboard.press("Escape");
  await section(page, "Sign-in doctor");
  await inspect(page, "console-doctor", "Sign-in doctor");
});

for (const source of ["URL", "file"]) {
  test(`adds a SAML provider from a metadata ${source}, and a person signs in`, async ({
    page,
    postern,
    keep,
    browser,
  }) => {
    const idp = await keep(runSimpleSamlPhp());
    await section(page, "Providers");
    await page.getByLabel("Its name").fill("Corp");
    await page.getByLabel("Its protocol").selectOption("SAML 2.0");
    await press(page, "Continue");
    if (source === "URL") {
      await field(page, "Metadata URL").fill(idp.metadataUrl);
      await inspect(page, "console-saml-new", "Connect Corp");
    } else {
      const text = await (await fetch(idp.metadataUrl)).text();
      const buffer = Buffer.from(`\ufeff${text}`, "utf16le");
      await field(page, "Or a metadata file").setInputFiles({
        name: "corp.xml",
        mimeType: "text/xml",
        buffer,
      });
    }
    await page.getByText("Advanced").click();
    await page.getByLabel("Sign requests").check();
    await press(page, "Add provider");
    await idp.trust(await shown(page, "Our metadata"));

    await press(page, "Test sign-in");
    await signInAtSimpleSamlPhp(page);
    await expect(page.getByText("The test worked")).toBeVisible();
    await expect(page.getByRole("table", { name: "Mapping" })).toContainText("worker@corp.example");
    await press(page, "Open the provider");
    await press(page, "Enable");
    if (source === "URL") await inspect(page, "console-saml", "Corp");
    await expect(page.getByText("Enabled", { exact: true })).toBeVisible();

    const person = await somebodyElse(browser);
    await person.goto(`${postern.url}/login`);
    await press(person, "Continue with Corp");
    await signInAtSimpleSamlPhp(person);
    await expectHeading(person, "Your account");
  });
}

test("registers an application, and signs in to it", async ({ page, keep }) => {
  await section(page, "Applications");
  await press(page, "Register an application");
  await field(page, "Name").fill("Notes");
  await field(page, "Redirect URIs").fill("http://notes.example.com/callback");
  await press(page, "Register");
  await expect(field(page, "Redirect URIs")).toBeFocused();
  await inspect(page, "console-application-new", "Register an application");
  await field(page, "Redirect URIs").fill("http://127.0.0.1/callback");
  await press(page, "Register");
  await inspect(page, "console-application", "Notes");

  const secret = await page.locator("[data-revealed] code").innerText();
  const app = await keep(
    startNotesApp(await shown(page, "Issuer"), await shown(page, "Client id"), secret),
  );
  await section(page, "Applications");
  await inspect(page, "console-applications", "Applications");
  // It is the admin's own, so nobody is asked to approve it.
  await page.goto(`${app.url}/sign-in`);
  await expectHeading(page, `Signed in as ${OWNER}`);
});

test("locks an account, and its session ends", async ({ page, postern, browser }) => {
  const person = await somebodyElse(browser);
  await signUp(person, postern.url, EMAIL);
  await expectHeading(person, "Your account");

  await section(page, "Accounts");
  await page.getByLabel("Name or email address").fill("MEMBER");
  await press(page, "Filter");
  await inspect(page, "console-accounts", "Accounts");
  await press(page, EMAIL);
  await inspect(page, "console-account", EMAIL);
  await confirm(page, "Lock");
  await tab(page, "Sessions");
  await expect(page.getByText("It is not signed in anywhere.")).toBeVisible();
  await inspect(page, "console-account-locked", EMAIL);

  await person.reload();
  await signIn(person, EMAIL, PASSWORD);
  await expect(person.getByRole("alert")).toContainText("locked");
  await section(page, "Audit log");
  await inspect(page, "console-audit", "Audit log");
});

test("a tab left open undoes nothing, and acts for nobody else", async ({ page, postern }) => {
  const [stale, own] = [await page.context().newPage(), await page.context().newPage()];
  await own.goto(`${postern.url}/settings`);
  for (const tab of [stale, page]) await tab.goto(`${postern.url}/admin/policy`);
  await field(page, "Signup").selectOption("invitation");
  await page.getByRole("button", { name: "Save" }).dblclick();
  await expect(page.getByText("The policy was saved.")).toBeVisible();

  await stale.getByLabel("Public directory").uncheck();
  await press(stale, "Save");
  await expect(stale.getByRole("alert")).toContainText("changed while");
  await inspect(stale, "console-stale", "Policy");
  await press(stale, "Save");
  await expect(field(stale, "Signup")).toHaveValue("invitation");
  await expect(stale.getByLabel("Public directory")).not.toBeChecked();
  await field(stale, "Signup").selectOption("open");
  await press(stale, "Save");

  await page.locator("summary", { hasText: "Your menu" }).click();
  await press(page, "Sign out");
  await signUp(page, postern.url, EMAIL);
  await expectHeading(page, "Your account");
  await press(own, "Save");
  await inspect(own, "other-account", "That page was for another account");
});

test("previews a file, and imports its valid rows", async ({ page, postern, browser }) => {
  await section(page, "Accounts");
  await press(page, "Import");
  const text = `E-mail;Password;First Name;Shoe size\r\n${EMAIL};${PASSWORD};Café;42\r\nno address;;;\r\n`;
  await field(page, "File").setInputFiles({
    name: "people.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(text, "latin1"),
  });
  await press(page, "Preview");
  await expect(page.getByRole("main")).toContainText(/encoding is assumed.*“Café”/);
  await expect(
    page.getByText("1 new, 0 already here, 1 invalid. Nothing has been changed yet."),
  ).toBeVisible();
  await inspect(page, "console-import", "Import accounts");
  expect(
    atob(
      (await page.locator("[name=sealed_file]").inputValue())
        .replaceAll("-", "+")
        .replaceAll("_", "/"),
    ),
  ).not.toContain(PASSWORD);
  await press(page, "Import, and skip the invalid rows");
  await press(page, "Show the accounts");
  await expect(page.getByText("Café")).toBeVisible();

  const person = await somebodyElse(browser);
  await person.goto(`${postern.url}/login`);
  await signIn(person, EMAIL);
  await expectHeading(person, "Your account");
});

test("the other pages are accessible", async ({ page, keep }) => {
  const receiver = await keep(runUpstream());
  await section(page, "Webhooks");
  await field(page, "URL").fill(`${receiver.url}/hook`);
  await field(page, "Events").fill("group.*");
  await press(page, "Add webhook");

  await section(page, "Groups");
  await field(page, "Name").fill("Editors");
  await press(page, "Create group");
  await page.getByLabel("User names or email addresses").fill(OWNER);
  await press(page, "Add members");
  await inspect(page, "console-group", "Editors");

  await section(page, "API keys");
  await field(page, "Name").fill("Directory sync");
  await page.getByLabel("accounts:read").check();
  await press(page, "Create key");
  await inspect(page, "console-api-keys", "API keys");

  await section(page, "Accounts");
  await press(page, "Invite or create");
  await page.getByLabel("Email address to invite").fill(EMAIL);
  await press(page, "Invite");
  await inspect(page, "console-invite", "Invite or create");

  await section(page, "Tenants");
  await field(page, "Name").fill("Acme");
  await field(page, "Slug").fill("acme");
  await press(page, "Create tenant");
  await inspect(page, "console-tenant", "Acme");

  for (const name of [
    "Groups",
    "Policy",
    "Branding",
    "Mail",
    "Signing keys",
    "Tenants",
    "Webhooks",
  ]) {
    await section(page, name);
    await inspect(page, `console-${name.toLowerCase().replace(" ", "-")}`, name);
  }
  await press(page, `${receiver.url}/hook`);
  await inspect(page, "console-webhook", "Webhook");
});

test("adds a customer, whose admin then manages it and picks it", async ({
  page,
  postern,
  keep,
}) => {
  await section(page, "Organizations");
  await field(page, "Name").fill("Corp");
  await press(page, "Create organization");
  await press(page, "Make a set-up link");
  await expect(page.locator("[data-revealed] code")).toContainText(postern.url);
  await inspect(page, "console-organization", "Corp");
  await tab(page, "Members");
  await field(page, "User name or email address").fill(OWNER);
  await field(page, "Roles").fill("admin billing");
  await press(page, "Add member");
  await expect(page.getByRole("table", { name: "Members" })).toContainText("billing");
  await inspect(page, "console-organization-members", "Corp");
  await page.getByRole("main").getByRole("link", { name: OWNER }).click();
  await inspect(page, "console-organization-member", "Corp");
  await tab(page, "Invitations");
  await field(page, "Email address").fill("a.rather.long.mailbox.name@a-department.corp.example");
  await press(page, "Invite");
  await expect(page.getByRole("button", { name: "Withdraw" })).toBeVisible();
  await inspect(page, "console-organization-invitations", "Corp");
  for (const name of ["Single sign-on", "Settings", "Audit log"]) {
    await tab(page, name);
    await inspect(page, `console-organization-${name.toLowerCase().replace(" ", "-")}`, "Corp");
  }

  const api = await asOwner(postern.url);
  const { id } = await api("POST", "/organizations", { slug: "works", name: "Sample Works" });
  await api("POST", `/organizations/${id}/domains`, { domain: "works.example", proved: true });
  await section(page, "Organizations");
  await inspect(page, "console-organizations", "Organizations");
  await page.getByRole("link", { name: "Sample Works" }).click();
  await tab(page, "Members");
  await field(page, "User name or email address").fill(OWNER);
  await press(page, "Add member");
  await expect(page.getByRole("table", { name: "Members" })).toContainText(OWNER);

  await page.goto(`${postern.url}/organizations`);
  await inspect(page, "organizations", "Organizations");
  await press(page, "Manage");
  await expect(page).toHaveURL(`${postern.url}/organizations/corp`);
  await inspect(page, "organization", "Corp");

  const { secret } = await api("POST", "/clients", {
    id: "notes",
    redirect_uris: ["http://127.0.0.1/callback"],
    skip_approval: true,
  });
  const app = await keep(startNotesApp(postern.url, "notes", secret));
  await page.goto(`${app.url}/sign-in?scope=openid+email+organization`);
  await inspect(page, "choose-organization", "Choose an organization");
  await page.getByRole("button", { name: "Sample Works" }).click();
  await expectHeading(page, `Signed in as ${OWNER}`);
  expect(app.claims()).toMatchObject({ org_id: id, org_roles: [] });
});

test("gives a role and an attribute, and previews the claims that follow", async ({ page }) => {
  await section(page, "Attributes");
  await field(page, "Name").fill("cost_center");
  await field(page, "Label").fill("Cost center");
  await press(page, "Declare attribute");
  await expect(page.getByText("attributes.cost_center")).toBeVisible();
  await inspect(page, "console-attributes", "Attributes");
  await page.getByRole("link", { name: "Cost center" }).click();
  await inspect(page, "console-attribute", "Cost center");

  for (const name of ["viewer", "editor"]) {
    await section(page, "Roles");
    await field(page, "Name").fill(name);
    await press(page, "Create role");
    await expectHeading(page, name);
  }
  await field(page, "Roles that it includes").fill("viewer");
  await press(page, "Save");
  await page.getByLabel("User names or email addresses").fill(OWNER);
  await press(page, "Give the role");
  await expect(page.getByRole("table", { name: "Accounts" })).toContainText(OWNER);
  await inspect(page, "console-role", "editor");
  await section(page, "Roles");
  await inspect(page, "console-roles", "Roles");

  await section(page, "Accounts");
  await page.getByRole("main").getByRole("link", { name: OWNER }).click();
  await tab(page, "Roles");
  await expect(page.getByRole("row", { name: "viewer" })).toContainText(
    "Included in the role editor",
  );
  await inspect(page, "console-account-roles", OWNER);
  await tab(page, "Attributes");
  await field(page, "Cost center").fill("Sales");
  await press(page, "Save");
  await expect(page.getByText("The attributes were saved.")).toBeVisible();
  await expect(field(page, "Cost center")).toHaveValue("Sales");
  await inspect(page, "console-account-attributes", OWNER);

  await section(page, "Applications");
  await press(page, "Catalogue");
  await inspect(page, "console-catalogue", "Catalogue");
  await page.getByRole("link", { name: "Grafana" }).click();
  await page.getByText("What this entry was checked against").click();
  await inspect(page, "console-catalogue-entry", "Connect Grafana");
  await field(page, "Its URL").fill("http://127.0.0.1:3000");
  await press(page, "Register");
  await inspect(page, "console-catalogue-settings", "Grafana");

  await tab(page, "Rules and claims");
  await field(page, "Claim").fill("team");
  await field(page, "Value").fill("cost_center");
  await press(page, "Save the claim");
  await expect(page.getByRole("table", { name: "Claims" })).toContainText("cost_center");
  await field(page, "Account").fill(OWNER);
  await press(page, "Preview");
  const claims = JSON.parse(await page.locator("pre").innerText());
  expect(claims).toMatchObject({ team: "Sales", roles: ["editor", "viewer"] });
  await inspect(page, "console-rules", "Grafana");
});

test("is told whom a required provider would lock out, and cures it", async ({
  page,
  postern,
  browser,
}) => {
  await signUp(await somebodyElse(browser), postern.url, "worker@corp.example");
  const { id } = await addProvider<{ id: string }>(postern.url, {
    slug: "corp",
    name: "Corp",
    provider_type: "oidc",
    issuer: "http://127.0.0.1:9",
    ...CLIENT,
    enabled: true,
    trust_email_verified: true,
    domains: ["corp.example"],
  });
  await page.goto(`${postern.url}/admin/providers/${id}`);
  await page.getByText("Rules", { exact: true }).click();
  await page.locator("[type=checkbox][name=require_sso]").check();
  await press(page, "Save");
  await expect(field(page, "Lock them out")).toHaveAttribute("aria-invalid", "true");
  await inspect(page, "console-lockout", "Corp");
  await field(page, "Lock them out").check();
  await press(page, "Save");
  await expect(page.getByText("addresses are not verified")).toBeVisible();
  await press(page, "Verify the addresses");
  await inspect(page, "console-verify-addresses", "Corp");
  await press(page, "Yes, verify the addresses");
  await expect(page.getByText("addresses are not verified")).toBeHidden();
});

test("reads the catalogue of events and a proxy's recipe", async ({ page, postern }) => {
  await page.goto(`${postern.url}/admin/webhooks`);
  await page.getByText("Choose from the catalogue").click();
  await expect(page.getByLabel("account.archive")).toBeVisible();
  await inspect(page, "console-webhook-catalogue", "Webhooks");

  const api = await asOwner(postern.url);
  await api("POST", "/clients", { id: "intranet", sites: ["https://intranet.example.org"] });
  await page.goto(`${postern.url}/admin/applications/edit?id=intranet`);
  await page.locator("summary", { hasText: "Envoy" }).click();
  await expect(page.getByText("envoy.filters.http.ext_authz")).toBeVisible();
  await inspect(page, "console-envoy", "intranet");
});

test("is warned of a proxy, lifts a block, and exports a person", async ({ page, postern }) => {
  const logIn = async (username, password) => {
    const headers = { "content-type": "application/json", "x-forwarded-for": "198.51.100.7" };
    const body = JSON.stringify({ email: username, password });
    return (
      await fetch(`${postern.url}/api/v1/auth/password/login`, { method: "POST", headers, body })
    ).status;
  };
  for (let number = 0; number < 100; number++) await logIn(`nobody${number}@example.com`, "wrong");
  expect(await logIn(OWNER, PASSWORD)).toBe(429);
  await page.reload();
  await expect(page.getByText("POSTERN_TRUSTED_PROXIES")).toBeVisible();
  await inspect(page, "console-proxy-warning", "Overview");

  await page.goto(`${postern.url}/admin/doctor`);
  await inspect(page, "console-blocks", "Sign-in doctor");
  await press(page, "Lift the block");
  await expect(page.getByText("Blocked IP addresses")).toBeHidden();
  expect(await logIn(OWNER, PASSWORD)).toBe(200);

  const api = await asOwner(postern.url);
  const { id } = await api("POST", "/accounts", { email: EMAIL });
  await page.goto(`${postern.url}/admin/accounts/${id}`);
  await inspect(page, "console-account-export", EMAIL);
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Export" }).click();
  expect((await download).suggestedFilename()).toBe(`${id}.json`);
});
