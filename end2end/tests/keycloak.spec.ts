// Keycloak's own adapters, which are given nothing but the server's URL.

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import express from "express";
import session from "express-session";
import Keycloak from "keycloak-connect";
import { asOwner, OWNER, WITH_PROVIDERS } from "../support/admin.ts";
import { expect, expectHeading, PASSWORD, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { listen } from "../support/loopback.ts";
import { signIn } from "../support/person.ts";

const inProject = (path) => fileURLToPath(new URL(path, import.meta.url));
const EXPORT = inProject("../../server/tests/doors/support/imports/shop-realm.json");
const script = (name) => [
  "text/javascript",
  readFileSync(inProject(`../node_modules/keycloak-js/lib/${name}`)),
];
const MANAGER = "3f0c5a52-7c1e-4a55-9d3a-000000000001";

test.use({ posternOptions: { settings: WITH_PROVIDERS } });

async function importShop(postern, changeExport = (text) => text) {
  const file = Buffer.from(changeExport(readFileSync(EXPORT, "utf8"))).toString("base64");
  const api = await asOwner(postern.url);
  expect((await api("POST", "/realm_imports", { file })).written).toBe(true);
}

/** Its page has a `keycloak`, and says whether it has found someone signed in. */
async function startStorefront(postern, keep) {
  const settings = JSON.stringify({ url: postern.url, realm: "Shop", clientId: "storefront" });
  const pages = {
    "/keycloak.js": script("keycloak.js"),
    "/deprecations.js": script("deprecations.js"),
    "/app/silent": [
      "text/html",
      "<script>parent.postMessage(location.href, location.origin)</script>",
    ],
  };
  const page = `<h1>Waiting</h1><script type="module">
    import Keycloak from "/keycloak.js";
    window.keycloak = new Keycloak(${settings});
    const say = (text) => (document.querySelector("h1").textContent = text);
    keycloak.onAuthLogout = () => say("Signed out elsewhere");
    keycloak.onActionUpdate = (status) => (window.action = status);
    const isIn = await keycloak.init({
      onLoad: "check-sso",
      silentCheckSsoRedirectUri: location.origin + "/app/silent",
      checkLoginIframeInterval: 1,
    });
    say(isIn ? "Welcome" : "Stranger");
    </script>
    <button onclick="keycloak.login()">Enter</button>
    <button onclick="keycloak.login({ action: 'UPDATE_PROFILE' })">Edit</button>
    <button onclick="keycloak.logout()">Leave</button>`;
  const { port } = await keep(
    listen((request, response) => {
      const [type, body] = pages[request.url] ?? ["text/html", page];
      response.writeHead(200, { "content-type": type }).end(body);
    }),
  );
  return port;
}

async function enter(page, url) {
  await page.goto(url);
  await expectHeading(page, "Stranger");
  await press(page, "Enter");
  await signIn(page, "manager");
  await expectHeading(page, "Welcome");
  expect(page.url()).toBe(url);
}

test("keycloak-js signs in, refreshes, reads roles and signs out", async ({
  page,
  context,
  postern,
  keep,
}) => {
  await importShop(postern);
  const url = `http://localhost:${await startStorefront(postern, keep)}/app/cart?item=1#/details`;
  await enter(page, url);
  const seen = await page.evaluate(async () => ({
    subject: keycloak.subject,
    roles: [
      keycloak.hasRealmRole("manager"),
      keycloak.hasResourceRole("refund", "orders"),
      keycloak.hasRealmRole("owner"),
    ],
    refreshed: [await keycloak.updateToken(-1), await keycloak.updateToken(-1)],
    profile: (await keycloak.loadUserProfile()).lastName,
    email: (await keycloak.loadUserInfo()).email,
    account: keycloak.createAccountUrl(),
  }));
  expect(seen).toMatchObject({
    subject: MANAGER,
    roles: [true, true, false],
    refreshed: [true, true],
    profile: "Manager",
    email: "manager@shop.example",
  });

  await press(page, "Edit");
  await page.getByLabel("First name").fill("Head");
  await press(page, "Save");
  await expectHeading(page, "Welcome");
  expect(await page.evaluate(() => [action, keycloak.tokenParsed.given_name])).toEqual([
    "success",
    "Head",
  ]);

  const other = await context.newPage();
  await other.goto(seen.account);
  await expectHeading(other, "Your account");
  const visited = [];
  other.on(
    "request",
    (it) => it.isNavigationRequest() && it.frame() === other.mainFrame() && visited.push(it.url()),
  );
  await other.goto(url);
  await expectHeading(other, "Welcome");
  expect(visited).toHaveLength(1);

  await press(page, "Leave");
  await expectHeading(page, "Stranger");
  await expectHeading(other, "Signed out elsewhere");
});

test("keycloak-js on another site does without frames", async ({ page, postern, keep }) => {
  await importShop(postern, (text) => text.replace('"http://localhost"', '"http://127.0.0.1"'));
  await enter(page, `http://127.0.0.1:${await startStorefront(postern, keep)}/app/`);
  await page.reload();
  await expectHeading(page, "Welcome");
  expect(await page.evaluate(() => keycloak.updateToken(-1))).toBe(true);
});

test("keycloak-connect guards routes by a realm role and a client role", async ({
  page,
  postern,
  keep,
}) => {
  await importShop(postern);
  const store = new session.MemoryStore();
  const keycloak = new Keycloak(
    { store },
    {
      realm: "Shop",
      "auth-server-url": postern.url,
      resource: "orders",
      credentials: { secret: "the-secret-of-orders" },
    },
  );
  const app = express()
    .use(session({ secret: "for tests", resave: false, saveUninitialized: true, store }))
    .use(keycloak.middleware())
    .get("/", (_, response) => response.send("<h1>Home</h1>"))
    .get("/rota", keycloak.protect("realm:manager"), (_, response) =>
      response.send("<h1>Rota</h1>"),
    )
    .get("/refunds", keycloak.protect("refund"), (_, response) =>
      response.send("<h1>Refunds</h1>"),
    );
  const url = `http://localhost:${(await keep(listen(app))).port}`;

  await page.goto(`${url}/rota`);
  await signIn(page, "manager");
  await expectHeading(page, "Rota");
  await page.goto(`${url}/refunds`);
  await expectHeading(page, "Refunds");
  await page.goto(`${url}/logout`);
  await expectHeading(page, "Home");

  await page.goto(`${url}/rota`);
  await signIn(page, "customer");
  await expect(page.getByText("Access denied")).toBeVisible();
  expect((await page.goto(`${url}/refunds`)).status()).toBe(403);

  const grant = await keycloak.grantManager.obtainDirectly("manager", PASSWORD);
  const statusWith = async ({ token }) =>
    (
      await fetch(`${url}/refunds`, {
        redirect: "manual",
        headers: { authorization: `Bearer ${token}` },
      })
    ).status;
  expect([await statusWith(grant.access_token), await statusWith(grant.id_token)]).toEqual([
    200, 302,
  ]);
});

test("python-keycloak gets, refreshes, decodes and introspects tokens", async ({ postern }) => {
  await importShop(postern);
  const script = ["python/keycloak_client.py", postern.url, PASSWORD];
  const roles = { resource_access: { orders: { roles: ["read", "refund"] } } };
  expect(JSON.parse((await promisify(execFile)(".venv/bin/python", script)).stdout)).toMatchObject({
    issuer: `${postern.url}/realms/Shop`,
    decoded: { sub: MANAGER, typ: "Bearer", azp: "orders", ...roles },
    introspected: { active: true, username: "manager", ...roles },
    userinfo: { preferred_username: "manager" },
    service: { preferred_username: "service-account-orders" },
    wrong: [401, "Invalid user credentials"],
    after_logout: [400, "Token is not active"],
  });
});

test("an owner imports a realm in the console", async ({ page, postern }) => {
  await page.goto(`${postern.url}/admin/tenants`);
  await signIn(page, OWNER);
  await page.getByRole("link", { name: "Import a Keycloak realm" }).click();
  await page.getByLabel("File").setInputFiles(EXPORT);
  await press(page, "Preview");
  await expect(page.getByText("2 move, and 0 cannot")).toBeVisible();
  await inspect(page, "console-realm-preview", "Import a Keycloak realm");
  await page.getByRole("button", { name: "Import", exact: true }).dblclick();
  await page.getByRole("link", { name: "Show the tenant" }).click();
  await inspect(page, "console-tenant-realm", "The Shop");
  await page.goto(`${postern.url}/admin/in/shop/applications/edit?id=kiosk`);
  await page.getByRole("link", { name: "At the realm" }).click();
  await inspect(page, "console-application-realm", "kiosk");
});
