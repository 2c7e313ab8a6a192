// Drives examples/page in Chromium.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { unzipSync } from 'fflate';
import { CONTENTS } from '../../fixtures/contents.js';
import { attachment, mail, tar, zip } from '../support/build.js';
import { hostileMail, startWitness } from './page/hostile.js';
import { browser, fixture, site, visit } from './page/visit.js';

const numbered = (count) =>
  Array.from({ length: count }, (_, index) => ({ name: `${index}.txt`, content: `n${index}` }));

visit('a dropped mail shows its tree, and its files download', async (visitor) => {
  const { page } = visitor;
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], 'nested.eml'));
      return transfer;
    },
    [...fixture('nested.eml')],
  );
  await page.dispatchEvent('.drop-zone', 'drop', { dataTransfer });
  await visitor.settle();
  const rows = await visitor.rows();
  assert.deepEqual(
    rows.map((row) => row.split(',')[0]),
    [
      'Invoices for März',
      '  part-1.txt',
      '  invoices.zip',
      '    docs',
      '      b.pdf',
      '    archive.tgz',
      '      archive.tar',
      '        a.txt',
      '  report.xml.gz',
      '    report.xml',
    ],
  );
  assert.equal(rows[4].trim(), 'b.pdf, PDF document · 254 bytes');
  assert.match(await visitor.preview.innerText(), /Billing <billing@example.com>.*all invoices are attached/s);

  await visitor.select('b.pdf');
  const one = await visitor.download(() => visitor.button('Download b.pdf').click());
  assert.deepEqual(one, { name: 'b.pdf', bytes: CONTENTS['docs/b.pdf'] });
  const all = await visitor.download(() => visitor.button('Download all').click());
  assert.equal(all.name, 'nested-files.zip');
  assert.deepEqual(
    Object.entries(unzipSync(all.bytes)).map(([path, bytes]) => [path, Buffer.from(bytes)]),
    [
      ['part-1.txt', Buffer.from('From today, all invoices are attached.\r\n')],
      ['invoices.zip/docs/b.pdf', CONTENTS['docs/b.pdf']],
      ['invoices.zip/archive.tar/a.txt', CONTENTS['a.txt']],
      ['report.xml', CONTENTS['report.xml']],
    ],
  );
});

visit('a mail shows its inline picture, and an attached picture and mail open', async (visitor) => {
  const widthOf = (image) => image.evaluate((element) => element.decode().then(() => element.naturalWidth));
  await visitor.open();
  assert.equal(await widthOf(visitor.frame.getByAltText('Hills under a morning sun')), 1120);
  await visitor.select('part-1.html');
  assert.equal(await widthOf(visitor.frame.getByAltText('Hills under a morning sun')), 1120);
  await visitor.select('sunset.png');
  assert.equal(await widthOf(visitor.preview.getByAltText('sunset.png')), 1120);
  await visitor.select('Your booking is confirmed');
  assert.match(await visitor.preview.innerText(), /hut@example.org.*Twelve beds/s);
});

visit("Outlook's files and mailboxes can be read", async (visitor) => {
  for (const [name, row, text] of [
    ['winmail.dat', 'winmail.dat', /hello world/],
    ['outlook.msg', 'outlook.msg', /all invoices are attached/],
    ['unicode-permuted.pst', /^Invoices/, /all invoices are attached/],
  ]) {
    await visitor.open(name, fixture(name));
    await visitor.select(row);
    assert.match(await visitor.preview.innerText(), text);
  }
});

visit('a wrong password is called wrong, and the right one opens the file', async (visitor) => {
  await visitor.open('locked.eml', mail([attachment('locked.zip', fixture('aes256.zip'))]));
  assert.equal((await visitor.rows()).at(-1).trim(), 'a.txt, Text, Locked');
  assert.equal(await visitor.page.getByRole('alert').innerText(), 'a.txt needs a password.');
  await visitor.unlock('guess');
  assert.match(await visitor.page.getByRole('alert').innerText(), /password is wrong/);
  await visitor.unlock('secret');
  assert.equal(await visitor.activeRow(), 'a.txt, Text · 700 bytes');
  assert.equal(await visitor.page.getByLabel('Password').isVisible(), false);
  assert.equal(await visitor.preview.locator('pre').textContent(), `${CONTENTS['a.txt']}`);
  const { bytes } = await visitor.download(() => visitor.button('Download all').click());
  assert.deepEqual(Buffer.from(unzipSync(bytes)['locked.zip/a.txt']), CONTENTS['a.txt']);
});

