import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { integer, msgFile, unicode } from '../../support/outlook.js';
import { signedHeader } from '../../support/pst/file.js';
import { propertyNode } from '../../support/pst/heap.js';
import { pst } from '../../support/pst/store.js';
import { seeded } from '../../support/random.js';
import { changed, chunked, collect, listing, onlyPart, partsOf } from '../../support/walk.js';

const NODE_ROOT = 224;
const BLOCK_ROOT = 240;
const ENCODING = 513;
const LONG = `start ${seeded('long').text(30_000)} end`;

const note = (name, content = name, ...properties) => ({
  properties: [[0x0037, unicode(name)], ...properties],
  attachments: [msgFile('a.txt', content)],
});
const around = (message) => pst({ encoding: 'none', messages: [note('One'), message, note('Three')] });
const many = () => pst({ messages: Array.from({ length: 40 }, (_, index) => note(`n${index}`)) });
const flagsOf = async (...args) => (await partsOf(...args)).map(({ path, error }) => [path, error?.code]);
const patched = (bytes, patch) => {
  patch(bytes);
  return bytes;
};

test('a changed byte flags its attachment, which keeps all its bytes', async () => {
  const store = around(note('Two', LONG));
  const bad = changed(store, store.indexOf('start '), 0x20);
  expect(await listing(bad)).toEqual([
    ['One.msg/a.txt', 'One'],
    ['Two.msg/a.txt', `S${LONG.slice(1)}`, 'DAMAGED'],
    ['Three.msg/a.txt', 'Three'],
  ]);
  expect(await flagsOf(bad, { depth: 1 })).toEqual([
    ['One.msg', undefined],
    ['Two.msg', 'DAMAGED'],
    ['Three.msg', undefined],
  ]);
});

test('a changed byte in a body flags that body', async () => {
  const store = around(note('Two', 'a', [0x1000, unicode('body')]));
  expect(await listing(changed(store, store.indexOf('body', 'utf16le'), 0x20))).toEqual([
    ['One.msg/a.txt', 'One'],
    ['Two.msg/part-2-1.txt', 'Body', 'DAMAGED'],
    ['Two.msg/a.txt', 'a'],
    ['Three.msg/a.txt', 'Three'],
  ]);
});

test('a message whose properties are wiped out is flagged, and still gives its files', async () => {
  const store = around(note('Two', 'a'));
  const at = store.indexOf('Two', 'utf16le') & ~63;
  const mails = await collect(new MimeExpander().mails(store.fill(0, at, at + 128)));
  expect(mails.map(({ attachments, errors }) => [attachments[0].text(), errors.map(({ code }) => code)])).toEqual([
    ['One', []],
    ['a', ['DAMAGED']],
    ['Three', []],
  ]);
});

test('a message that lists an attachment which it lacks is flagged', async () => {
  const store = around({ ...note('Two'), listed: [0x9005] });
  expect((await partsOf(store)).map((part) => part.error?.code ?? part.text())).toEqual([
    'One',
    'Two',
    'DAMAGED',
    'Three',
  ]);
});

test('a deflated block that does not inflate flags its attachment', async () => {
  const store = pst({ format: 'large', encoding: 'none', messages: [note('One', LONG), note('Two')] });
  expect(await flagsOf(store.fill(0xff, 8192, 8300))).toEqual([
    ['One.msg/a.txt', 'DAMAGED'],
    ['Two.msg/a.txt', undefined],
  ]);
});

test('a page of the index that only fails its checksum costs no message', async () => {
  const store = many();
  const parts = await partsOf(changed(store, store.readUInt32LE(BLOCK_ROOT) + 500));
  expect(parts.map(({ error }) => error?.code)).toEqual([...Array(40).fill(undefined), 'DAMAGED']);
});

test.each([
  ['itself', (_, root) => root],
  ['the page before', (store, root) => store.readUInt32LE(root + 24 + 16)],
])('a branch of the index that leads to %s loses only its own messages', async (_, target) => {
  const store = many();
  const root = store.readUInt32LE(NODE_ROOT);
  store.writeUInt32LE(target(store, root), root + 2 * 24 + 16);
  const texts = (await partsOf(store)).map((part) => part.error?.code ?? part.text());
  // A page lists 15 nodes.
  expect([texts.length, new Set(texts).size, texts.at(-1)]).toEqual([26, 26, 'DAMAGED']);
});

