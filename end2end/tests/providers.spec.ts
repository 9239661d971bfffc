import { WITH_PROVIDERS } from "../support/admin.ts";
import {
  EMAIL,
  expect,
  expectHeading,
  fillAccount,
  PASSWORD,
  press,
  test,
} from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { listen } from "../support/loopback.ts";
import { startNotesApp } from "../support/notes-app.ts";
import { signIn } from "../support/person.ts";
import { signInUpstream, startUpstream } from "../support/upstream.ts";

test.use({ posternOptions: { settings: { ...WITH_PROVIDERS, APP_DOMAINS: "localhost" } } });

/** An empty page of an application, on Postern's site as AuthN's cookie needs it to be. */
async function startApplication(keep) {
  const server = await keep(
    listen((_, response) =>
      response.writeHead(200, { "content-type": "text/html" }).end("<h1>App</h1>"),
    ),
  );
  return `http://localhost:${server.port}/`;
}

/** Calls Postern from the page's own script. */
function call(page, method, url, { token, body, credentials } = {}) {
  const headers = {
    "content-type": "application/json",
    ...(token && { authorization: `Bearer ${token}` }),
  };
  const options = { method, headers, credentials, body: JSON.stringify(body) };
  return page.evaluate(
    async ([url, options]) => (await fetch(url, options)).json(),
    [url, options],
  );
}

/** Clicks a link on the page, so that the browser says where it comes from. */
async function follow(page, url) {
  await page.setContent(`<a href="${url}">Onward</a>`);
  await press(page, "Onward");
}

async function shownJson(page) {
  return JSON.parse(await page.locator("pre").innerText());
}

for (const response_mode of ["query", "form_post"]) {
  test(`the hosted page registers and logs in for an application, by ${response_mode}`, async ({
    page,
    postern,
    keep,
  }) => {
    await keep(startUpstream(postern.url, { response_mode }));
    const app = await keep(startNotesApp(postern.url));
    await page.goto(`${app.url}/sign-in`);
    await press(page, "Continue with Corp");
    await signInUpstream(page, "worker");
    await press(page, "Allow");
    await expectHeading(page, "Signed in as worker@corp.example");

    await page.context().clearCookies();
    await page.goto(`${app.url}/sign-in`);
    await press(page, "Continue with Corp");
    await signInUpstream(page, "worker");
    await expectHeading(page, "Signed in as worker@corp.example");
  });
}

test("the hosted page links and unlinks", async ({ page, postern, keep }) => {
  await keep(startUpstream(postern.url));
  await page.goto(`${postern.url}/signup`);
  await fillAccount(page, EMAIL);
  await press(page, "Create account");
  await press(page, "Security");
  await press(page, "Link");
  await signInUpstream(page, "worker");
  await expect(page.getByText("worker@corp.example")).toBeVisible();

  await press(page, "Sign out");
  await press(page, "Continue with Corp");
  await signInUpstream(page, "worker");
  await expect(page.getByText(EMAIL).first()).toBeVisible();
  await press(page, "Security");
  await press(page, "Unlink");
  // The session came through the provider, and ends with the link.
  await expect(page.getByText("You are signed out")).toBeVisible();
  await signIn(page, EMAIL);
  await expect(page.getByText("Not linked")).toBeVisible();
});

test("AuthN registers, logs in, links and unlinks", async ({ page, postern, keep }) => {
  await keep(startUpstream(postern.url));
  const app = await startApplication(keep);
  const api = (method, route, body) =>
    call(page, method, postern.url + route, { body, credentials: "include" });
  const accountAfter = async (name) => {
    await page.goto(app);
    await follow(page, `${postern.url}/oauth/corp?redirect_uri=${app}`);
    await signInUpstream(page, name);
    await expect(page).toHaveURL(app);
    const { id_token } = (await api("GET", "/session/refresh")).result;
    return JSON.parse(Buffer.from(id_token.split(".")[1], "base64url")).sub;
  };
  for (const _ of ["registers", "logs in"]) {
    expect(await accountAfter("worker")).toBe("2");
    await page.context().clearCookies();
  }
  await api("POST", "/accounts", { username: EMAIL, password: PASSWORD });
  expect(await accountAfter("colleague")).toBe("3");
  expect((await api("GET", "/oauth/accounts")).result).toMatchObject([
    { provider_account_id: "colleague" },
  ]);
  await api("DELETE", "/oauth/corp");
  expect((await api("GET", "/oauth/accounts")).result).toEqual([]);
});

