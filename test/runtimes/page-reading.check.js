// Drives examples/page as someone who wants to find, read and keep their mail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import { unzipSync } from 'fflate';
import PostalMime from 'postal-mime';
import { CONTENTS } from '../../fixtures/contents.js';
import { attachment, concat, mail, mbox, multipart, textPart, zip } from '../support/build.js';
import { binary, msg, time, tnef, unicode } from '../support/outlook.js';
import { launchFirefox } from './firefox.js';
import { fixture, site, visit } from './page/visit.js';

const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true };
const JARGON = /7z-wasm|npm|delimiter|limits\.|maxPart|multipart|option/;

const letter = (fields, body = textPart('Hello.')) =>
  concat(
    Object.entries({ From: 'Desk <desk@example.com>', Date: '6 Jan 2026 09:30 +0000', ...fields }).map(
      ([name, value]) => `${name}: ${value}\r\n`,
    ),
    body,
  );
const titles = async (visitor) => (await visitor.rows()).map((row) => row.split(',')[0].trim());
const search = (visitor, text) => visitor.page.getByRole('searchbox').fill(text);

visit('what a search has found can be unfolded, and a mail leads to its attachments', async (visitor) => {
  await visitor.open('store.pst', fixture('unicode-permuted.pst'));
  await search(visitor, 'notes');
  await visitor.select(/^Notes/);
  assert.deepEqual(await titles(visitor), ['store.pst', 'Inbox', '2026', 'Notes', 'prose.txt']);
  await visitor.preview.getByRole('button', { name: 'prose.txt' }).click();
  await visitor.settle();
  assert.deepEqual(
    (await visitor.download(() => visitor.button('Download prose.txt').click())).bytes,
    Buffer.from(CONTENTS['prose.txt']),
  );

  await search(visitor, '2026');
  await visitor.select(/^2026/);
  assert.deepEqual((await titles(visitor)).slice(2, 4), ['2026', 'Notes']);
});

visit('a mail that was found stays in view when the search is emptied', async (visitor) => {
  await visitor.open(
    'long.mbox',
    mbox(Array.from({ length: 300 }, (_, index) => letter({ Subject: `Number ${index}x` }))),
  );
  await search(visitor, '217x');
  await visitor.select(/^Number 217x/);
  await search(visitor, '');
  const [row, tree] = [
    await visitor.page.getByRole('treeitem', { selected: true }).boundingBox(),
    await visitor.page.getByRole('tree').boundingBox(),
  ];
  assert.ok(row.y >= tree.y - 1 && row.y + row.height <= tree.y + tree.height + 1, JSON.stringify([row, tree]));
});

visit(
  'a search covers people, words in any order, the text, and accents however they are stored',
  async (visitor) => {
    const mails = [
      letter({ Subject: 'Quarterly sales report', From: 'Sales <figures@example.net>' }),
      letter(
        { Subject: 'Lunch', To: 'canteen@example.org' },
        textPart('<p>Soup and <b>dump</b>lings</p>', 'text/html'),
      ),
      letter({ Subject: 'Scans' }, multipart([attachment('März.txt'.normalize('NFD'), 'x')])),
    ];
    await visitor.open('three.mbox', mbox(mails));
    for (const [query, title] of [
      ['figures@example.net', 'Quarterly sales report'],
      ['report quarterly', 'Quarterly sales report'],
      ['canteen', 'Lunch'],
      ['dumplings', 'Lunch'],
      ['März', 'Scans'],
    ]) {
      await search(visitor, query);
      assert.equal((await titles(visitor))[1], title, query);
    }
    await search(visitor, 'lunch quarterly');
    assert.equal(await visitor.page.locator('#no-match').textContent(), 'Nothing was found.');
    await search(visitor, '');
    assert.deepEqual((await visitor.rows()).slice(2), [
      '  Lunch, Desk · 6 Jan 2026',
      '  Scans, Desk · 6 Jan 2026, has attachments',
    ]);
  },
  { locale: 'en-GB', timezoneId: 'UTC' },
);

visit('the keyboard alone reads a long HTML body to its end', async (visitor) => {
  const { page } = visitor;
  await visitor.open(
    'winmail.dat',
    tnef({ properties: [[0x1013, binary(`${'<p>A line.</p>'.repeat(200)}<p>The end.</p>`)]] }),
  );
  const end = visitor.frame.getByText('The end.');
  await end.waitFor();
  await page.keyboard.press('Enter');
  for (let tabs = 0; tabs < 5 && !(await page.evaluate(() => document.activeElement.matches('iframe'))); tabs++)
    await page.keyboard.press('Tab');
  await page.keyboard.press('End');
  const frame = await page.locator('iframe').boundingBox();
  const isInView = async () => (await end.boundingBox()).y < frame.y + frame.height;
  for (let tries = 0; tries < 100 && !(await isInView()); tries++) await pause(100);
  assert.ok(await isInView());
});

