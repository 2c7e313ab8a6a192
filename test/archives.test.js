import { crc32, deflateRawSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import tarStream from 'tar-stream';
import { describe, expect, test, vi } from 'vitest';
import { CONTENTS } from '../fixtures/contents.js';
import { attachment, concat, fields, files, mail, tar, zip } from './support/build.js';
import { seeded } from './support/random.js';
import { bytesOf, changed, chunked, expected, fixture, listing, onlyPart, partsOf } from './support/walk.js';

const TWO = { 'a.txt': 'alpha', 'b.txt': 'beta' };
const [A, B] = files(TWO);
const codesOf = async (...args) =>
  (await partsOf(...args)).map(({ size, error }) => (error ? [size, error.code] : 'sound'));

describe('zip', () => {
  test.each([
    ['written by fflate', Buffer.from(zipSync({ 'a.txt': Buffer.from('alpha'), 'b.txt': Buffer.from('beta') }))],
    ['after other bytes', concat('#!/bin/sh\nexit\n', zip([A, B]))],
    ['before other bytes', concat(zip([A, B]), Buffer.alloc(300_000, 'PK'))],
    ['with an end record in its comment', zip([A, B], { comment: zip([]) })],
    ['that counts too few members', zip([A, B], { count: 1 })],
    ['with left-over bytes in an extra field', zip([{ ...A, extra: Buffer.alloc(3) }, B])],
    ['whose attributes call a file a folder', zip([{ ...A, attributes: 0x10 }, B])],
  ])('%s', async (_, input) => {
    for (const filename of ['a.zip', undefined]) expect(await listing(input, {}, { filename })).toEqual(expected(TWO));
  });

  test('an empty one has no leaves', async () => {
    expect(await listing(zip([]))).toEqual([]);
  });

  test('only the directory says what is in it', async () => {
    const input = zip([A]);
    input.write('z', 30);
    expect(await listing(input)).toEqual([['a.txt', 'alpha']]);
  });

  test('times come from the extra field, or else from the DOS fields', async () => {
    const parts = await partsOf(zip([A, { ...B, extra: fields(2, 0x5455, 2, 5, 1, 1, 4, 86_400) }]));
    expect(parts.map(({ modified }) => modified)).toEqual([
      new Date(2026, 0, 6, 9, 30),
      new Date('1970-01-02T00:00:00Z'),
    ]);
  });

  test('zstd as a method', async () => {
    expect(
      await listing(zip([{ name: 'p', content: CONTENTS['prose.txt'], method: 93, packed: fixture('prose.txt.zst') }])),
    ).toEqual(expected({ p: CONTENTS['prose.txt'] }));
  });

  test('an unknown method flags only its member', async () => {
    expect(await listing(zip([{ ...A, method: 77 }, B]))).toEqual([
      ['a.txt', '', 'UNSUPPORTED'],
      ['b.txt', 'beta'],
    ]);
  });

  test('the first volume of a split one says so', async () => {
    const parts = await partsOf(concat('PK\x07\x08', zip([A]).subarray(0, 42)));
    expect(parts.map(({ error }) => error?.message)).toEqual([
      undefined,
      expect.stringContaining('one volume of a split'),
    ]);
  });

  test('members that are inflated together cannot pose as one another', async () => {
    const many = Array.from({ length: 20 }, (_, index) => ({ name: `${index}`, content: `member ${index}` }));
    // An empty stream, then what would be its trailer and a new member's header in a gzip.
    const packed = concat(deflateRawSync(''), fields(8, 0), gzipSync('member 7').subarray(0, -8));
    const input = zip(many.map((member, index) => (index === 7 ? { ...member, packed } : member)));
    expect(await codesOf(input)).toEqual(many.map((_, index) => (index === 7 ? [0, 'DAMAGED'] : 'sound')));
  });

  test('a large one comes the same from a stream, through a temporary file', async () => {
    const random = seeded(6);
    const members = Array.from({ length: 6000 }, (_, index) => ({
      name: `folder/${index}.txt`,
      content: random.text(index % 500),
    }));
    const rows = await listing(chunked(zip(members), 50_000), { limits: { maxPartBytes: 1000 } });
    expect(rows).toEqual(members.map(({ name, content }) => [name, content]));
  });
});

describe('zip passwords', () => {
  test.each(['zipcrypto.zip', 'aes128.zip', 'aes256.zip'])('%s stays locked without the right one', async (name) => {
    for (const passwords of [undefined, ['hunter2']]) {
      const [part] = await partsOf(fixture(name), { passwords });
      expect([part.path, part.type, part.size, part.error.code]).toEqual(['a.txt', 'text/plain', 0, 'ENCRYPTED']);
      expect(JSON.stringify(part) + part.error.stack).not.toContain('hunter2');
    }
  });

  test('a function is asked once, and only about what is locked', async () => {
    const passwords = vi.fn(async () => ['secret']);
    const parts = await partsOf(
      mail([attachment('open.zip', zip([A])), attachment('locked.zip', fixture('zipcrypto.zip'))]),
      {},
      { passwords },
    );
    expect(parts.filter(({ error }) => error)).toEqual([]);
    expect(passwords.mock.calls.map(([locked]) => [locked.path, locked.message.subject])).toEqual([
      ['locked.zip', 'Sample'],
    ]);
  });

  test("that function's error passes through", async () => {
    const failure = new Error('vault is down');
    await expect(partsOf(fixture('aes128.zip'), { passwords: () => Promise.reject(failure) })).rejects.toBe(failure);
  });

  // About 8 of these pass the one-byte check.
  const wrong = Array.from({ length: 2000 }, (_, index) => `wrong ${index}`);
  test('a wrong one that passes the quick check does not stop the next', async () => {
    const [part] = await partsOf(fixture('zipcrypto.zip'), { passwords: [...wrong, 'secret'] });
    expect([part.error, part.body]).toEqual([undefined, CONTENTS['a.txt']]);
    expect((await codesOf(fixture('zipcrypto.zip'), { passwords: wrong }))[0]).toEqual([0, 'ENCRYPTED']);
  });

  test('AES is authenticated', async () => {
    const { error } = await onlyPart(changed(fixture('aes256.zip'), 200), { passwords: ['secret'] });
    expect(error).toMatchObject({ code: 'DAMAGED', message: expect.stringContaining('authentication') });
  });
});

describe('tar', () => {
  const patched = (patch) => tar([{ ...A, patch }, B]);
  test.each([
    ['without end blocks', tar([A, B], 0)],
    ['joined to another', concat(tar([A]), tar([B]))],
    ['before other bytes', concat(tar([A, B]), Buffer.alloc(700, 'leftover'))],
    ['with a size in base 256', patched((block) => block.fill(0, 124, 136).fill(0x80, 124, 125).fill(5, 135, 136))],
    [
      'with GNU times where the prefix would be',
      patched((block) => block.write('ustar  \0', 257) && block.write('15127143510', 345)),
    ],
    ['with a type flag that nobody knows', tar([{ ...A, kind: 'Q' }, B])],
    ['with a hard link that states a size', tar([A, { name: 'link', kind: '1', size: 5 }, B])],
    [
      'with a global header and a volume label',
      tar([{ name: 'g', kind: 'g', content: '12 comment=\n' }, { name: 'v', kind: 'V' }, A, B]),
    ],
  ])('%s', async (_, input) => {
    expect(await listing(input)).toEqual(expected(TWO));
  });

  test('a star prefix ends before its times', async () => {
    const patch = (block) => block.write(`${'p'.repeat(131)}15127143510`, 345) && block.write('tar\0', 508);
    expect((await onlyPart(tar([{ ...A, patch }]))).originalName).toBe(`${'p'.repeat(131)}/a.txt`);
  });

  test('long names, as tar-stream and GNU write them', async () => {
    const name = `${'répertoire/'.repeat(30)}a.txt`;
    const pack = tarStream.pack();
    pack.entry({ name }, 'alpha');
    pack.finalize();
    for (const input of [await bytesOf(pack), tar([{ name: '././@LongLink', kind: 'L', content: `${name}\0` }, A])]) {
      expect(await listing(input)).toEqual([[name, 'alpha']]);
    }
  });
});

describe.each([
  ['gzip', gzipSync(CONTENTS['prose.txt']), gzipSync('')],
  ['bzip2', fixture('prose.txt.bz2'), Buffer.from('425a683917724538509000000000', 'hex')],
  ['xz', fixture('prose.txt.xz'), Buffer.alloc(8)],
  ['zstd', fixture('prose.txt.zst'), concat(fields(4, 0x184d2a5e, 4, 3), 'abc')],
])('%s', (_, stream, nothing) => {
  const text = CONTENTS['prose.txt'].toString();

  test('many streams are one file', async () => {
    expect((await onlyPart(concat(stream, nothing, stream))).text()).toBe(text + text);
  });

  test('zeros and white space may follow, and nothing else', async () => {
    expect(await codesOf(concat(stream, '\0\0\r\n'))).toEqual(['sound']);
    expect(await codesOf(concat(stream, '\r\nmore'))).toEqual([[text.length, 'DAMAGED']]);
  });
});

test('a gzip header may have every field, and its checksum is verified', async () => {
  const header = concat(Buffer.of(0x1f, 0x8b, 8, 0x1e), fields(4, 86_400, 2, 0, 2, 2), 'ex', 'name.txt\0comment\0');
  const input = concat(header, fields(2, crc32(header) % 65_536), gzipSync('x').subarray(10));
  expect(await onlyPart(input)).toMatchObject({
    path: 'name.txt',
    modified: new Date('1970-01-02T00:00:00Z'),
    error: undefined,
  });
  expect(await codesOf(changed(input, 15))).toEqual([[input.length, 'DAMAGED']]);
});
