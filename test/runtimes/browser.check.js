import { deepEqual, equal, match, ok } from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { attachment, mailOf, multipart, textPart, zip } from '../support/build.js';
import { allCases, fixture, soundCases } from './cases.js';
import { launchChromium } from './chromium.js';
import { assertAsOnNode, BARE, run, scratchFolder, tool, WITH_PEERS } from './project.js';

const MOST_GZIPPED_BYTES = 100_000;
const SOUND = soundCases();

const browser = await launchChromium();
after(() => browser.close());

function withEsbuild(project, folder, ...flags) {
  const bundling = ['--bundle', '--platform=browser', '--splitting', '--format=esm', '--log-level=warning'];
  run(project, tool('esbuild'), 'browser.js', ...bundling, `--outdir=${folder}`, ...flags);
  copyFileSync(join(project, 'index.html'), join(folder, 'index.html'));
}

const BUNDLERS = {
  esbuild: (project, folder) => withEsbuild(project, folder, '--minify'),
  vite: (project, folder) => run(project, tool('vite'), 'build', '--outDir', folder, '--emptyOutDir'),
};

/** Opens the bundled app. `fetched` lists the gzipped size of all that the page asks for. */
async function openApp(context, bundle, project = BARE) {
  const folder = scratchFolder();
  bundle(project, folder);
  copyFileSync(join(project, 'survey.js'), join(folder, 'survey.js'));
  const fetched = [];
  const server = createServer(({ url }, response) => {
    const body = gzipSync(readFileSync(join(folder, url)));
    fetched.push(body.length);
    const type = url.endsWith('.html') ? 'text/html' : 'text/javascript';
    response.writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await browser.newPage();
  context.after(() => page.close().then(() => server.close()));
  await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
  return { page, fetched };
}

/** Runs `work` in the page, on the bytes as a `Uint8Array`. */
function inPage(page, work, bytes, argument) {
  const call = `(${work})(Uint8Array.fromBase64('${bytes.toString('base64')}'), ${JSON.stringify(argument)})`;
  return page.evaluate(call);
}

async function surveyAll(page, cases) {
  const work = async (bytes, each) => (await import('/survey.js')).survey(MimeExpander, bytes, each);
  const answers = [];
  for (const { bytes, ...each } of cases) answers.push(await inPage(page, work, bytes, each));
  return answers;
}

test('Chromium gives what Node gives', async (context) => {
  const { page } = await openApp(context, BUNDLERS.esbuild);
  const cases = allCases();
  assertAsOnNode(await surveyAll(page, cases), cases);
  deepEqual(await page.evaluate(() => [typeof Buffer, typeof process]), ['undefined', 'undefined']);
});

test('so it does after Vite', async (context) => {
  const { page } = await openApp(context, BUNDLERS.vite);
  assertAsOnNode(await surveyAll(page, SOUND), SOUND);
});

test('with the peers installed, OpenPGP opens and 7z is flagged', async (context) => {
  const { page } = await openApp(context, BUNDLERS.vite, WITH_PEERS);
  const cases = SOUND.filter(({ name }) => /\.(gpg|asc)$/.test(name));
  assertAsOnNode(await surveyAll(page, cases), cases, WITH_PEERS);
  const work = async (bytes) => (await Array.fromAsync(new MimeExpander().parts(bytes)))[0].error.toJSON();
  const { code, message } = await inPage(page, work, fixture('solid.7z'));
  equal(code, 'UNSUPPORTED');
  match(message, /needs Node/);
});

for (const [name, bundle] of Object.entries(BUNDLERS)) {
  test(`after ${name}, a plain mail with a PDF loads at most 100 KB`, async (context) => {
    const { page, fetched } = await openApp(context, bundle);
    const pdf = attachment('invoice.pdf', fixture('doc-object-streams.pdf'), 'application/pdf');
    const work = async (bytes) => {
      const { text, attachments } = await new MimeExpander().mail(new File([bytes], 'mail.eml'));
      return [text, attachments[0].type];
    };
    const mail = mailOf(multipart([textPart('Grüße', 'text/plain; charset=utf-8'), pdf]));
    deepEqual(await inPage(page, work, mail), ['Grüße', 'application/pdf']);
    const total = fetched.reduce((sum, size) => sum + size);
    context.diagnostic(`${total} bytes gzipped, in ${fetched.length} files`);
    ok(total <= MOST_GZIPPED_BYTES, `${total} bytes`);
  });
}

test('a File is read in place', async (context) => {
  const { page } = await openApp(context, BUNDLERS.esbuild);
  const members = [
    { name: 'a.txt', content: 'alpha' },
    { name: 'large', content: Buffer.alloc(8e6), method: 0 },
  ];
  async function work(bytes) {
    const file = new File([bytes], 'a.zip');
    let read = 0;
    file.arrayBuffer = file.stream = file.bytes = undefined;
    file.slice = (start, end) => {
      read += end - start;
      return Blob.prototype.slice.call(file, start, end);
    };
    for await (const part of new MimeExpander().parts(file)) return [part.text(), read];
  }
  const [text, read] = await inPage(page, work, zip(members));
  equal(text, 'alpha');
  ok(read > 0 && read < 2e6, `${read} bytes were read`);
});
