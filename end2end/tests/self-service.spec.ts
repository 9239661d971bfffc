// Each flow runs with and without JavaScript. With it, every page is also inspected.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { asOwner, WITH_PROVIDERS } from "../support/admin.ts";
import { EMAIL, expect, expectHeading, PASSWORD, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { startMailServer } from "../support/mail.ts";
import { startNotesApp } from "../support/notes-app.ts";
import { acceptTotp, saveRecoveryCodes, signIn, signUp } from "../support/person.ts";
import { startPostern } from "../support/postern.ts";
import { totpCode } from "../support/totp.ts";
import { signInUpstream, startUpstream } from "../support/upstream.ts";

const NEW_PASSWORD = "meadow anvil quartz 77";
const SSH_KEY = new URL("../../server/tests/doors/support/ssh/ed25519.pub", import.meta.url);
const JSQR = fileURLToPath(import.meta.resolve("jsqr"));

async function confirm(page, name) {
  await page.getByRole("link", { name }).click();
  await page.getByRole("dialog").getByRole("button", { name }).click();
}

async function scanQrCode(page) {
  await page.evaluate(readFileSync(JSQR, "utf8"));
  const picture = await page.getByRole("img", { name: "QR code" }).screenshot({ caret: "initial" });
  return page.evaluate(async (bytes) => {
    const bitmap = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
    const canvas = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d");
    canvas.drawImage(bitmap, 0, 0);
    const { data, width, height } = canvas.getImageData(0, 0, bitmap.width, bitmap.height);
    return window.jsQR(data, width, height).data;
  }, Array.from(picture));
}

for (const javaScriptEnabled of [true, false]) {
  test.describe(javaScriptEnabled ? "with JavaScript" : "without JavaScript", () => {
    test.use({ javaScriptEnabled, posternOptions: { settings: WITH_PROVIDERS } });
    const look = javaScriptEnabled ? inspect : (page, _, heading) => expectHeading(page, heading);

    test("sign up, sign in, recover and move by mail", async ({ page, keep }) => {
      const mail = await keep(startMailServer(javaScriptEnabled));
      const postern = await keep(startPostern({ settings: mail.settings }));
      const app = await keep(startNotesApp(postern.url));
      await page.goto(`${app.url}/sign-in`);
      await press(page, "Create an account");
      await page.getByLabel("Email").fill(EMAIL);
      await look(page, "signup-mail", "Create your account");
      await press(page, "Continue");
      await look(page, "signup-sent", "Check your email");
      await page.goto((await mail.take(EMAIL, "Finish creating")).link);
      await look(page, "signup-finish", "Finish your account");
      await page.getByLabel("Password").fill(PASSWORD);
      await press(page, "Create account");
      await press(page, "Allow");
      await expectHeading(page, `Signed in as ${EMAIL}`);

      for (const way of ["link", "code"]) {
        await page.goto(`${postern.url}/settings`);
        await press(page, "Sign out");
        await page.getByLabel("Email").fill(EMAIL);
        await press(page, "Email me a sign-in link");
        const letter = await mail.take(EMAIL, "Your sign-in link");
        if (way === "link") {
          await page.goto(letter.link);
          await look(page, "login-link", "Finish signing in");
          await press(page, "Sign in");
        } else {
          await look(page, "login-mail", "Check your email");
          await page.getByLabel("Code").fill(/^[A-Z]{4}-[A-Z]{4}$/m.exec(letter.text)[0]);
          await press(page, "Continue");
        }
        await expectHeading(page, "Your account");
      }

      await press(page, "Sign out");
      await look(page, "login-every-method", "Sign in");
      await press(page, "Trouble signing in?");
      await look(page, "recover", "Recover your account");
      await page.getByLabel("Email").fill(EMAIL);
      await press(page, "Send the link");
      await look(page, "recover-sent", "Check your email");
      const letter = await mail.take(EMAIL, "Recover your account");
      await page.goto("about:blank");
      await page.setContent(letter.html);
      await page.screenshot({ path: "test-results/screenshots/letter.png" });
      await press(page, "Continue");
      await look(page, "recover-password", "Choose a new password");
      await page.getByLabel("New password").fill(NEW_PASSWORD);
      await press(page, "Set password");
      await mail.take(EMAIL, "Your password was changed");

      await press(page, "Change");
      await look(page, "settings-email", "Your email address");
      await page.getByLabel("Email").fill("moved@example.com");
      await press(page, "Send the link");
      await look(page, "settings-email-sent", "Check your email");
      await page.goto((await mail.take("moved@example.com", "Confirm your email address")).link);
      await look(page, "settings-email-confirm", "Confirm your email address");
      await press(page, "Confirm");
      await mail.take(EMAIL, "Your account’s email address was changed");
      await press(page, "Sign out");
      await signIn(page, "moved@example.com", NEW_PASSWORD);
      await expectHeading(page, "Your account");
    });

    test("look after an account, then delete it", async ({ page, postern, keep, browser }) => {
      const app = await keep(startNotesApp(postern.url));
      await keep(startUpstream(postern.url));
      await signUp(page, postern.url, EMAIL);
      await page.getByLabel("First name").fill("Sample");
      await page.getByLabel("Show where I work").check();
      await press(page, "Save");
      await expect(page.getByRole("status")).toHaveText("Your change is saved.");
      await expect(page.getByLabel("Show where I work")).toBeChecked();
      await look(page, "settings", "Your account");

      const other = await (await browser.newContext()).newPage();
      await other.goto(`${app.url}/sign-in`);
      await signIn(other, EMAIL);
      await expectHeading(other, /Notes/);
      const approval = other.url();
      await press(other, "Allow");
      await expectHeading(other, `Signed in as ${EMAIL}`);
      const late = await other.context().newPage();
      await late.goto(approval);
      await look(late, "request-finished", "This sign-in is already finished");
      await press(page, "Applications");
      await look(page, "settings-applications", "Applications");
      await confirm(page, "Revoke");
      await expect(page.getByText("No application has access")).toBeVisible();
      await press(other, "Refresh");
      await expectHeading(other, "Refused: invalid_grant");
      await press(page, "Sessions");
      await look(page, "settings-sessions", "Sessions");
      await confirm(page, "End session");
      await expect(page.getByRole("status")).toBeVisible();
      await other.goto(`${postern.url}/settings`);
      await expectHeading(other, "Sign in");
      await other.context().close();

      await press(page, "SSH keys");
      await press(page, "Add a key");
      await page.getByLabel("Public key").fill(readFileSync(SSH_KEY, "utf8"));
      await look(page, "settings-keys-new", "Add a key");
      await press(page, "Save");
      const [, fingerprint] =
        `${execFileSync("ssh-keygen", ["-lf", fileURLToPath(SSH_KEY)])}`.split(" ");
      await expect(page.getByText(fingerprint)).toBeVisible();
      await look(page, "settings-keys", "SSH keys");

      await press(page, "Security");
      await press(page, "Link");
      await signInUpstream(page, "a.rather.long.mailbox.name.at.the.provider");
      await expect(page.getByText("provider@corp.example")).toBeVisible();
      await press(page, "Change");
      await page.getByLabel("New password").fill(NEW_PASSWORD);
      await look(page, "settings-password", "Choose a new password");
      await press(page, "Set password");
      await press(page, "Set up");
      await look(page, "settings-totp", "Set up an authenticator app");
      const scanned = javaScriptEnabled && new URL(await scanQrCode(page));
      const secret = await acceptTotp(page);
      if (scanned) expect(scanned.searchParams.get("secret")).toBe(secret);
      await look(page, "recovery-codes", "Save your recovery codes");
      const codes = await saveRecoveryCodes(page);
      await page.goBack();
      await page.reload();
      expect(await saveRecoveryCodes(page)).toEqual(codes);
      await look(page, "settings-security", "Security");
      await press(page, "Unlink");
      await expect(page.getByText("Not linked")).toBeVisible();

      await press(page, "Sign out");
      await signIn(page, EMAIL, NEW_PASSWORD);
      await expectHeading(page, "Enter your code");
      await page.reload();
      await page.getByText("Lost your device?").click();
      await page.getByLabel("Recovery code").fill(codes[0]);
      await look(page, "second-step-recovery", "Enter your code");
      await press(page, "Use recovery code");
      await press(page, "Activity");
      await expect(page.getByText("Recovery code used")).toBeVisible();
      await look(page, "settings-activity", "Activity");

      await press(page, "Your data");
      await look(page, "settings-data", "Your data");
      const [download] = await Promise.all([
        page.waitForEvent("download"),
        press(page, "Download"),
      ]);
      expect(JSON.parse(readFileSync(await download.path())).profile.first_name).toBe("Sample");
      await press(page, "Delete my account");
      await look(page, "settings-delete", "Delete your account");
      await page.getByLabel("User name").fill(EMAIL);
      await press(page, "Delete my account");
      await expect(page.getByRole("status")).toHaveText("Your account is deleted.");
    });

    test("join by an admin's link, enrol, renew and recover", async ({ page, postern }) => {
      const admin = await asOwner(postern.url);
      const { id } = await admin("GET", "/tenants/acme");
      const inAcme = (method, route, body) => admin(method, `${route}?tenant_id=${id}`, body);
      await inAcme("PATCH", "/tenant", { signup: "invitation", require_second_factor: true });
      await page.goto(`${postern.url}/t/acme/signup`);
      await expectHeading(page, "Signup is closed");

      await page.goto((await inAcme("POST", "/invitations", { email: EMAIL })).link);
      await page.getByLabel("Password").fill(PASSWORD);
      await press(page, "Create account");
      await look(page, "enrol", "Protect your account");
      const secret = await acceptTotp(page);
      const codes = await saveRecoveryCodes(page);
      await expectHeading(page, "Your account");

      const account = `/accounts/${(await inAcme("GET", "/accounts")).items[0].id}`;
      await inAcme("POST", `${account}/expire_password`);
      await page.reload();
      await signIn(page, EMAIL);
      await look(page, "expired", "Choose a new password");
      await page.getByLabel("New password").fill(NEW_PASSWORD);
      await press(page, "Set password");
      await page.getByLabel("Code", { exact: true }).fill(totpCode(secret, 1));
      await press(page, "Continue");

      await press(page, "Sign out");
      await press(page, "Trouble signing in?");
      await expect(page.getByText("Ask your administrator for a one-time link")).toBeVisible();
      await page.goto((await inAcme("POST", `${account}/recovery_link`)).link);
      await page.getByLabel("New password").fill(PASSWORD);
      await press(page, "Set password");
      await page.getByText("Lost your device?").click();
      await page.getByLabel("Recovery code").fill(codes[0]);
      await press(page, "Use recovery code");
      await expectHeading(page, "Your account");
    });

    test("do the required actions on the way to an application", async ({ page, keep }) => {
      const mail = await keep(startMailServer());
      const postern = await keep(
        startPostern({ settings: { ...WITH_PROVIDERS, ...mail.settings } }),
      );
      const [admin, app] = [await asOwner(postern.url), await keep(startNotesApp(postern.url))];
      await admin("PATCH", "/tenant", {
        default_actions: ["accept_terms", "update_profile"],
        require_verified_email: true,
        terms_url: `${app.url}/terms`,
      });
      const { id } = await admin("POST", "/accounts", { email: EMAIL, password: PASSWORD });
      await admin("PATCH", `/accounts/${id}`, { email_verified: false });

      await page.goto(`${app.url}/sign-in`);
      await signIn(page, EMAIL);
      await page.reload();
      await press(page, "Send another code");
      await look(page, "action-verify", "Verify your email address");
      const letter = await mail.take(EMAIL, "Your verification code");
      await page.getByLabel("Code").fill(/^[A-Z]{4}-[A-Z]{4}$/m.exec(letter.text)[0]);
      await press(page, "Continue");
      await look(page, "action-terms", "Accept the terms");
      await press(page, "I accept");
      await expectHeading(page, "Check your name");
      await page.goBack();
      await press(page, "I accept");
      await look(page, "action-profile", "Check your name");
      await page.getByLabel("First name").fill("Sample");
      await page.getByLabel("Last name").fill("Person");
      await press(page, "Continue");
      await press(page, "Allow");
      await expectHeading(page, `Signed in as ${EMAIL}`);
    });

    test("enrol on the way to an application that requires it", async ({ page, postern, keep }) => {
      const admin = await asOwner(postern.url);
      await admin("PATCH", "/clients/notes", { require_second_factor: true });
      const app = await keep(startNotesApp(postern.url));
      await signUp(page, postern.url, EMAIL);
      await expectHeading(page, "Your account");
      await page.goto(`${app.url}/sign-in`);
      await acceptTotp(page);
      await saveRecoveryCodes(page);
      await press(page, "Allow");
      await expectHeading(page, `Signed in as ${EMAIL}`);
    });

    test("sign in again with the keyboard alone", async ({ page, postern }) => {
      await signUp(page, postern.url, EMAIL);
      await expectHeading(page, "Your account");
      await page.goto(`${postern.url}/login?again=1&next=/settings/password`);
      await look(page, "login-again", "Confirm that it is you");
      for (const [field, text] of [
        ["Password", PASSWORD],
        ["New password", NEW_PASSWORD],
      ]) {
        await expect(page.getByLabel(field, { exact: true })).toBeFocused();
        await expect(page.locator("[autocomplete^=username]")).toHaveValue(EMAIL);
        await page.keyboard.type(text);
        await page.keyboard.press("Enter");
      }
      await expect(page.getByRole("status")).toHaveText("Your change is saved.");
    });
  });
}
