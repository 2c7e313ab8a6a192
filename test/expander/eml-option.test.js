import { gzipSync } from 'node:zlib';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { attachment, files, mail, mbox, textPart, zip } from '../support/build.js';
import { fixture, partsOf } from '../support/walk.js';

const inner = mail([textPart('inner')], 'inner');
const outer = mail([textPart('outer'), attachment('forwarded.eml', inner, 'message/rfc822')]);
const rows = async (input, info) => (await partsOf(input, { eml: true }, info)).map(({ path, type }) => [path, type]);

test('a MIME mail keeps its bytes, and what it forwards stays inside', async () => {
  const parts = await partsOf(gzipSync(outer), { eml: true });
  expect(parts.map(({ body, type }) => [body, type])).toEqual([[outer, 'message/rfc822']]);
});

test('each outermost mail has a name that ends in .eml, and other files arrive as ever', async () => {
  expect(
    await rows(zip(files({ 'a.EML': outer, 'Notes v1.2': outer, 'c.txt': 'c', 'd.mbox': mbox([inner]) }))),
  ).toEqual([
    ['a.eml', 'message/rfc822'],
    ['Notes v1.2.eml', 'message/rfc822'],
    ['c.txt', 'text/plain'],
    ['d.mbox/part-4-1.eml', 'message/rfc822'],
  ]);
  expect(await rows(fixture('apple.emlx'), { filename: '17.emlx' })).toEqual([['17.eml', 'message/rfc822']]);
});

test('inside mail(), it applies to the mails that are attached', async () => {
  const { text, attachments } = await new MimeExpander({ eml: true }).mail(outer);
  expect([text, attachments.map(({ filename, body }) => [filename, body])]).toEqual([
    'outer',
    [['forwarded.eml', inner]],
  ]);
});