visit('a plain mail with an HTML footer shows both', async (visitor) => {
  await visitor.open('list.eml', mail([textPart('The message itself.'), textPart('<p>The footer.</p>', 'text/html')]));
  assert.match(await visitor.frame.locator('body').innerText(), /The message itself\.\s+The footer\./);
});

visit('a file whose first bytes are zeroed is called damaged', async (visitor) => {
  for (const name of ['outlook.msg', 'unicode-permuted.pst', 'stored.zip']) {
    const bytes = fixture(name);
    await visitor.open(name, bytes.fill(0, 0, name.endsWith('zip') ? bytes.length - 30 : 16));
    assert.match(await visitor.preview.innerText(), /is damaged, or is not the kind of file that its name says/, name);
  }
});

visit('a mail that is cut or encrypted says so in its own view, in plain words', async (visitor) => {
  await visitor.open('cut.eml', mail([textPart('Hello.'), attachment('a.txt', 'x'.repeat(500))]).subarray(0, -200));
  assert.match(await visitor.preview.innerText(), /This mail (is|may be) cut short.*ask the sender/is);
  await visitor.select('a.txt');
  assert.doesNotMatch(await visitor.preview.innerText(), JARGON);
  await visitor.open('secret.eml', fixture('encrypted.eml'));
  assert.match(await visitor.preview.innerText(), /This mail is encrypted\. Open it in the mail program/);
});

visit('"Download all" asks for the password of what is still locked', async (visitor) => {
  const { page } = visitor;
  const downloads = [];
  page.on('download', (download) => downloads.push(download.suggestedFilename()));
  await visitor.open('locked.zip', fixture('aes256.zip'));
  await visitor.button('Download all').click();
  assert.match(await page.getByRole('alert').innerText(), /Enter the password/);
  assert.equal(await page.locator(':focus').getAttribute('id'), 'password');
  assert.equal(await visitor.button('Download the other files').isVisible(), false);

  await visitor.open('both.eml', mail([attachment('a.txt', 'open'), attachment('locked.zip', fixture('aes256.zip'))]));
  await visitor.button('Download all').click();
  const { bytes } = await visitor.download(() => visitor.button('Download the other files').click());
  assert.deepEqual([Object.keys(unzipSync(bytes)), downloads], [['a.txt'], ['both-files.zip']]);
});

visit('a 7z and a member that is too large get plain words, and what to do', async (visitor) => {
  await visitor.open('solid.7z', fixture('solid.7z'));
  assert.match(await visitor.preview.innerText(), /cannot be opened by this page\. Download it, and open it with/);
  assert.doesNotMatch(await visitor.page.locator('main').innerText(), JARGON);

  const gzip = createGzip({ level: 1 });
  for (let mebibytes = 0; mebibytes < 530; mebibytes++) gzip.write(Buffer.alloc(1 << 20));
  const gzipped = Buffer.concat(await gzip.end().toArray());
  const large = {
    name: 'video.raw',
    content: '',
    packed: gzipped.subarray(10, -8),
    size: 530 << 20,
    crc: gzipped.readUInt32LE(gzipped.length - 8),
  };
  // The first member keeps the ratio of output to input low, so that it is the size which stops the page.
  await visitor.open('large.zip', zip([{ name: 'first.bin', content: Buffer.alloc(3 << 20, 1), method: 0 }, large]));
  assert.match(
    await visitor.page.getByRole('alert').innerText(),
    /video\.raw is too large for this page\. If you trust/,
  );
  assert.doesNotMatch(await visitor.page.locator('main').innerText(), JARGON);
});

visit(
  'on a phone, a list of 150 people is folded',
  async (visitor) => {
    const To = Array.from({ length: 150 }, (_, index) => `Member ${index} <member${index}@example.org>`).join(',\r\n ');
    await visitor.open('many.eml', letter({ Subject: 'News', To }));
    assert.ok((await visitor.preview.locator('pre').boundingBox()).y < 700);
    await visitor.preview.getByText('and 149 more').tap();
    assert.match(await visitor.preview.innerText(), /member149@example\.org/);
  },
  PHONE,
);