test("AuthN links a trip from another site only after the person confirms", async ({
  page,
  postern,
  keep,
}) => {
  await keep(startUpstream(postern.url));
  const app = await startApplication(keep);
  const api = (method, route, body) =>
    call(page, method, postern.url + route, { body, credentials: "include" });
  await page.goto(app);
  await api("POST", "/accounts", { username: EMAIL, password: PASSWORD });
  await page.goto(app.replace("localhost", "127.0.0.1"));
  await follow(page, `${postern.url}/oauth/corp?redirect_uri=${app}`);
  await signInUpstream(page, "worker");
  await expect(page.getByText("worker@corp.example")).toBeVisible();
  await page.reload();
  await inspect(page, "link-confirm", "Link your Corp account?");
  await press(page, "Link");
  await expect(page).toHaveURL(app);
  expect((await api("GET", "/oauth/accounts")).result).toMatchObject([
    { provider_account_id: "worker" },
  ]);
});

test("Guard registers with tokens in the fragment, and logs in with tokens as JSON", async ({
  page,
  postern,
  keep,
}) => {
  await keep(startUpstream(postern.url));
  const app = await startApplication(keep);
  const me = (token) => call(page, "GET", `${postern.url}/api/v1/auth/me`, { token });
  await page.goto(app);
  const body = { email: WITH_PROVIDERS.POSTERN_ADMIN_EMAIL, password: PASSWORD };
  const owner = await call(page, "POST", `${postern.url}/api/v1/auth/password/login`, { body });
  const login = `${postern.url}/auth/sso/t/${(await me(owner.access_token)).tenant_id}/corp/login`;

  await page.goto(`${login}?redirect_url=${app}`);
  await signInUpstream(page, "worker");
  const registered = await me(
    new URLSearchParams(new URL(page.url()).hash.slice(1)).get("access_token"),
  );
  expect(registered.email).toBe("worker@corp.example");

  await page.goto(login);
  await signInUpstream(page, "worker");
  const { access_token } = await shownJson(page);
  await page.goto(app);
  expect((await me(access_token)).id).toBe(registered.id);
});

test("Gatehouse registers, logs in, links and unlinks", async ({ page, postern, keep }) => {
  await keep(startUpstream(postern.url));
  const app = await startApplication(keep);
  const api = async (method, route, options) => {
    await page.goto(app);
    return call(page, method, `${postern.url}/api/v1/auth${route}`, options);
  };
  const travel = async (begun, name) => {
    await page.goto(begun.data.authorization_url);
    await signInUpstream(page, name);
  };
  const flow = async (kind, name) => {
    await travel(await api("GET", `/external/corp/authorize?flow=${kind}`), name);
    return shownJson(page);
  };
  expect((await flow("register", "worker")).message).toBe("Registration successful");
  expect((await flow("login", "worker")).data.user.email).toBe("worker@corp.example");

  const body = { email: WITH_PROVIDERS.POSTERN_ADMIN_EMAIL, password: PASSWORD };
  const { token } = (await api("POST", "/login", { body })).data;
  await travel(await api("POST", "/external/corp/link", { token, body: {} }), "colleague");
  await press(page, "Link");
  await expectHeading(page, "Your account is linked");
  expect((await flow("login", "colleague")).data.user.email).toBe(body.email);
  expect((await api("DELETE", "/external/corp/unlink", { token })).success).toBe(true);
  expect((await flow("login", "colleague")).error_type).toBe("ACCOUNT_NOT_FOUND");
});

test("Daptin registers, logs in and keeps a token that the provider accepts", async ({
  page,
  postern,
  keep,
}) => {
  const upstream = await keep(startUpstream(postern.url));
  const app = await startApplication(keep);
  const accounts = new Set();
  for (const _ of ["registers", "logs in"]) {
    await page.goto(app);
    const begin = `${postern.url}/action/oauth_connect/corp/oauth_login_begin`;
    const [, redirect] = await call(page, "POST", begin, { body: {} });
    await page.goto(redirect.Attributes.location);
    await signInUpstream(page, "worker");
    const token = (await shownJson(page))[0].Attributes.value;

    await page.goto(app);
    const [{ attributes }] = (await call(page, "GET", `${postern.url}/api/oauth_token`, { token }))
      .data;
    const headers = { authorization: `Bearer ${attributes.access_token}` };
    expect(await (await fetch(`${upstream.url}/me`, { headers })).json()).toMatchObject({
      sub: "worker",
    });
    accounts.add(attributes.user_account_id);
  }
  expect(accounts.size).toBe(1);
});
