import { execFile } from "node:child_process";
import { mkdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { asOwner, ownerToken, WITH_PROVIDERS } from "../support/admin.ts";
import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const CHECKS =
  "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance";
/** These could end the session that the run depends on, so each has a server of its own. */
const DRASTIC = [
  "PATCH /api/v1/admin/tenant",
  "POST /api/v1/auth/logout",
  "POST /api/v1/admin/signing_keys/rotate",
];

const settings = {
  ...WITH_PROVIDERS,
  POSTERN_OUTBOUND_ALLOW: "",
  POSTERN_RATE_LIMITS: "off",
  POSTERN_ARGON2_MEMORY_KIB: "64",
  APP_DOMAINS: "app.example.com",
  HTTP_AUTH_USERNAME: "backend",
  HTTP_AUTH_PASSWORD: "open-sesame",
};
test.use({ posternOptions: { settings } });

async function fuzz(postern, authorization, selection) {
  const cwd = test.info().outputDir;
  mkdirSync(cwd, { recursive: true });
  const options =
    `run ${postern.url}/openapi.json --checks ${CHECKS} --phases fuzzing --seed 1 --no-color ` +
    `--max-examples ${process.env.FUZZ_EXAMPLES ?? 8} --max-redirects 0 --generation-database none ` +
    "--suppress-health-check all --warnings off --no-shrink -H origin:https://app.example.com";
  const env = {
    ...process.env,
    SCHEMATHESIS_HOOKS: "fuzz_hooks",
    PYTHONPATH: path("../python"),
    PYTHONDONTWRITEBYTECODE: "1",
  };
  const args = [...options.split(" "), "-H", `authorization:${authorization}`, ...selection];
  const run = await promisify(execFile)(path("../.venv/bin/schemathesis"), args, {
    cwd,
    env,
  }).catch((failed) => failed);
  expect(run.code ?? 0, run.stdout.replace(/^.*?(?==+ (FAILURES|ERRORS))/s, "") + run.stderr).toBe(
    0,
  );
  expect(run.stdout).toMatch(/[1-9]\d* passed/);
  console.log(/Tested: \d+/.exec(run.stdout)[0], /\d+ generated/.exec(run.stdout)[0]);
}

test.describe("schemathesis finds no 500 and no reply outside the schema", () => {
  test.describe.configure({ timeout: 900_000 });
  const bearer = async (postern) => `Bearer ${await ownerToken(postern.url)}`;

  test("as an owner", async ({ postern }) => {
    const others = [
      ...DRASTIC.flatMap((name) => ["--exclude-name", name]),
      "--exclude-path-regex",
      "/end_sessions|/reset_factors|/require_factor|/required_actions|/expire_password$",
    ];
    const authorization = await bearer(postern);
    await fuzz(postern, authorization, others);
    expect(
      (await fetch(`${postern.url}/api/v1/admin/tenant`, { headers: { authorization } })).status,
    ).toBe(200);
  });

  test("at the routes that can sign the owner out", async ({ postern }) => {
    await fuzz(postern, await bearer(postern), [
      ...DRASTIC.flatMap((name) => ["--include-name", name]),
      "--include-path-regex",
      "/end_sessions|/reset_factors|/require_factor|/required_actions|/expire_password$",
    ]);
  });

  test("as a directory", async ({ postern }) => {
    const api = await asOwner(postern.url);
    const { secret } = await api("POST", "/api_keys", { name: "Directory", scopes: ["scim"] });
    await fuzz(postern, `Bearer ${secret}`, ["--include-path-regex", "^/scim"]);
  });

  test("as an application's server", async ({ postern }) => {
    await fuzz(postern, `Basic ${btoa("backend:open-sesame")}`, [
      "--include-path-regex",
      "^/(accounts|stats|metrics)",
    ]);
  });
});

test("a generated client type-checks and drives the admin API", async ({ postern }) => {
  test.setTimeout(120_000);
  const cwd = path("../typed-client");
  const env = { ...process.env, POSTERN_URL: postern.url, TOKEN: await ownerToken(postern.url) };
  const run = async (program, ...args) => {
    const ran = await promisify(execFile)(program, args, { cwd, env }).catch((failed) => failed);
    expect(ran.code ?? 0, ran.stdout + ran.stderr).toBe(0);
    return ran.stdout;
  };
  const description = `${postern.url}/openapi.json`;
  await run("node_modules/.bin/openapi-typescript", description, "-o", "generated/schema.d.ts");
  await run("node_modules/.bin/tsc");
  expect(JSON.parse(await run("node", "generated/drive.js"))).toEqual({
    locked: true,
    groups: ["Staff"],
    found: ["member@example.com"],
    hasSecret: true,
    renamed: "Team wiki",
    refused: ["invalid", "redirect_uris"],
    callback: true,
    signup: "closed",
  });
});

test("the reference page is accessible", async ({ page, postern }) => {
  await page.goto(`${postern.url}/openapi`);
  await page.locator("main summary").first().click();
  await inspect(page, "reference", "API reference");
});