visit('an Outlook message is saved as .eml, and a store or a mailbox as folders of them', async (visitor) => {
  await visitor.open('outlook.msg', fixture('outlook.msg'));
  const one = await visitor.download(() => visitor.button('Save as .eml').click());
  assert.equal(one.name, 'outlook.eml');
  assert.match((await PostalMime.parse(one.bytes)).text, /all invoices are attached/);

  const saved = async (name, bytes) => {
    await visitor.open(name, bytes);
    return unzipSync((await visitor.download(() => visitor.button('Save as .eml files').click())).bytes);
  };
  const store = await saved('store.pst', fixture('unicode-permuted.pst'));
  assert.deepEqual(Object.keys(store), ['Inbox/2026/Notes.eml', 'Inbox/Invoices.eml']);
  assert.equal((await PostalMime.parse(store['Inbox/Invoices.eml'])).subject, 'Invoices');
  const mailbox = await saved(
    'a.mbox',
    mbox([{ Subject: 'Re: 1/2' }, { Subject: 'Re: 1/2' }, {}].map((fields) => letter(fields))),
  );
  assert.deepEqual(Object.keys(mailbox), ['Re_ 1_2.eml', 'Re_ 1_2 (2).eml', 'No subject.eml']);
});

visit(
  'an appointment and a contact are shown as such, and can be saved',
  async (visitor) => {
    const item = (kind, subject, ...more) =>
      msg({ properties: [[0x001a, unicode(kind)], [0x0037, unicode(subject)], ...more] });
    await visitor.open(
      'a.msg',
      item('IPM.Appointment', 'Review', [0x0060, time('2026-03-02T09:00:00Z')], [0x0061, time('2026-03-02T10:30:00Z')]),
    );
    assert.match(await visitor.preview.innerText(), /Appointment.*When\s+Monday,? 2 March 2026.*09:00\s?–\s?10:30/s);
    const calendar = await visitor.download(() => visitor.button('Save for a calendar').click());
    assert.equal(calendar.name, 'Review.ics');
    assert.match(`${calendar.bytes}`, /^DTSTART:20260302T090000Z/m);

    await visitor.open(
      'b.msg',
      item('IPM.Contact', 'Front desk', [0x3001, unicode('Front desk')], [0x3a08, unicode('+1 555 0100')]),
    );
    assert.match(await visitor.preview.innerText(), /Contact.*Name\s+Front desk.*Phone\s+\+1 555 0100/s);
    const card = await visitor.download(() => visitor.button('Save the contact').click());
    assert.equal(card.name, 'Front desk.vcf');
    assert.match(`${card.bytes}`, /^FN:Front desk/m);
  },
  { locale: 'en-GB', timezoneId: 'UTC' },
);

visit('once loaded, it works offline', async (visitor) => {
  // The browser asks for the tab's icon again whenever the title changes.
  const requests = [];
  visitor.page.on('request', (request) => /^http(?!.*icon\.svg$)/.test(request.url()) && requests.push(request.url()));
  await visitor.page.context().setOffline(true);
  await visitor.open();
  assert.match(await visitor.status(), /^6 files/);
  await visitor.open('store.pst', fixture('unicode-permuted.pst'));
  await visitor.select(/^Invoices/);
  assert.match(await visitor.preview.innerText(), /all invoices are attached/);
  assert.deepEqual(requests, []);
});

visit('leaving asks first, but only with a file open', async (visitor) => {
  const { page } = visitor;
  const asked = [];
  page.on('dialog', (dialog) => asked.push(dialog.type()) && dialog.accept());
  await page.getByRole('heading').first().click();
  await page.reload();
  assert.deepEqual(asked, []);
  await visitor.open();
  await page.reload();
  assert.deepEqual(asked, ['beforeunload']);
});

test('in Firefox, it opens a mail and saves a file', async (context) => {
  const firefox = await launchFirefox();
  context.after(() => firefox.close());
  const page = await firefox.newPage();
  await page.goto(site.url);
  await firefox.choose(
    page,
    '#picker',
    'a.eml',
    letter({ Subject: 'Scans' }, multipart([textPart('See the scan.'), attachment('b.pdf', CONTENTS['docs/b.pdf'])])),
  );
  assert.equal(
    await (await page.waitForSelector('#preview pre')).evaluate((body) => body.textContent),
    'See the scan.',
  );
  await page.waitForSelector('#working[hidden]');
  await page.click('.attachments button');
  const download = await page.waitForSelector('[aria-label="Download b.pdf"]');
  assert.deepEqual(await firefox.download(() => download.click()), { name: 'b.pdf', bytes: CONTENTS['docs/b.pdf'] });
});
