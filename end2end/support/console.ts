// Steps that admins take in the console.

import type { Locator, Page } from "@playwright/test";
import { press } from "./fixtures.ts";

export function field(page: Page, label: string): Locator {
  return page.getByLabel(label, { exact: true });
}

/** A value that the page offers for copying. */
export function shown(page: Page, label: string): Promise<string> {
  return page.locator(`:is(th, dt):text-is("${label}") + * code`).first().innerText();
}

export async function section(page: Page, name: string): Promise<void> {
  const menu = page.getByRole("navigation", { name: "Console" });
  await menu.getByRole("link", { name, exact: true }).click();
}

export async function tab(page: Page, name: string): Promise<void> {
  await page.getByRole("main").getByRole("navigation").getByRole("link", { name }).click();
}

export async function confirm(page: Page, action: string): Promise<void> {
  await press(page, action);
  await press(page, `Yes, ${action.toLowerCase()}`);
}

export async function openMenu(page: Page): Promise<void> {
  await page.locator("summary", { hasText: "Your menu" }).click();
}
