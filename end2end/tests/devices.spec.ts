import { asOwner, OWNER, WITH_PROVIDERS } from "../support/admin.ts";
import { field, section } from "../support/console.ts";
import { EMAIL, expect, PASSWORD, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { startMailServer } from "../support/mail.ts";
import { acceptTotp, saveRecoveryCodes, signIn } from "../support/person.ts";
import { startPostern } from "../support/postern.ts";
import { totpCode } from "../support/totp.ts";

test("an admin allows trusted devices, and a member trusts one and is told of another", async ({
  page,
  keep,
  browser,
}) => {
  const mail = await keep(startMailServer());
  const { url } = await keep(startPostern({ settings: { ...WITH_PROVIDERS, ...mail.settings } }));
  const admin = await (await browser.newContext()).newPage();
  await admin.goto(`${url}/admin/policy`);
  await signIn(admin, OWNER);
  await admin.getByLabel("Let people trust a device").check();
  await field(admin, "Session in seconds").fill("7200");
  await press(admin, "Save");
  await section(admin, "Mail");
  await press(admin, "Send a test mail");
  await mail.take(OWNER, "Mail is working");
  await (await asOwner(url))("POST", "/accounts", { email: EMAIL, password: PASSWORD });

  await page.goto(`${url}/settings/totp`);
  await signIn(page, EMAIL);
  const secret = await acceptTotp(page);
  await saveRecoveryCodes(page);
  await press(page, "Sign out");
  await signIn(page, EMAIL);
  await page.getByLabel("Trust this device for 30 days").check();
  await field(page, "Code").fill(totpCode(secret, 1));
  await inspect(page, "second-step-trust", "Enter your code");
  await page.getByRole("button", { name: "Continue" }).dblclick({ delay: 60 });
  await press(page, "Sign out");
  await signIn(page, EMAIL);
  await press(page, "Security");
  await inspect(page, "security-trusted", "Security");
  const session = (await page.context().cookies()).find(({ name }) => name === "postern_session");
  expect(Math.round((session.expires - Date.now() / 1000) / 3600)).toBe(2);

  await admin.context().clearCookies();
  await admin.goto(`${url}/login`);
  await signIn(admin, OWNER);
  expect((await mail.take(OWNER, "A new device")).text).toContain("Chrome, Linux · 127.0.0.1");
});
