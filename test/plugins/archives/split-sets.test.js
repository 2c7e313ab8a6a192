import { gzipSync } from 'node:zlib';
import { MimeExpander, sevenZipPlugin, tarPlugin } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, concat, files, mail, tar, zip } from '../../support/build.js';
import { seeded } from '../../support/random.js';
import { rar4, rarVolumes } from '../../support/rar.js';
import { A, B } from '../../support/samples.js';
import { bytesOf, changed, chunked, collect, fixture, listing, partsOf } from '../../support/walk.js';

const random = seeded('split sets');
const NOISE = random.bytes(900);
const MEMBERS = [{ name: 'noise.bin', content: NOISE }, B];

const named = (contents, nameOf) => contents.map((content, index) => ({ name: nameOf(index), content }));
function cutUp(stem, bytes, count = 3, first = 1) {
  const size = Math.ceil(bytes.length / count);
  const pieces = Array.from({ length: count }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
  return named(pieces, (index) => `${stem}.${String(index + first).padStart(3, '0')}`);
}
const oldName = (index) => ['s.rar', 's.r00', 's.r01'][index];
const newName = (index) => `s.part${index + 1}.rar`;
const namesOf = (parts) => parts.map(({ originalName, error }) => error?.code ?? originalName);
const wholes = (parts) => parts.map(({ path, body }) => ({ name: path, content: body }));

const SEVEN_Z = cutUp('s.7z', fixture('solid.7z'));
const SETS = [
  ['7z', SEVEN_Z, ['docs/empty', 'a.txt', 'docs/b.pdf']],
  ['rar 4 with old names', named(rarVolumes('old', MEMBERS, 400), oldName), ['noise.bin', 'b.txt']],
  ['rar 4 with new names', named(rarVolumes('new', MEMBERS, 400), newName), ['noise.bin', 'b.txt']],
  ['rar 5', named(rarVolumes('rar5', MEMBERS, 400), newName), ['noise.bin', 'b.txt']],
  ['zip in pieces', cutUp('s.zip', zip(MEMBERS)), ['noise.bin', 'b.txt']],
];

describe.each(SETS)('%s', (_, volumes, members) => {
  const [first, second, third] = volumes;

  test('is joined in any order, under the id of its first volume, and siblings keep theirs', async () => {
    const input = mail([third, A, first, second, B].map(({ name, content }) => attachment(name, content)));
    const parts = await partsOf(chunked(input, 61));
    expect(namesOf(parts)).toEqual(['a.txt', 'b.txt', ...members]);
    expect(parts.map(({ id }) => id.split('.')[0])).toEqual(['2', '5', ...members.map(() => '3')]);
  });

  test.each([0, 1, 2])('without volume %i is flagged, with its name', async (index) => {
    const parts = await partsOf(tar([...volumes.toSpliced(index, 1), A]));
    expect(parts[0]).toMatchObject({ id: '3', path: 'a.txt', error: undefined });
    expect(parts.map(({ error }) => error?.message).join()).toContain(`${volumes[index].name} is missing`);
  });

  test('with a changed byte is flagged', async () => {
    const parts = await partsOf(tar([first, { ...second, content: changed(second.content, 100) }, third]));
    expect(namesOf(parts)).toContain('DAMAGED');
  });

  test('stays whole where expects or depth keeps one volume so', async () => {
    for (const options of [{ depth: 1 }, { expects: [({ filename }) => filename === second.name] }]) {
      const parts = (await partsOf(tar(volumes), options)).sort((a, b) => a.id - b.id);
      expect(wholes(parts)).toEqual(volumes);
      expect(parts.filter(({ error }) => error)).toEqual([]);
    }
  });

  test('with containers, gives its volumes too', async () => {
    const parts = await partsOf(tar(volumes), { containers: true });
    expect(wholes(parts.filter(({ depth, isOpened }) => depth === 1 && isOpened))).toEqual(volumes);
    expect(namesOf(parts.filter(({ isOpened }) => !isOpened))).toEqual(members);
  });

  test('counts toward maxTempBytes while it waits', async () => {
    const size = volumes.reduce((sum, { content }) => sum + content.length, 0);
    expect(await partsOf(tar(volumes), { limits: { maxTempBytes: size } })).toHaveLength(members.length);
    await expect(partsOf(tar(volumes), { limits: { maxTempBytes: size - 1 } })).rejects.toThrow('maxTempBytes');
  });

  test('with a volume twice loses nothing in silence', async () => {
    expect(namesOf(await partsOf(tar([...volumes, { ...second, content: first.content }]))).join()).toMatch(/[A-Z]{7}/);
  });
});

test.each([{}, { containers: true }])(
  'a set that will not open gives each volume whole and flagged, with %j',
  async (options) => {
    const volumes = wholes(await partsOf(fixture('locked-set.tar'), { depth: 1 }));
    const parts = await partsOf(fixture('locked-set.tar'), options);
    expect([wholes(parts), namesOf(parts)]).toEqual([volumes, ['ENCRYPTED', 'ENCRYPTED', 'ENCRYPTED']]);
    expect(namesOf(await partsOf(fixture('locked-set.tar'), { passwords: ['secret'] }))).toEqual([
      'a.txt',
      'docs/b.pdf',
    ]);
  },
);

test('a program that lists its plugins still gets 7z joined', async () => {
  expect(await partsOf(tar(SEVEN_Z), { plugins: [tarPlugin, sevenZipPlugin] })).toHaveLength(3);
});

test('sets of one name in two folders are kept apart', async () => {
  const input = tar([...cutUp('x/s.zip', zip([A])), ...cutUp('y/s.zip', zip([B]))]);
  expect(await listing(input)).toEqual([
    ['x/s.zip/a.txt', 'alpha'],
    ['y/s.zip/b.txt', 'beta'],
  ]);
});

test.each([
  ['a name that shows no archive', cutUp('data', zip(MEMBERS))],
  ['numbers from 0', cutUp('s.tar.gz', gzipSync(tar(MEMBERS)), 3, 0)],
  ['a cut at a header of a tar', cutUp('s.tar', tar(MEMBERS, 1), 2)],
  ['rar volumes that are only numbered', named(rarVolumes('old', MEMBERS, 400), (index) => `s.00${index + 1}`)],
])('pieces are joined with %s', async (_, volumes) => {
  expect(namesOf(await partsOf(tar(volumes)))).toEqual(['noise.bin', 'b.txt']);
});

test.each([
  ['logs', files({ 'app.log.001': 'one', 'app.log.002': 'two' })],
  ['binary pages', files({ 'fax.001': concat('\0', NOISE), 'fax.002': concat('\0', NOISE), 'fax.004': '\0\x01' })],
])('numbered %s are left alone', async (_, numbered) => {
  expect(namesOf(await partsOf(tar(numbered)))).toEqual(numbered.map(({ name }) => name));
});

test.each([
  ['zip', (member) => zip([member]), ['b.zip.001', 'b.zip.002']],
  ['zip', (member) => zip([member]), ['b.zip.002', 'b.zip.004']],
  ['tar.gz', (member) => gzipSync(tar([member])), ['b.tgz.001', 'b.tgz.002']],
  ['rar', (member) => rar4([member]), ['b.part1.rar', 'b.part2.rar']],
])('numbered files that are each a whole %s are opened each alone', async (_, pack, names) => {
  const parts = await partsOf(tar(named([pack(A), pack(B)], (index) => names[index])));
  expect(parts.map(({ id, originalName, error }) => [id[0], originalName, error])).toEqual([
    ['1', 'a.txt', undefined],
    ['2', 'b.txt', undefined],
  ]);
});

test('a rar volume beyond the end of its set is flagged', async () => {
  const volumes = [...rarVolumes('new', MEMBERS, 400), rar4([A], 0x11)];
  expect(namesOf(await partsOf(tar(named(volumes, newName))))).toEqual(['noise.bin', 'b.txt', 'DAMAGED']);
});

test('a link in a later rar volume is no file', async () => {
  const volumes = rarVolumes('new', [...MEMBERS, { name: 'link', content: 'b.txt', mode: 0o120777 }, A], 400);
  expect(namesOf(await partsOf(tar(named(volumes, newName))))).toEqual(['noise.bin', 'b.txt', 'a.txt']);
});

test('a volume that arrives cut says so', async () => {
  expect(namesOf(await partsOf(tar(SEVEN_Z).subarray(0, 2700)))).toContain('TRUNCATED');
});

test('volumes that pass what is kept in memory come from a file', async () => {
  const content = concat(Array(12_000).fill(NOISE));
  const input = tar(named(rarVolumes('rar5', [{ name: 'large', content }], 3_000_000), newName).reverse());
  const found = [];
  for await (const { stream } of new MimeExpander().streams(chunked(input, 65_521)))
    found.push(content.equals(await bytesOf(stream)));
  expect(found).toEqual([true]);
});

test('a mail gives the files of a set as its attachments', async () => {
  const input = mail(SEVEN_Z.map(({ name, content }) => attachment(name, content)));
  const [{ attachments }] = await collect(new MimeExpander().mails(input));
  expect(namesOf(attachments)).toEqual(SETS[0][2]);
});

describe('names that end in two digits', () => {
  const twoDigits = (pieces) =>
    pieces.map(({ name, content }) => ({ name: name.replace(/\.0(\d\d)$/, '.$1'), content }));

  test.each([0, 1])('are joined from %i if they are the pieces of an archive', async (first) => {
    const pieces = twoDigits(cutUp('s.tgz', gzipSync(tar(MEMBERS)), 12, first));
    expect((await listing(tar(pieces))).map(([path]) => path)).toEqual(['s.tar/noise.bin', 's.tar/b.txt']);
  });

  test('say which piece is missing', async () => {
    const parts = await partsOf(tar(twoDigits(cutUp('s.zip', zip(MEMBERS), 3, 0)).toSpliced(1, 1)));
    expect(parts.at(-1).error).toMatchObject({ reason: 'absent', message: expect.stringContaining('s.zip.01') });
  });

  test('keep their ids and paths if they are other files', async () => {
    const names = ['libz.so.12', 'page.00', 'page.01', 'a.txt', 'notes.zip.00', 'notes.zip.01', 'old.tar.23'];
    const parts = await partsOf(tar(names.map((name) => ({ name, content: NOISE }))));
    expect(parts.map(({ id, path, error }) => [id, path, error])).toEqual(
      names.map((name, index) => [`${index + 1}`, name, undefined]),
    );
  });
});
