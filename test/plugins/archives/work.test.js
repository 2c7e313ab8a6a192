import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CATALOG } from '../../../fixtures/catalog.js';
import { tar } from '../../support/build.js';
import { REPEATS } from '../../support/hostile/archives.js';
import { sevenZip } from '../../support/seven-zip.js';
import { expected, fixture, listing, partsOf } from '../../support/walk.js';

const PASSWORDS = [...Array.from({ length: 9 }, (_, index) => `not the password ${index}`), 'secret'];

test.each(Object.entries(REPEATS))('%s meet maxWork', async (_name, [build, hostileCount]) => {
  const walk = partsOf(build(Math.ceil(hostileCount / 200)), { passwords: ['secret'], limits: { maxWork: 20_000 } });
  await expect(walk).rejects.toMatchObject({ code: 'LIMIT', message: expect.stringContaining('maxWork') });
});

test('7-Zip is charged for the keys that it derives when no password is given', async () => {
  const [build] = REPEATS['7z folders that each need a key'];
  await expect(partsOf(build(3), { limits: { maxWork: 100_000 } })).rejects.toThrow('maxWork');
});

test.each(['locked.7z', 'locked-list.7z', 'aes256.zip'])(
  'a %s opens by default with ten passwords',
  async (name) => {
    expect(await listing(fixture(name), { passwords: PASSWORDS })).toEqual(expected(CATALOG[name].leaves));
  },
  30_000,
);

test.each([
  ['locked.7z', 250_000],
  ['aes256.zip', 5000],
])(
  'the right password for a %s is paid back, and a wrong one is not',
  async (name, maxWork) => {
    const input = tar(Array(6).fill({ name, content: fixture(name) }));
    const parts = await partsOf(input, { passwords: ['secret'], limits: { maxWork } });
    expect(parts.map(({ error }) => error)).toEqual(
      Array(6 * Object.keys(CATALOG[name].leaves).length).fill(undefined),
    );
    await expect(partsOf(input, { passwords: ['wrong'], limits: { maxWork } })).rejects.toThrow('maxWork');
  },
  30_000,
);

test.each(['long.log.bz2', 'long.log.gz', 'long.log.lz', 'long.log.lz4', 'long.log.xz', 'long.log.zst'])(
  'the content of a %s costs next to nothing',
  async (name) => {
    const [{ error, size }] = await partsOf(fixture(name), { limits: { maxWork: 10_000 } });
    expect([error, size]).toEqual([undefined, Object.values(CATALOG[name].leaves)[0].length]);
  },
);

test('an archive costs the same work whatever its worker has done before', async () => {
  const passes = (maxWork) => partsOf(fixture('solid.7z'), { limits: { maxWork } }).then(Boolean, () => false);
  let [tooLittle, enough] = [0, 4096];
  while (enough - tooLittle > 1) {
    const middle = (tooLittle + enough) / 2;
    if (await passes(middle)) enough = middle;
    else tooLittle = middle;
  }
  await partsOf(fixture('mszip.cab'));
  expect([await passes(enough), await passes(enough), await passes(tooLittle)]).toEqual([true, true, false]);
}, 30_000);

test('a long list is paid for by the size of its archive, unless that was compressed', async () => {
  const input = sevenZip(Array.from({ length: 3000 }, (_, index) => ({ name: `${index}`, packed: 'some content' })));
  const limits = { maxWork: 40_000 };
  expect(await partsOf(input, { limits })).toHaveLength(3000);
  await expect(partsOf(gzipSync(input), { limits })).rejects.toThrow('maxWork');
}, 30_000);
