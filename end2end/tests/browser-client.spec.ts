// A single-page application, which is a public client and uses the oidc-client-ts package.

import { readFileSync } from "node:fs";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { asOwner, WITH_PROVIDERS } from "../support/admin.ts";
import { EMAIL, expect, expectHeading, PASSWORD, press, test } from "../support/fixtures.ts";
import { listen } from "../support/loopback.ts";
import { signIn } from "../support/person.ts";

const LIBRARY = readFileSync(
  new URL("../node_modules/oidc-client-ts/dist/browser/oidc-client-ts.js", import.meta.url),
);

test.use({ posternOptions: { settings: WITH_PROVIDERS } });

/** Its page has a `manager`, which has the given settings besides the usual ones. */
async function startApplication(postern, keep, settings) {
  const { url } = await keep(
    listen((request, response) => {
      if (request.url === "/library.js") {
        response.writeHead(200, { "content-type": "text/javascript" }).end(LIBRARY);
        return;
      }
      const all = {
        authority: postern.url,
        client_id: "planner",
        redirect_uri: `${url}/callback`,
        post_logout_redirect_uri: `${url}/bye`,
        scope: "openid email groups",
        ...settings,
      };
      response.writeHead(200, { "content-type": "text/html" }).end(
        `<script src="/library.js"></script>
        <script>window.manager = new oidc.UserManager(${JSON.stringify(all)});</script>
        <h1>Planner</h1>
        <button onclick="manager.signinRedirect()">Enter</button>
        <button onclick="manager.signoutRedirect({ state: 'leaving' })">Leave</button>`,
      );
    }),
  );
  const api = await asOwner(postern.url);
  const member = await api("POST", "/accounts", { email: EMAIL, password: PASSWORD });
  const group = await api("POST", "/groups", { name: "Staff" });
  await api("PUT", `/groups/${group.id}/members/${member.id}`);
  await api("POST", "/clients", {
    id: "planner",
    public: true,
    redirect_uris: [`${url}/callback`],
    post_logout_redirect_uris: [`${url}/bye`],
    resources: settings.resource ? [settings.resource] : [],
  });
  return { url, member };
}

async function enter(page, url) {
  await page.goto(url);
  await press(page, "Enter");
  await signIn(page, EMAIL);
  await press(page, "Allow");
  await expectHeading(page, "Planner");
  return page.evaluate(() => manager.signinCallback());
}

const refresh = (page) => page.evaluate(() => manager.signinSilent());

test("oidc-client-ts: code with PKCE, userinfo, refresh and logout", async ({
  page,
  postern,
  keep,
}) => {
  const { url, member } = await startApplication(postern, keep, { loadUserInfo: true });
  const [authorization, userinfo] = [
    page.waitForRequest(/\/oidc\/authorize\?/),
    page.waitForResponse(`${postern.url}/oidc/userinfo`),
  ];
  const first = await enter(page, url);
  const person = { sub: String(member.id), email: EMAIL, groups: ["Staff"] };
  expect((await authorization).url()).toContain("code_challenge_method=S256");
  expect(await (await userinfo).json()).toMatchObject(person);
  expect(first.profile).toMatchObject(person);

  const second = await refresh(page);
  expect(second.profile).toMatchObject(person);
  expect(second.access_token).not.toBe(first.access_token);
  expect(second.refresh_token).not.toBe(first.refresh_token);

  await press(page, "Leave");
  await page.waitForURL(`${url}/bye?state=*`);
  expect(await page.evaluate(async () => (await manager.signoutCallback()).userState)).toBe(
    "leaving",
  );
  // The library has forgotten the tokens. Postern must refuse them too.
  await page.evaluate((user) => manager.storeUser(new oidc.User(user)), second);
  expect(await page.evaluate(() => manager.signinSilent().catch(({ error }) => error))).toBe(
    "invalid_grant",
  );
  await press(page, "Enter");
  await expectHeading(page, "Sign in");
});

test("oidc-client-ts: a token for an API names it and has the groups, after a refresh too", async ({
  page,
  postern,
  keep,
}) => {
  const resource = `${(await keep(listen())).url}/api`;
  const { url } = await startApplication(postern, keep, { resource, loadUserInfo: false });
  const keys = createRemoteJWKSet(new URL(`${postern.url}/oidc/jwks`));
  const [first, second] = [await enter(page, url), await refresh(page)];
  expect(second.access_token).not.toBe(first.access_token);
  for (const { access_token, profile } of [first, second]) {
    const { payload } = await jwtVerify(access_token, keys, { issuer: postern.url, typ: "at+jwt" });
    expect(payload).toMatchObject({ aud: resource, groups: ["Staff"], sub: profile.sub });
    expect(profile).toMatchObject({ email: EMAIL, groups: ["Staff"] });
  }
});
