// Playwright needs a Firefox of its own making, so the stock one is driven by Puppeteer.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import puppeteer from 'puppeteer-core';
import { findProgram } from './programs.js';

const MOST_DOWNLOAD_MILLISECONDS = 30_000;

export async function launchFirefox() {
  const folder = mkdtempSync(join(tmpdir(), 'firefox-'));
  const downloads = join(folder, 'downloads');
  mkdirSync(downloads);
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: findProgram('firefox-esr', 'FIREFOX'),
    extraPrefsFirefox: {
      'browser.download.folderList': 2,
      'browser.download.dir': downloads,
      'browser.download.alwaysOpenPanel': false,
      // Else a PDF that is saved also opens in a tab.
      'pdfjs.disabled': true,
    },
  });

  return {
    /** A Puppeteer page, which has `goto`, `evaluate` and `close` as Playwright's has. */
    newPage: () => browser.newPage(),

    /** Gives a file to the `<input type="file">` that the selector finds. */
    async choose(page, selector, name, bytes) {
      const path = join(mkdtempSync(join(folder, 'chosen-')), name);
      writeFileSync(path, bytes);
      await (await page.waitForSelector(selector)).uploadFile(path);
    },

    /** The file, which must not be empty, that the browser saves after `start`. */
    async download(start) {
      await start();
      for (const end = Date.now() + MOST_DOWNLOAD_MILLISECONDS; Date.now() < end; await pause(50)) {
        // Until it is whole, an empty file holds its name and the bytes lie in a `.part` beside it.
        const [name, other] = readdirSync(downloads);
        if (!name || other || name.endsWith('.part')) continue;
        const path = join(downloads, name);
        if (!statSync(path, { throwIfNoEntry: false })?.size) continue;
        const bytes = readFileSync(path);
        rmSync(path);
        return { name, bytes };
      }
      throw new Error('Firefox saved no file');
    },

    async close() {
      await browser.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
