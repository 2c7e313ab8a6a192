import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, before, test } from 'node:test';
import { launchChromium } from '../chromium.js';
import { servePage, Visitor } from './driver.js';

export const fixture = (name) => readFileSync(new URL(`../../../fixtures/files/${name}`, import.meta.url));

export let browser;
export let site;
before(async () => {
  browser = await launchChromium();
  site = await servePage();
});
after(() => {
  site?.close();
  return browser?.close();
});

/** A test that drives the page in Chromium. */
export function visit(title, use, options) {
  test(title, async (context) => {
    const page = await browser.newPage(options);
    const errors = [];
    context.after(() => page.close());
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(site.url);
    await use(new Visitor(page), context);
    assert.deepEqual(errors, []);
  });
}
