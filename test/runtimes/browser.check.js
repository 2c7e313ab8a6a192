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
import { launchFirefox } from './firefox.js';
import { inPage, surveyInPage } from './in-page.js';
import { assertAsOnNode, BARE, run, scratchFolder, tool, WITH_PEERS } from './project.js';
import { withWebpack } from './webpack.js';

const MOST_GZIPPED_BYTES = 100_000;
const SOUND = soundCases();
const ALL = allCases();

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
  async webpack(project, folder) {
    await withWebpack(project, './browser.js', 'web', folder, 'browser.js');
    copyFileSync(join(project, 'index.html'), join(folder, 'index.html'));
  },
};

/** Opens the bundled app. `fetched` lists the gzipped size of all that the page asks for. */
async function openApp(context, bundle, project = BARE, opener = browser) {
  const folder = scratchFolder();
  await bundle(project, folder);
  copyFileSync(join(project, 'survey.js'), join(folder, 'survey.js'));
  const fetched = [];
  const server = createServer(({ url }, response) => {
    const body = gzipSync(readFileSync(join(folder, url)));
    fetched.push(body.length);
    const type = url.endsWith('.html') ? 'text/html' : 'text/javascript';
    response.writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await opener.newPage();
  context.after(() => page.close().then(() => server.close()));
  await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
  return { page, fetched };
}

test('Chromium gives what Node gives', async (context) => {
  const { page } = await openApp(context, BUNDLERS.esbuild);
  assertAsOnNode(await surveyInPage(page, ALL), ALL);
  deepEqual(await page.evaluate(() => [typeof Buffer, typeof process]), ['undefined', 'undefined']);
});

test('so does Firefox, which can also be handed a file and save one', async (context) => {
  const firefox = await launchFirefox();
  try {
    const { page } = await openApp(context, BUNDLERS.esbuild, BARE, firefox);
    assertAsOnNode(await surveyInPage(page, ALL), ALL);

    await page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<input type="file">'));
    await firefox.choose(page, 'input', 'a.zip', zip([{ name: 'a.txt', content: 'alpha' }]));
    const save = () =>
      new MimeExpander().walk(document.querySelector('input').files[0], ({ filename, body }) => {
        const link = { download: filename, href: URL.createObjectURL(new Blob([body])) };
        Object.assign(document.createElement('a'), link).click();
      });
    deepEqual(await firefox.download(() => page.evaluate(save)), { name: 'a.txt', bytes: Buffer.from('alpha') });
  } finally {
    context.after(firefox.close);
  }
});

for (const name of ['vite', 'webpack']) {
  test(`after ${name}, Chromium gives what Node gives`, async (context) => {
    const { page } = await openApp(context, BUNDLERS[name]);
    assertAsOnNode(await surveyInPage(page, SOUND), SOUND);
  });

  test(`after ${name} with the peers installed, OpenPGP opens and 7z is flagged`, async (context) => {
    const { page } = await openApp(context, BUNDLERS[name], WITH_PEERS);
    const cases = SOUND.filter(({ name }) => /\.(gpg|asc)$/.test(name));
    assertAsOnNode(await surveyInPage(page, cases), cases, WITH_PEERS);
    const work = async (bytes) => (await Array.fromAsync(new MimeExpander().parts(bytes)))[0].error.toJSON();
    const { code, message } = await inPage(page, work, fixture('solid.7z'));
    equal(code, 'UNSUPPORTED');
    match(message, /needs Node/);
  });
}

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
