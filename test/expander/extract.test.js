import { spawnSync } from 'node:child_process';
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { MimeExpander, Source } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, files, latin1, mail, tar, zip } from '../support/build.js';
import { filesIn, fixture, temporaryFolder } from '../support/walk.js';

const isWindows = process.platform === 'win32';
const extract = (input, folder, info) => new MimeExpander().extract(input, folder, info);
const numbered = (...names) => names.map((name, index) => ({ name, content: `${index}` }));

async function extracted(input, folder = temporaryFolder()) {
  await extract(input, folder);
  return filesIn(folder);
}

test('makes the directory, and says where each part went', async () => {
  const folder = join(temporaryFolder(), 'new/deep');
  const results = await extract(mail([attachment('b.zip', zip(files({ 'docs/a.txt': 'alpha' })))]), folder);
  expect(results.map(({ part, file }) => [part.path, relative(folder, file)])).toEqual([
    ['b.zip/docs/a.txt', join('b.zip/docs/a.txt')],
  ]);
  expect(filesIn(folder)).toEqual({ 'b.zip/docs/a.txt': 'alpha' });
});

test('an input that cannot be read leaves no directory', async () => {
  const folder = join(temporaryFolder(), 'new');
  await expect(extract(Source.file(`${folder}.eml`), folder)).rejects.toMatchObject({ code: 'ENOENT' });
  expect(existsSync(folder)).toBe(false);
});

describe('colliding names are numbered', () => {
  test.each([
    ['the same', ['a.txt', 'a.txt', 'a (2).txt'], ['a.txt', 'a (2).txt', 'a (2) (2).txt']],
    ['differing in case', ['a.txt', 'A.TXT'], ['a.txt', 'A (2).TXT']],
    ['differing in composition', ['\u00e9', 'e\u0301'], ['\u00e9', 'e\u0301 (2)']],
    ['a file, then a folder', ['a', 'a/b', 'a/c'], ['a', 'a (2)/b', 'a (2)/c']],
    ['a folder, then a file', ['a/b', 'a'], ['a/b', 'a (2)']],
    ['alike once they are safe', ['../a', '/a', 'C:\\a'], ['a', 'a (2)', 'a (3)']],
    ['too long', Array(2).fill(`${'n'.repeat(300)}.pdf`), [`${'n'.repeat(251)}.pdf`, `${'n'.repeat(247)} (2).pdf`]],
  ])('%s', async (_, names, written) => {
    expect(await extracted(zip(numbered(...names)))).toEqual(
      Object.fromEntries(written.map((name, index) => [name, `${index}`])),
    );
  });

  test('two containers of one name', async () => {
    const input = mail(['one', 'two'].map((text) => attachment('b.zip', zip(files({ [text]: text })))));
    expect(await extracted(input)).toEqual({ 'b.zip/one': 'one', 'b (2).zip/two': 'two' });
  });

  test('in two walks at once', async () => {
    const folder = temporaryFolder();
    await Promise.all(['one', 'two'].map((text) => extract(zip(files({ 'd/a': text })), folder)));
    expect(Object.values(filesIn(folder)).sort()).toEqual(['one', 'two']);
  });
});

test('overwrites nothing', async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'd'));
  writeFileSync(join(folder, 'd/a.txt'), 'mine');
  expect(await extracted(zip(numbered('d/a.txt')), folder)).toEqual({ 'd/a.txt': 'mine', 'd/a (2).txt': '0' });
});

test.skipIf(isWindows)('follows no link', async () => {
  const [folder, outside] = [temporaryFolder(), temporaryFolder()];
  symlinkSync(outside, join(folder, 'd'));
  symlinkSync(join(outside, 'dangling'), join(folder, 'a'));
  expect(await extracted(zip(numbered('d/x', 'a')), folder)).toEqual({ 'd (2)/x': '0', 'a (2)': '1' });
  expect(readdirSync(outside)).toEqual([]);
});

test.skipIf(isWindows)('makes no link, sets no executable bit, and keeps times', async () => {
  const folder = temporaryFolder();
  const link = { name: 'link', kind: '2', patch: (block) => block.write('..', 157) };
  await extract(tar([link, { name: 'link/run', patch: (block) => block.write('0004755', 100) }]), folder);
  const { mode, mtime } = lstatSync(join(folder, 'link/run'));
  expect([lstatSync(join(folder, 'link')).isDirectory(), mode & 0o7111]).toEqual([true, 0]);
  expect(mtime).toEqual(new Date('2026-01-06T08:30:00Z'));
});

test('recovered bytes go to NAME.damaged, and a flagged part without bytes has no file', async () => {
  const folder = temporaryFolder();
  const input = zip([
    { name: 'a.txt', content: 'alpha', crc: 1 },
    { name: 'b.zip', content: fixture('aes128.zip') },
  ]);
  expect(
    (await extract(input, folder)).map(({ part, file }) => [part.error.code, file && relative(folder, file)]),
  ).toEqual([
    ['DAMAGED', 'a.txt.damaged'],
    ['ENCRYPTED', undefined],
  ]);
  expect(filesIn(folder)).toEqual({ 'a.txt.damaged': 'alpha' });
});

