// The web build, run on Node without Node's help. `.ci/web` runs it on the real runtimes.
import { isUtf8 } from 'node:buffer';
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import * as onNode from 'mime-expander';
import { expect, test, vi } from 'vitest';
import { CATALOG } from '../fixtures/catalog.js';
import { ENVELOPES, KEY } from './fuzz/encrypted.js';
import { survey } from './runtimes/app/survey.js';
import { soundCases } from './runtimes/cases.js';
import { entity, latin1, mailOf } from './support/build.js';
import { collect, expected, fixture, rowsOf } from './support/walk.js';

const hidden = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
const web = await import('../dist/web/index.js');
hidden.mockRestore();

const bodyOf = async ({ MimeExpander }, bytes, info) => (await new MimeExpander().createMedia(bytes, info)).body;
const holds = (...args) => fc.assert(fc.asyncProperty(...args), { seed: 1, numRuns: 300 });
const EDGES = [0, 0x2d, 0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5];
const someBytes = (maxLength) => fc.array(fc.constantFrom(...EDGES), { maxLength }).map((list) => Buffer.from(list));

test('it has the exports of the Node build', () => {
  expect(Object.keys(web).sort()).toEqual(Object.keys(onNode).sort());
});

test('it imports nothing but itself and the peer that it can run', () => {
  const code = readdirSync('dist/web')
    .filter((name) => name.endsWith('.js'))
    .map((name) => readFileSync(`dist/web/${name}`, 'utf8'));
  const targets = [...code.join('\n').matchAll(/(?:\bfrom|\bimport\(?)["`]([\w@#:./-]+)["`]/g)].map(
    ([, target]) => target,
  );
  expect(targets.filter((target) => !target.startsWith('./'))).toEqual(['#openpgp', 'openpgp']);
});

test('it comes with the licences of the libraries in it', () => {
  const text = readFileSync('dist/web/LICENSES', 'utf8');
  for (const name of ['pako', 'iconv-lite', '@noble/hashes']) expect(text).toMatch(new RegExp(`^${name} \\d`, 'm'));
});

test.each(soundCases().filter(({ name }) => name in CATALOG))(
  'the leaves of $name',
  async ({ name, bytes, options }) => {
    const parts = await collect(new web.MimeExpander(options).parts(bytes, { filename: name }));
    if (CATALOG[name].usesPeer) expect(parts.map(({ error }) => error?.code)).toContain('UNSUPPORTED');
    else expect(rowsOf(parts)).toEqual(expected(CATALOG[name].leaves));
  },
);

test('untidy base64 is decoded as on Node', () =>
  holds(fc.string({ unit: fc.constantFrom(...'AQz9+/-_= \r\n!\xe9'), maxLength: 40 }), async (text) => {
    const bytes = mailOf(entity(['Content-Transfer-Encoding: base64'], latin1(text)));
    const each = { ways: ['walk'] };
    expect(await survey(web.MimeExpander, bytes, each)).toBe(await survey(onNode.MimeExpander, bytes, each));
  }));

test('UTF-8 is told from other bytes as on Node', () =>
  holds(someBytes(4), async (bytes) => {
    const input = Buffer.concat([Buffer.from('é, and then '), bytes]);
    const part = await new web.MimeExpander().createMedia(input, { contentType: 'text/plain; charset=windows-1252' });
    expect(part.text().startsWith('é')).toBe(isUtf8(input));
  }));

test("a body acts as Node's Buffer does", () =>
  holds(someBytes(40), someBytes(2), fc.integer({ min: -9, max: 50 }), async (bytes, needle, at) => {
    const body = await bodyOf(web, new Uint8Array(bytes));
    expect(Buffer.isBuffer(body)).toBe(false);
    const answersOf = (buffer) => [
      ['utf8', 'latin1', 'ascii', 'hex', 'base64', 'base64url', 'utf16le'].map((name) => buffer.toString(name, at)),
      [needle, needle.toString('latin1'), 0x41].map((value) => [
        buffer.indexOf(value, at, 'latin1'),
        buffer.lastIndexOf(value, at, 'latin1'),
        buffer.includes(value, at, 'latin1'),
      ]),
      [buffer.slice(at).toString('hex'), buffer.subarray(0, 2).equals(needle), buffer.compare(needle)],
    ];
    expect(answersOf(body)).toEqual(answersOf(bytes));
  }));

test("a body reads, writes and refuses as Node's Buffer does", () =>
  holds(
    someBytes(12),
    fc.nat(12),
    fc.integer({ min: 1, max: 6 }),
    fc.string({ unit: fc.constantFrom(...'a0Fé€😀') }),
    async (bytes, at, size, text) => {
      const readers = Object.keys(Buffer.prototype).filter((name) => /^read(?!.*Uint)/.test(name));
      const STEPS = [
        ...readers.map((name) => (buffer) => buffer[name](at, size)),
        ...readers
          .map(
            (name) => (buffer) =>
              buffer[name.replace('read', 'write')](buffer[name](1, size) || buffer[name](0, size), at, size),
          )
          .filter((_, index) => !/Float|Double/.test(readers[index])),
        ...['utf8', 'latin1', 'hex'].map(
          (encoding) => (buffer) => at <= buffer.length && buffer.write(text, at, encoding),
        ),
        (buffer) => buffer.constructor.from(text, 'ucs2').swap16().toString('hex'),
        (buffer) => buffer.fill(`x${text}`).toJSON(),
      ];
      const answersOf = (buffer) =>
        STEPS.map((step) => {
          try {
            return [step(buffer), buffer.toString('hex')];
          } catch (error) {
            return error.name;
          }
        });
      expect(readers.length).toBeGreaterThan(20);
      expect(answersOf(await bodyOf(web, new Uint8Array(bytes)))).toEqual(answersOf(bytes));
    },
  ));

test.each([
  ['Source.file', async () => web.Source.file('mail.eml')],
  ['extract', () => new web.MimeExpander().extract(fixture('nested.eml'), 'out')],
  ['streams', () => new web.MimeExpander().streams(fixture('nested.eml')).next()],
  ['a file of types', async () => web.importMimeTypes('mime.types')],
])('%s says that it needs Node', (_, attempt) => expect(attempt()).rejects.toThrow(/needs? Node/));

test.each([
  ['a 7z', fixture('solid.7z')],
  ['S/MIME with a key', ENVELOPES[0].bytes, { keys: [KEY.export({ type: 'pkcs8', format: 'pem' })] }],
])('%s is flagged, with a message that names Node', async (_, bytes, options) => {
  const { value } = await new web.MimeExpander(options).parts(bytes).next();
  expect(value.error).toMatchObject({ code: 'UNSUPPORTED', message: expect.stringMatching(/needs? Node/) });
});
