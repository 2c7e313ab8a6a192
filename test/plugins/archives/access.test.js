import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { files, tar, zip } from '../../support/build.js';
import { seeded } from '../../support/random.js';
import { collect, fixture, partsOf } from '../../support/walk.js';
import { layOut, member } from '../../support/zip-layout.js';

const expander = new MimeExpander();
const SIZE = 900_000;
const LARGE = Array.from({ length: 6 }, (_, index) => ({
  name: `${index}.bin`,
  content: seeded(`${index}`).bytes(SIZE),
}));

class CountingBlob extends Blob {
  bytesRead = 0;

  slice(start, end) {
    this.bytesRead += end - start;
    return super.slice(start, end);
  }
}

test.each(['deflate.zip', 'pax.tar', 'sparse-1.0.tgz', 'newc.cpio', 'gnu.ar', 'solid.7z', 'stored5.rar', 'mszip.cab'])(
  'the members of a %s state their size',
  async (name) => {
    const parts = await partsOf(fixture(name));
    expect(parts.map(({ statedSize }) => statedSize)).toEqual(parts.map(({ size }) => size));
  },
);

test.each([zip, tar])('listing a %o reads little of its members, and so does going to the last', async (pack) => {
  const [listed, entered] = [new CountingBlob([pack(LARGE)]), new CountingBlob([pack(LARGE)])];
  expect((await collect(expander.streams(listed))).map(({ statedSize }) => statedSize)).toEqual(Array(6).fill(SIZE));
  expect(listed.bytesRead).toBeLessThan(listed.size / 3);
  expect((await expander.part(entered, '6')).body.equals(LARGE[5].content)).toBe(true);
  expect(entered.bytesRead).toBeLessThan(entered.size / 2);
});

test('a tar that is cut in a member which goes unread is flagged', async () => {
  const parts = await collect(expander.streams(new Blob([tar(LARGE).subarray(0, SIZE * 4)])));
  expect(parts.map(({ error }) => error?.code)).toContain('TRUNCATED');
});

test('going to a member of a zip passes folders and links, and still finds what only a local header tells of', async () => {
  const [a, b] = files({ 'a.txt': 'alpha', 'b.txt': 'beta' }).map(({ name, content }) => member(name, content));
  const link = member('link', 'a.txt', { attributes: 0o120777 * 0x10000 });
  const input = layOut({
    members: [member('docs/', ''), a, link, { ...member('c.txt', 'gamma'), isUnlisted: true }, b],
  });
  const parts = await Promise.all(['1', '2', '3', '4'].map((id) => expander.part(input, id)));
  expect(parts.map((part) => part?.text())).toEqual(['alpha', 'beta', 'gamma', undefined]);
});