test('what breaks off for any reason goes to NAME.damaged', async () => {
  // RFC 8878: a frame with one raw block, then a frame that needs dictionary 7.
  const frames = latin1('\x28\xb5\x2f\xfd\x20\x03\x19\0\0one\x28\xb5\x2f\xfd\x21\x07\x03\x19\0\0two');
  const folder = temporaryFolder();
  await extract(frames, folder, { filename: 'a.txt.zst' });
  expect(filesIn(folder)).toEqual({ 'a.txt.damaged': 'one' });
});

test('the folders that a name implies count toward maxParts', async () => {
  const folder = temporaryFolder();
  const walking = new MimeExpander({ limits: { maxParts: 5 } }).extract(zip(numbered(`${'a/'.repeat(50)}f`)), folder);
  await expect(walking).rejects.toMatchObject({ code: 'LIMIT' });
  expect(readdirSync(folder, { recursive: true }).length).toBeLessThanOrEqual(5);
});

test('many inputs into one folder go on counting, and see what others wrote there', async () => {
  const folder = temporaryFolder();
  await extract(zip(numbered(...Array(300).fill('a.txt'))), folder);
  writeFileSync(join(folder, 'a (301).txt'), 'theirs');
  const [{ file }] = await extract(zip(numbered('a.txt')), folder);
  expect([relative(folder, file), filesIn(folder)['a (301).txt']]).toEqual(['a (302).txt', 'theirs']);
});

test('select leaves parts out', async () => {
  const folder = temporaryFolder();
  const results = await extract(zip(numbered('a.txt', 'b.csv')), folder, { select: ({ type }) => type === 'text/csv' });
  expect([results.length, filesIn(folder)]).toEqual([1, { 'b.csv': '1' }]);
});

describe('no half file is left', () => {
  const input = tar(files({ small: 'x', large: 'x'.repeat(3_000_000) }));

  test('when the input fails', async () => {
    const folder = temporaryFolder();
    const failure = new Error('connection lost');
    async function* failing() {
      yield input.subarray(0, 2_000_000);
      throw failure;
    }
    await expect(extract(Readable.from(failing()), folder)).rejects.toBe(failure);
    expect(filesIn(folder)).toEqual({ small: 'x' });
  });

  test.skipIf(isWindows)('when a write fails', () => {
    const folder = temporaryFolder();
    const script = `import { MimeExpander } from 'mime-expander';
      await new MimeExpander().extract(process.stdin, process.argv[1]).catch(({ code }) => console.log(code));`;
    // A limit on the size of files fails a write as a full disk does.
    const args = [
      '-c',
      'ulimit -f 1000; exec "$@"',
      'sh',
      process.execPath,
      '--input-type=module',
      '-e',
      script,
      folder,
    ];
    expect(spawnSync('sh', args, { input, encoding: 'utf8' }).stdout).toBe('EFBIG\n');
    expect(filesIn(folder)).toEqual({ small: 'x' });
  });
});

test('any names stay inside the folder, and no file is lost', async () => {
  const piece = fc.oneof(
    fc.constantFrom(
      '..',
      '.',
      '/',
      '\\',
      'C:',
      'a',
      'A',
      'nul',
      ' ',
      '\0',
      '\x1b',
      '\u202e',
      '.damaged',
      'é'.repeat(200),
    ),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const name = fc.array(piece, { maxLength: 12 }).map((pieces) => pieces.join(''));
  const property = fc.asyncProperty(fc.array(name, { minLength: 1, maxLength: 8 }), async (names) => {
    const around = temporaryFolder();
    const results = await extract(zip(numbered(...names)), join(around, 'x/y/z'));
    const written = Object.keys(filesIn(around));
    expect(results.map(({ file }) => readFileSync(file, 'utf8'))).toEqual(names.map((_, index) => `${index}`));
    expect(written).toHaveLength(names.length);
    for (const path of written) {
      expect(path).toMatch(/^x\/y\/z\//);
      expect(path).not.toMatch(/[\p{Cc}\p{Bidi_Control}\\:]|\/nul *(\.|\/|$)|[. ](\/|$)/iu);
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 150 });
});

test('each result says how many bytes were written', async () => {
  const input = zip(files({ small: 'alpha', large: Buffer.alloc(3_000_000, 'a'), empty: '' }));
  const results = await new MimeExpander().extract(input, temporaryFolder());
  expect(results.map(({ size }) => size)).toEqual([5, 3_000_000, 0]);
});

test('a large folder that has been removed since the last input is made again', async () => {
  const folder = join(temporaryFolder(), 'out');
  const many = zip(Array.from({ length: 300 }, (_, index) => ({ name: `${index}.txt`, content: 'a' })));
  await new MimeExpander().extract(many, folder);
  rmSync(folder, { recursive: true });
  await new MimeExpander().extract(zip(files({ '0.txt': 'b' })), folder);
  expect(filesIn(folder)).toEqual({ '0.txt': 'b' });
});
