import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { CATALOG } from '../../fixtures/catalog.js';
import { attachment, concat, files, mail, tar, zip } from '../support/build.js';
import { sampled } from '../support/exhaustive.js';
import { seeded } from '../support/random.js';
import { changed, chunked, expected, fixture, listing, onlyPart, partsOf } from '../support/walk.js';

const THREE = files({ 'a.txt': 'alpha', 'b.txt': 'beta', 'c.txt': 'gamma' });
const PROSE = Buffer.from(seeded('damage').text(600_000));
/** The longest signature among the checked fixtures, which is that of xz and of 7z. */
const SIGNATURE_BYTES = 6;

/** Every position in a fixture that is quick to walk; in any other, both ends and a spread. */
function positionsIn({ length }, { leaves, usesPeer }) {
  const isSmall = Object.values(leaves).every((content) => content.length < 1000);
  const [edge, count] = usesPeer ? [0, 5] : isSmall ? [0, length] : [40, 40];
  const step = Math.ceil(length / count);
  const all = Array.from({ length: length - SIGNATURE_BYTES }, (_, index) => index + SIGNATURE_BYTES);
  return sampled(all.filter((at) => at < edge || at >= length - edge || at % step === 0));
}

describe.each(Object.entries(CATALOG).filter(([, { isChecked }]) => isChecked))('%s', (filename, row) => {
  const bytes = fixture(filename);
  const walk = (input) => partsOf(input, { passwords: row.passwords, ...row.options }, { filename });
  const contents = Object.values(row.leaves).map((content) => Buffer.from(content));
  const isFlagged = (parts) => parts.some(({ error }) => error);

  test('is flagged when cut anywhere', async () => {
    const silent = [];
    for (const at of positionsIn(bytes, row)) if (!isFlagged(await walk(bytes.subarray(0, at)))) silent.push(at);
    expect(silent).toEqual([]);
  });

  test('is flagged or intact with any byte changed', async () => {
    const silent = [];
    for (const at of positionsIn(bytes, row)) {
      const parts = await walk(changed(bytes, at, 1 << (at % 8)));
      const isIntact = contents.every((content) => parts.some(({ body }) => body.equals(content)));
      if (!isIntact && !isFlagged(parts)) silent.push(at);
    }
    expect(silent).toEqual([]);
  });
});

describe('sound members still arrive', () => {
  test('around one that fails its checksum', async () => {
    expect(await listing(zip([THREE[0], { ...THREE[1], crc: 1 }, THREE[2]]))).toEqual([
      ['a.txt', 'alpha'],
      ['b.txt', 'beta', 'DAMAGED'],
      ['c.txt', 'gamma'],
    ]);
  });

  test('around a tar header that fails its checksum', async () => {
    expect(await listing(changed(tar(THREE), 1024), {}, { filename: 'x.tar' })).toEqual([
      ['a.txt', 'alpha'],
      ['c.txt', 'gamma'],
      ['x.tar', '', 'DAMAGED'],
    ]);
  });

  test('around a container that cannot be opened, which arrives whole', async () => {
    const broken = changed(gzipSync('x'), 3, 0xe0);
    expect(
      await listing(mail([attachment('a.txt', 'a'), attachment('b.gz', broken), attachment('c.txt', 'c')])),
    ).toEqual([
      ['a.txt', 'a'],
      ['b.gz', broken.toString('latin1'), 'DAMAGED'],
      ['c.txt', 'c'],
    ]);
  });

  test.each([0, 8])('from a zip without its directory, with flags %i', async (flags) => {
    const whole = zip(THREE.map((member) => ({ ...member, flags })));
    expect(await listing(whole.subarray(0, whole.indexOf('PK\x01\x02') + 10), {}, { filename: 'x.zip' })).toEqual([
      ...expected({ 'a.txt': 'alpha', 'b.txt': 'beta', 'c.txt': 'gamma' }),
      ['x.zip', '', 'TRUNCATED'],
    ]);
  });
});

describe('the readable start is recovered', () => {
  /** Sound blocks, then one of the reserved type. */
  const broken = concat(deflateRawSync(PROSE, { finishFlush: constants.Z_FULL_FLUSH }), Buffer.alloc(20, 0xff));

  test.each([
    ['gzip', concat(gzipSync('').subarray(0, 10), broken)],
    ['zip', zip([{ name: 'a', content: concat(PROSE, 'lost'), packed: broken }])],
  ])('of a broken deflate stream in a %s', async (_, input) => {
    for (const source of [input, chunked(input, 1021)]) {
      const { body, error } = await onlyPart(source);
      expect([body.equals(PROSE), error.code]).toEqual([true, 'DAMAGED']);
    }
  });

  test('of a tar member that is cut', async () => {
    expect(await listing(tar(THREE).subarray(0, 1538))).toEqual([
      ['a.txt', 'alpha'],
      ['b.txt', 'be', 'TRUNCATED'],
    ]);
  });
});

test.each([10, 3_000_000])('a checksum that fails %i bytes after the inner tar has ended is reported', async (rest) => {
  const input = changed(gzipSync(concat(tar(THREE), Buffer.alloc(rest))), -6);
  const parts = await partsOf(input, {}, { filename: 'x.tgz' });
  expect(parts.map(({ size, error }) => [size, error?.code])).toEqual([
    [5, undefined],
    [4, undefined],
    [5, undefined],
    [0, 'DAMAGED'],
  ]);
  expect(parts[3].error.message).toMatch(/gzip fails its checksum/);
});

test('a cut is reported once, on the leaf that it falls in', async () => {
  const input = gzipSync(tar([THREE[0], { name: 'long.txt', content: PROSE }]));
  const parts = await partsOf(input.subarray(0, input.length >> 1));
  expect(parts.map(({ path, error }) => [path, error?.code, error?.path])).toEqual([
    ['a.txt', undefined, undefined],
    ['long.txt', 'TRUNCATED', 'long.txt'],
  ]);
  expect(parts[1].size).toBeGreaterThan(PROSE.length / 3);
  expect(PROSE.subarray(0, parts[1].size).equals(parts[1].body)).toBe(true);
});

test.each([
  [0xfffffff0, 8, 'alpha'],
  [0xfffffff0, 0, 'alpha'],
  [2, 8, 'al'],
])('a false size of %i with method %i is damage, and no limit', async (size, method, body) => {
  const input = zip([{ ...THREE[0], size, method }]);
  expect(await listing(input, { limits: { maxPartBytes: 1000 } })).toEqual([['a.txt', body, 'DAMAGED']]);
});
