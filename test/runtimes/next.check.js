// A production build of Next.js with a Node route, an edge route and a page, and no setting.
import { doesNotMatch } from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after, before, describe, test } from 'node:test';
import { CATALOG } from '../../fixtures/catalog.js';
import { peerCases, soundCases } from './cases.js';
import { launchChromium } from './chromium.js';
import { surveyInPage } from './in-page.js';
import { assertAsOnNode, BARE, ENVIRONMENT, run, tool, WITH_PEERS } from './project.js';

async function serve(site) {
  const args = ['start', '--hostname', '127.0.0.1', '--port', '0'];
  const server = spawn(tool('next'), args, { cwd: site, env: ENVIRONMENT, stdio: ['ignore', 'pipe', 'inherit'] });
  let url;
  for await (const line of createInterface(server.stdout)) {
    url ??= /http:\/\/127\S+/.exec(line)?.[0];
    if (line.includes('Ready')) return { url, stop: () => server.kill('SIGKILL') };
  }
  throw new Error('Next.js did not start');
}

async function surveyAt(route, cases) {
  const answers = [];
  for (const { bytes, ...each } of cases) {
    const query = new URLSearchParams({ case: JSON.stringify(each) });
    // The server would close a kept connection while this process waits for Node's answers.
    const request = { method: 'POST', body: bytes, headers: { connection: 'close' } };
    answers.push(await (await fetch(`${route}?${query}`, request)).text());
  }
  return answers;
}

for (const [title, project, cases] of [
  ['without the peers', BARE, soundCases()],
  ['with the peers', WITH_PEERS, peerCases()],
]) {
  describe(`Next.js ${title}`, () => {
    const onWeb = project === BARE ? cases : cases.filter(({ name }) => !CATALOG[name]?.usesPeer);
    let log;
    let server;
    before(async () => {
      const site = join(project, 'site');
      symlinkSync(join(import.meta.dirname, 'node_modules'), join(site, 'node_modules'));
      log = run(site, 'sh', '-c', '"$0" build 2>&1', tool('next'));
      server = await serve(site);
    });
    after(() => server?.stop());

    test('builds with no warning', () =>
      doesNotMatch(log, /with warnings|can't resolve|critical dependency|Edge Runtime$/m));

    test('a Node route gives what Node gives', async () =>
      assertAsOnNode(await surveyAt(`${server.url}/node`, cases), cases, project));

    // `openpgp` itself fails to load in the edge runtime's sandbox, so its messages are flagged there.
    test('so does an edge route', async () => assertAsOnNode(await surveyAt(`${server.url}/edge`, onWeb), onWeb, BARE));

    test('so does a page', async (context) => {
      const browser = await launchChromium();
      context.after(() => browser.close());
      const page = await browser.newPage();
      await page.goto(server.url);
      await page.waitForFunction(() => globalThis.survey);
      assertAsOnNode(await surveyInPage(page, onWeb), onWeb, project);
    });
  });
}
