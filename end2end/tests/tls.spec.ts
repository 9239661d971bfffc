// What Postern sends out over TLS, to servers whose certificates come from a private authority.

import { json } from "node:stream/consumers";
import { asOwner, OWNER, WITH_PROVIDERS } from "../support/admin.ts";
import { createAuthority } from "../support/authority.ts";
import { field } from "../support/console.ts";
import { EMAIL, expect, press, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspect.ts";
import { listen } from "../support/loopback.ts";
import { startMailServer } from "../support/mail.ts";
import { signIn } from "../support/person.ts";
import { startPostern } from "../support/postern.ts";

const [HERE, ELSEWHERE] = ["127.0.0.1", "127.0.0.2"];

async function ownerOfPostern(keep, settings) {
  const postern = await keep(startPostern({ settings: { ...WITH_PROVIDERS, ...settings } }));
  return asOwner(postern.url);
}

for (const [protocol, implicitTls] of [
  ["STARTTLS", false],
  ["smtps", true],
]) {
  const sendMail = async (keep, settings) =>
    (await ownerOfPostern(keep, settings))("POST", "/tenant/test_mail", { to: EMAIL });

  test(`${protocol}: mail goes to a server that SSL_CERT_FILE vouches for`, async ({ keep }) => {
    const mail = await keep(startMailServer(implicitTls));
    await sendMail(keep, mail.settings);
    expect((await mail.take(EMAIL, "Mail is working")).text).toContain("to test the mail server");
    expect(mail.logins()).toBe(1);
  });

  test(`${protocol}: a server from an unknown authority is not sent the password`, async ({
    keep,
  }) => {
    const mail = await keep(startMailServer(implicitTls));
    const { POSTERN_SMTP_URL } = mail.settings;
    await expect(sendMail(keep, { POSTERN_SMTP_URL })).rejects.toThrow(/UnknownIssuer/);
    expect(mail.logins()).toBe(0);
  });

  test(`${protocol}: a server with another host's certificate is not sent the password`, async ({
    keep,
  }) => {
    const mail = await keep(startMailServer(implicitTls, ELSEWHERE));
    await expect(sendMail(keep, mail.settings)).rejects.toThrow(/not valid for name/);
    expect(mail.logins()).toBe(0);
  });
}

test("a webhook reaches an https receiver, unless its certificate cannot be trusted", async ({
  keep,
}) => {
  const [known, unknown] = [await keep(createAuthority()), await keep(createAuthority())];
  const api = await ownerOfPostern(keep, { SSL_CERT_FILE: known.file });
  const addReceiver = async (credentials) => {
    const events = [];
    const receive = async (request, response) => {
      events.push(await json(request));
      response.end();
    };
    const { url } = await keep(listen(receive, credentials));
    const { id } = await api("POST", "/webhooks", { url, events: ["group.create"] });
    const delivery = async () => (await api("GET", `/webhooks/${id}/deliveries`)).items[0];
    return { events, delivery };
  };
  const trusted = await addReceiver(known.issue(HERE));
  const refused = [
    await addReceiver(unknown.issue(HERE)),
    await addReceiver(known.issue(ELSEWHERE)),
  ];

  await api("POST", "/groups", { name: "Staff" });
  await expect.poll(trusted.delivery).toMatchObject({ state: "delivered" });
  expect(trusted.events).toMatchObject([{ type: "group.create", data: { detail: "Staff" } }]);
  for (const { delivery, events } of refused) {
    await expect.poll(delivery).toMatchObject({ last_error: expect.stringMatching(/certificate/) });
    expect(events).toEqual([]);
  }
});

test("an owner gives the tenant a mail server in the console, and tests it", async ({
  page,
  keep,
}) => {
  const mail = await keep(startMailServer());
  const { POSTERN_SMTP_URL, ...trust } = mail.settings;
  const { url } = await keep(startPostern({ settings: { ...WITH_PROVIDERS, ...trust } }));
  const server = new URL(POSTERN_SMTP_URL);
  await page.goto(`${url}/admin/mail`);
  await signIn(page, OWNER);
  await field(page, "URL").fill(`smtp://${server.host}${server.search}`);
  await field(page, "User name").fill(server.username);
  await field(page, "Password").fill(decodeURIComponent(server.password));
  await press(page, "Save");
  await inspect(page, "console-mail-refused", "Mail");
  // The password that was typed is kept.
  await field(page, "Sender").fill("Shop <id@shop.example>");
  await press(page, "Save");
  await press(page, "Send a test mail");
  await mail.take(OWNER, "Mail is working");
  await inspect(page, "console-mail-own", "Mail");
});
