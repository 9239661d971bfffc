// `make pictures` takes the README's pictures from the demo.

import { OWNER } from "../support/admin.ts";
import { startDemo } from "../support/demo.ts";
import { expectHeading, test } from "../support/fixtures.ts";
import { signIn } from "../support/person.ts";

test("the README's pictures", async ({ page, keep }) => {
  const demo = await keep(startDemo());
  async function take(name: string, width: number): Promise<void> {
    await page.setViewportSize({ width, height: width > 1300 ? 1060 : 820 });
    await page.screenshot({ path: `../docs/images/${name}.png` });
  }

  const request =
    "client_id=wiki&response_type=code&scope=openid&redirect_uri=https://wiki.example.com/callback";
  await page.goto(`${demo.url}/oidc/authorize?${request}`);
  await expectHeading(page, "Sign in");
  await take("sign-in", 560);

  await page.goto(`${demo.url}/admin`);
  await signIn(page, OWNER, demo.password);
  await expectHeading(page, "Overview");
  await take("overview", 1360);

  await page.goto(`${demo.url}/admin/doctor?q=design.lead@example.com&application=payroll`);
  await expectHeading(page, "Sign-in doctor");
  await take("doctor", 1200);
});