test('folders that lie inside each other end, and flag the store', async () => {
  const folders = [
    { name: 'A', id: 0x9002, parent: 0x9022, messages: [note('One')] },
    { name: 'B', id: 0x9022, parent: 0x9002 },
  ];
  expect(await flagsOf(pst({ folders }), {}, { filename: 'a.pst' })).toEqual([
    ['B/A/One.msg/a.txt', undefined],
    ['a.pst', 'DAMAGED'],
  ]);
});

test.each([[undefined], [1]])('a message that holds itself is flagged, at depth %s', async (depth) => {
  // The outer list of subnodes comes after four more blocks: the attachment's two, the table and the properties.
  const embedded = (file) => {
    const { data } = propertyNode(file, [[0x0e07, integer(1)]]);
    return { data, subnodes: file.nextListId + 4 * 4 };
  };
  const parts = await partsOf(around({ attachments: [{ embedded }] }), { depth });
  expect(parts.map(({ error }) => error?.message.split(';')[0])).toEqual([
    undefined,
    'a message in the Outlook store holds itself',
    undefined,
  ]);
});

test('a store that is shorter than its header says gives what it has', async () => {
  const store = patched(around(note('Two')), (bytes) => bytes.writeUInt32LE(bytes.length + 512, 184));
  expect((await partsOf(signedHeader(store))).map((part) => part.error?.code ?? part.text())).toEqual([
    'One',
    'Two',
    'Three',
    'TRUNCATED',
  ]);
});

test.each([
  ['under Windows Information Protection', ENCODING, 0x10, 'ENCRYPTED'],
  ['in an unknown encoding', ENCODING, 3, 'UNSUPPORTED'],
  ['of an unknown version', 10, 99, 'UNSUPPORTED'],
])('a store %s arrives whole', async (_, at, value, code) => {
  const store = signedHeader(patched(around(note('Two')), (bytes) => bytes.writeUInt8(value, at)));
  const part = await onlyPart(store);
  expect([part.error.code, part.body.equals(store)]).toEqual([code, true]);
});

test('a large stream of a store that cannot be opened arrives whole', async () => {
  const store = signedHeader(
    patched(around(note('Two', 'x'.repeat(2 ** 21))), (bytes) => bytes.writeUInt8(3, ENCODING)),
  );
  const part = await onlyPart(chunked(store, 50_000));
  expect([part.error.code, part.body.equals(store)]).toEqual(['UNSUPPORTED', true]);
});

test('messages that share one value and yield nothing meet the limits', async () => {
  let shared;
  const embedded = (file) => {
    shared ??= propertyNode(file, [[0x1035, unicode('x'.repeat(200_000))]]);
    return shared;
  };
  const store = pst({ messages: [{ attachments: Array(100).fill({ embedded }) }] });
  await expect(partsOf(store, { limits: { maxTotalBytes: 2 ** 20 } })).rejects.toThrow('maxTotalBytes');
});

test('no change to the structure of a store makes its reader or its writer of messages fail', async () => {
  const random = seeded('stores');
  const inner = { recipients: [[[0x3003, unicode('a@example.com')]]], ...note('Inner', 'x'.repeat(9000)) };
  const messages = [{ ...inner, attachments: [{ embedded: inner }] }];
  const stores = ['ansi', 'unicode'].map((format) => pst({ format, encoding: 'none', messages }));
  for (let turn = 0; turn < 300; turn++) {
    const bytes = Buffer.from(random.pick(stores));
    for (let left = 6; left > 0; ) {
      const at = random.between(564, bytes.length - 1);
      if (bytes[at] === 0x78) continue;
      bytes[at] = random.pick([0, 1, 0xff, bytes[at] + 4, random.between(0, 255)]);
      left--;
    }
    const options = { depth: random.pick([1, undefined]), limits: { maxTotalBytes: 2 ** 22 } };
    const errors = await partsOf(bytes, options).then(
      (parts) => parts.map(({ error }) => error),
      (error) => (error.code === 'LIMIT' ? [] : Promise.reject(error)),
    );
    expect(errors.filter((error) => /plugin failed/.test(error?.message))).toEqual([]);
  }
});
