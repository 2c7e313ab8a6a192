// npm run build && node test/runtimes/page/screenshot.js    retakes the picture in the README.
import { fileURLToPath } from 'node:url';
import { launchChromium } from '../chromium.js';
import { servePage, Visitor } from './driver.js';

const browser = await launchChromium();
const site = await servePage();
try {
  const page = await browser.newPage({ viewport: { width: 1040, height: 740 }, locale: 'en-GB', timezoneId: 'UTC' });
  const visitor = new Visitor(page);
  await page.goto(site.url);
  await visitor.open();
  await visitor.frame.getByRole('img').waitFor();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: fileURLToPath(new URL('../../../examples/page/screenshot.png', import.meta.url)) });
} finally {
  site.close();
  await browser.close();
}