visit('what cannot be opened says why, and asks for no password', async (visitor) => {
  const files = [
    attachment('bad.zip', zip([{ name: 'bad.txt', content: 'text', crc: 1 }])),
    attachment('cut.tar', tar([{ name: 'cut.txt', content: 'x'.repeat(900) }]).subarray(0, 700)),
    attachment('solid.7z', fixture('solid.7z')),
    attachment('secret.eml', fixture('encrypted.eml')),
  ];
  await visitor.open('faults.eml', mail(files));
  const flags = /bad.txt, [^\n]*Damaged.*cut.txt, [^\n]*Cut short.*7z, [^\n]*Not opened.*p7m, [^\n]*Encrypted$/s;
  assert.match((await visitor.rows()).join('\n'), flags);
  assert.equal(await visitor.page.getByLabel('Password').isVisible(), false);
  await visitor.select('bad.txt');
  assert.equal((await visitor.download(() => visitor.button('Download bad.txt').click())).name, 'bad.txt.damaged');

  await visitor.open('empty.zip', zip([]));
  assert.match(await visitor.preview.innerText(), /Zip archive.*holds no files/s);

  let deep = Buffer.from('core');
  for (let level = 0; level < 70; level++) deep = zip([{ name: 'a.zip', content: deep }]);
  await visitor.open('deep.zip', deep);
  assert.match(await visitor.page.getByRole('alert').innerText(), /more than this page can safely unpack/);
  assert.match(await visitor.status(), /not complete/);
});

visit('a long reading shows its progress, and can be cancelled', async (visitor, context) => {
  const { page } = visitor;
  const folder = mkdtempSync(join(tmpdir(), 'page-'));
  context.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'many.tar'), tar(numbered(40_000)));
  // The page itself presses the button, so that the test does not race the reading.
  const cancelled = page.evaluate(() => {
    const bar = document.querySelector('progress');
    return new Promise((resolve) => {
      new MutationObserver(() => {
        if (!(bar.value > 0 && document.querySelectorAll('[role=treeitem]').length > 1)) return;
        resolve({ share: bar.value, isShown: bar.checkVisibility() });
        document.getElementById('cancel').click();
      }).observe(bar, { attributes: true });
    });
  });
  await page.locator('#picker').setInputFiles(join(folder, 'many.tar'));
  const { share, isShown } = await cancelled;
  await visitor.settle();
  assert.ok(isShown && share < 1, `${share}`);
  const [, count] = /^Stopped early.*: ([\d,]+) file/.exec(await visitor.status());
  assert.ok(Number(count.replace(',', '')) < 40_000, count);
  await Promise.all(page.workers().map((worker) => new Promise((resolve) => worker.once('close', resolve))));
  await visitor.open('nested.eml', fixture('nested.eml'));
  assert.match(await visitor.status(), /^4 files/);
});

visit('thousands of files can be scrolled and searched', async (visitor) => {
  await visitor.open('many.zip', zip(numbered(5000)));
  assert.match(await visitor.status(), /^5,000 files/);
  await visitor.page.keyboard.press('End');
  await visitor.settle();
  assert.equal(await visitor.preview.locator('pre').textContent(), 'n4999');
  assert.ok((await visitor.rows()).length < 60);
  await visitor.page.getByRole('searchbox').fill('2718');
  assert.deepEqual((await visitor.rows()).slice(1), ['  2718.txt, Text · 5 bytes']);
});

visit('the keyboard alone picks a file, moves through the tree and downloads', async (visitor) => {
  const { page } = visitor;
  const choosing = page.waitForEvent('filechooser');
  await visitor.button('Choose a file').waitFor();
  await page.keyboard.press('Tab');
  assert.equal(await page.locator(':focus').textContent(), 'Choose a file');
  await page.keyboard.press('Enter');
  await (await choosing).setFiles({ name: 'nested.eml', mimeType: 'message/rfc822', buffer: fixture('nested.eml') });
  await visitor.settle();
  for (const [keys, row] of [
    ['ArrowDown ArrowDown', 'invoices.zip'],
    ['ArrowLeft ArrowDown', 'report.xml.gz'],
    ['ArrowLeft ArrowLeft', 'Invoices for März'],
    ['End ArrowUp ArrowRight ArrowRight ArrowRight', 'b.pdf'],
  ]) {
    for (const key of keys.split(' ')) await page.keyboard.press(key);
    assert.equal((await visitor.activeRow()).split(',')[0], row);
  }
  await page.keyboard.press('Enter');
  await page.keyboard.press('Tab');
  assert.deepEqual((await visitor.download(() => page.keyboard.press('Enter'))).bytes, CONTENTS['docs/b.pdf']);
});

