import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { attachment, files, mail, zip } from '../support/build.js';
import { ublWith } from '../support/documents.js';
import { attaching, flateStream, pdfOf, skeleton, stream } from '../support/pdf.js';
import { seeded } from '../support/random.js';
import { DOCUMENTS } from '../support/searching.js';
import {
  bytesOf,
  chunked,
  expected,
  filesIn,
  fixturePath,
  listing,
  partsOf,
  runNode,
  temporaryFolder,
} from '../support/walk.js';

const ZIP = zip(files({ 'a.txt': 'alpha' }));
const XML = ublWith({ 'hours.zip': ZIP });
const PDF = pdfOf(attaching({ 'invoice.xml': flateStream(XML) }));
const PLAIN = pdfOf(skeleton());
const MAIL = mail([attachment('a.pdf', PDF), attachment('plain.pdf', PLAIN)]);
const LEAVES = {
  'a.pdf': PDF,
  'a.pdf/invoice.xml': XML,
  'a.pdf/invoice.xml/hours.zip/a.txt': 'alpha',
  'plain.pdf': PLAIN,
};
const pathsOf = async (options) => (await partsOf(MAIL, { ...DOCUMENTS, ...options })).map(({ path }) => path);

test('a document arrives as it does without the option, and its files follow', async () => {
  const facts = ({ id, path, type, body, error }) => [id, path, type, body, error];
  const parts = await partsOf(MAIL, DOCUMENTS);
  expect([parts[0], parts[3]].map(facts)).toEqual((await partsOf(MAIL)).map(facts));
  expect(parts.map(({ id, isOpened, depth, parent }) => [id, isOpened, depth, parent.id])).toEqual([
    ['1', true, 1, '0'],
    ['1.1', true, 2, '1'],
    ['1.1.1.1', false, 4, '1.1.1'],
    ['2', false, 1, '0'],
  ]);
  expect(parts[2].message).toBe(parts[0].message);
});

test('streams give the same, from one-byte chunks', async () => {
  const rows = [];
  for await (const part of new MimeExpander(DOCUMENTS).streams(chunked(MAIL, 1)))
    rows.push([part.path, (await bytesOf(part.stream)).toString('latin1')]);
  expect(rows).toEqual(expected(LEAVES));
});

test.each(['unread', 'destroyed'])('the files of a large document follow when its stream is %s', async (fate) => {
  const large = pdfOf({ ...attaching({ 'a.txt': stream('alpha') }), 5: stream(seeded('large').bytes(900_000)) });
  const texts = [];
  for await (const part of new MimeExpander(DOCUMENTS).streams(chunked(mail([attachment('a.pdf', large)]), 4099))) {
    if (!part.isOpened) texts.push(String(await bytesOf(part.stream)));
    else if (fate === 'destroyed') for await (const _ of part.stream) break;
  }
  expect(texts).toEqual(['alpha']);
});

test.each([
  [{ depth: 1 }, ['a.pdf', 'plain.pdf']],
  [{ depth: 2 }, ['a.pdf', 'a.pdf/invoice.xml', 'plain.pdf']],
  [{ depth: 3 }, ['a.pdf', 'a.pdf/invoice.xml', 'a.pdf/invoice.xml/hours.zip', 'plain.pdf']],
  [{ expects: ['application/pdf'] }, ['a.pdf', 'plain.pdf']],
  [{ expects: ['application/xml'] }, ['a.pdf', 'a.pdf/invoice.xml', 'plain.pdf']],
])('%j keeps a document from being searched', async (options, paths) => {
  expect(await pathsOf(options)).toEqual(paths);
});

test("a document's bytes count once", async () => {
  const total = PDF.length + XML.length + ZIP.length + 'alpha'.length + PLAIN.length;
  const within = (input, maxTotalBytes) => listing(input, { ...DOCUMENTS, limits: { maxTotalBytes } });
  for (const input of [() => MAIL, () => chunked(MAIL, 61)]) {
    expect(await within(input(), total)).toEqual(expected(LEAVES));
    await expect(within(input(), total - 1)).rejects.toMatchObject({ code: 'LIMIT' });
  }
});

test('a document with nothing in it costs no level of nesting', async () => {
  const input = zip(files({ 'plain.pdf': PLAIN }));
  expect(await listing(input, { ...DOCUMENTS, limits: { maxNesting: 1 } })).toEqual(expected({ 'plain.pdf': PLAIN }));
  const full = listing(zip(files({ 'a.pdf': pdfOf(attaching({ a: stream('x') })) })), {
    ...DOCUMENTS,
    limits: { maxNesting: 1 },
  });
  await expect(full).rejects.toMatchObject({ code: 'LIMIT' });
});

test('strict rejects at a document that cannot be searched', async () => {
  const input = mail([attachment('cut.pdf', PDF.subarray(0, 99))]);
  expect(await listing(input, { strict: true })).toHaveLength(1);
  await expect(listing(input, { ...DOCUMENTS, strict: true })).rejects.toMatchObject({
    code: 'TRUNCATED',
    path: 'cut.pdf',
  });
});

test('a document that fails the check of its container is flagged once, and still searched', async () => {
  const input = zip([{ name: 'a.xml', content: XML, crc: 1 }]);
  expect(await listing(input, DOCUMENTS)).toEqual([
    ['a.xml', XML, 'DAMAGED'],
    ['a.xml/hours.zip/a.txt', 'alpha'],
  ]);
});

test('extract puts the files beside their document', async () => {
  const folder = temporaryFolder();
  await new MimeExpander(DOCUMENTS).extract(MAIL, folder);
  expect(Object.keys(filesIn(folder)).sort()).toEqual([
    'a.pdf',
    'a.pdf.contents/invoice.xml',
    'a.pdf.contents/invoice.xml.contents/hours.zip/a.txt',
    'plain.pdf',
  ]);
});

test('the readers load only under the option, and print nothing', () => {
  const hooks = join(temporaryFolder(), 'hooks.mjs');
  writeFileSync(
    hooks,
    `import { writeSync } from 'node:fs';
    export async function load(url, context, next) {
      const loaded = await next(url, context);
      const found = /function\\* (?:expand|search)(Pdf|Invoice|Calendar|Section)\\(/.exec(loaded.source);
      if (found) writeSync(1, found[1] + ' ');
      return loaded;
    }`,
  );
  const paths = ['doc-aes-256.pdf', 'doc-ubl.xml', 'doc-event.ics', 'doc-desktop.one'].map(fixturePath);
  const walking = (documents) =>
    runNode([
      '--no-deprecation',
      '--input-type=module',
      '-e',
      `(await import('node:module')).register(${JSON.stringify(pathToFileURL(hooks))});
      const { MimeExpander, Source } = await import('mime-expander');
      for (const path of ${JSON.stringify(paths)}) await new MimeExpander({ documents: ${documents} }).walk(Source.file(path));`,
    ]);
  expect(walking(false)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(walking(true)).toEqual({ status: 0, stdout: 'Pdf Invoice Calendar Section ', stderr: '' });
});
