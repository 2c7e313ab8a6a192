import { expect, test } from 'vitest';
import { concat, files } from '../../support/build.js';
import { A, B } from '../../support/samples.js';
import { ar } from '../../support/unix-archives.js';
import { changed, fixture, listing, partsOf } from '../../support/walk.js';

const BOTH = [
  ['a.txt', 'alpha'],
  ['b.txt', 'beta'],
];

test.each([400, 790])('an ar that is cut at %i is flagged', async (size) => {
  expect((await partsOf(fixture('gnu.ar').subarray(0, size))).at(-1).error.code).toBe('TRUNCATED');
});

test.each([
  ['GNU', '/\n'],
  ['Microsoft', '\0'],
])('long names as %s writes them', async (_, end) => {
  const first = `a rather long name.txt${end}`;
  const input = ar(
    files({ '//': `${first}docs/another long one.txt${end}`, '/0': 'alpha', [`/${first.length}`]: 'beta' }),
  );
  expect(await listing(input)).toEqual([
    ['a rather long name.txt', 'alpha'],
    ['docs/another long one.txt', 'beta'],
  ]);
});

test.each(['/', '__.SYMDEF'])('the index of symbols %s is a sidecar with no name', async (name) => {
  const parts = await partsOf(ar([{ name, content: '\0\0\0\0' }, A]));
  expect(parts.map(({ id, originalName, role }) => [id, originalName, role])).toEqual([
    ['1', undefined, 'sidecar'],
    ['2', 'a.txt', 'attachment'],
  ]);
});

test('ars that are joined, or lack their padding, are read through', async () => {
  expect(await listing(concat(ar([A]), ar([B])))).toEqual(BOTH);
  expect(await listing(concat(ar([A]).subarray(0, -1), ar([B]).subarray(8)))).toEqual(BOTH);
});

test('from a broken header on, the rest is handed over and the ar is flagged', async () => {
  const input = changed(ar([A, B]), -6);
  const parts = await partsOf(input);
  expect(parts.map(({ body, error }) => error?.code ?? `${body}`)).toEqual([
    'alpha',
    `${input.subarray(-64)}`,
    'DAMAGED',
  ]);
});