visit(
  "at a phone's width nothing sticks out, and a tap shows the file",
  async (visitor) => {
    const { page } = visitor;
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    assert.equal(await width(), 320);
    await visitor.open();
    assert.equal(await width(), 320);
    await visitor.open(`${'long'.repeat(40)}.zip`, zip([...numbered(20), { name: 'wide'.repeat(50), content: 'x' }]));
    await page.keyboard.press('End');
    await page.getByRole('treeitem', { name: 'widewide' }).tap();
    await visitor.settle();
    assert.equal(await width(), 320);
    const { x, y, width: across, height } = await visitor.button('Download wide').boundingBox();
    assert.ok(x + across <= 320 && y >= 0 && y + height <= 640);
  },
  { viewport: { width: 320, height: 640 }, hasTouch: true },
);

visit('a hostile mail runs no script and reaches no server', async (visitor, context) => {
  const { page, frame, preview } = visitor;
  const witness = await startWitness();
  context.after(witness.close);
  const { name, bytes, subject } = hostileMail(witness.url);
  const logged = [];
  page.on('console', (message) => logged.push(message.text()));
  await page.evaluate(() => {
    const create = URL.createObjectURL;
    window.blobTypes = new Set();
    URL.createObjectURL = (blob) => window.blobTypes.add(blob.type) && create(blob);
  });

  await visitor.open(name, bytes);
  assert.equal(await preview.getByRole('heading').textContent(), subject);
  assert.equal(await page.locator('iframe').getAttribute('sandbox'), '');
  await frame.getByText('Dear reader').waitFor();
  // A look-up of a name would not reach the server, so what could cause one must be gone.
  assert.equal(await frame.locator('link, iframe, [href], [action], [http-equiv=refresh]').count(), 0);
  for (const text of ['a link', 'a script link', 'Send']) await frame.getByText(text, { exact: true }).click();
  await preview.getByText('All headers').click();
  assert.match(await preview.innerText(), /1 picture from the internet.*x-note\s+<img src/s);
  assert.equal(await frame.getByText('Dear reader').count(), 1);
  await visitor.select(/\.txt/);
  assert.match(await preview.locator('pre').textContent(), /^<img src/);
  await visitor.select('drawing.svg');
  assert.equal(await preview.locator('canvas').count(), 1);
  await visitor.download(() => visitor.button('Download drawing.svg').click());
  await visitor.select('page.html');
  await frame.getByText('Dear reader').waitFor();
  await visitor.download(() => visitor.button('Download page.html').click());
  await pause(500);

  assert.deepEqual(witness.seen, { connections: 0, paths: new Set() });
  assert.deepEqual(
    logged.filter((text) => /^script ?ran$/.test(text)),
    [],
  );
  assert.deepEqual(await page.evaluate(() => [...window.blobTypes]), ['application/octet-stream']);
});

visit('the page and its worker are forbidden to send', async (visitor, context) => {
  const { page } = visitor;
  const witness = await startWitness();
  context.after(witness.close);
  const send = (url) =>
    fetch(url, { mode: 'no-cors' }).then(
      () => 'sent',
      () => 'refused',
    );
  await page.evaluate(() => {
    Worker.prototype.terminate = () => {};
  });
  await visitor.open();
  for (const sender of [page, page.workers()[0]]) assert.equal(await sender.evaluate(send, witness.url), 'refused');
  assert.equal(witness.seen.connections, 0);
});

test('the same HTML, unguarded, does run and does reach the server', async (context) => {
  const witness = await startWitness();
  const page = await browser.newPage();
  context.after(() => page.close().then(witness.close));
  const logged = [];
  page.on('console', (message) => logged.push(message.text()));
  await page.goto(`${site.url}missing`);
  await page.setContent(hostileMail(witness.url).html, { waitUntil: 'commit' });
  const missing = () =>
    ['/script', '/picture', '/css', '/frame', '/refresh'].filter((path) => !witness.seen.paths.has(path));
  for (let tries = 0; tries < 200 && missing().length > 0; tries++) await pause(50);
  assert.deepEqual(missing(), []);
  assert.ok(logged.includes('script ran'));
});
