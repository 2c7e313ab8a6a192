import { appendFileSync, cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { CATALOG } from '../../../fixtures/catalog.js';
import { CONTENTS } from '../../../fixtures/contents.js';
import manifest from '../../../package.json' with { type: 'json' };
import { concat, fields, files, latin1 } from '../../support/build.js';
import { level3Member, lzh } from '../../support/lzh.js';
import { rar4, rar5 } from '../../support/rar.js';
import {
  changed,
  expected,
  fixture,
  fixturePath,
  listing,
  onlyPart,
  partsOf,
  runNode,
  temporaryFolder,
} from '../../support/walk.js';

const THREE = files({ 'a.txt': 'alpha', 'b.txt': 'beta', 'c.txt': 'gamma' });
const codesOf = async (...args) => (await partsOf(...args)).map(({ path, error }) => [path, error?.code]);

function runScript(body, cwd) {
  const script = `import { MimeExpander, Source } from 'mime-expander'; const expander = new MimeExpander(); ${body}`;
  return runNode(['--input-type=module', '-e', script], { cwd });
}
const sourceOf = (name) => `Source.file(${JSON.stringify(fixturePath(name))})`;

test.each([rar4, rar5])('a changed member of a %o is flagged, and its siblings arrive', async (pack) => {
  const input = pack(THREE);
  expect(await listing(changed(input, input.indexOf('beta'), 0x20))).toEqual([
    ['a.txt', 'alpha'],
    ['b.txt', 'Beta', 'DAMAGED'],
    ['c.txt', 'gamma'],
  ]);
});

test.each(['solid.7z', 'stored4.rar', 'stored5.rar', 'mszip.cab', 'stored.lzh', 'tree.arj', 'lzx.wim'])(
  'a cut %s is flagged',
  async (name) => {
    expect((await partsOf(fixture(name).subarray(0, 400))).map(({ error }) => error?.code)).toContain('TRUNCATED');
  },
);

test('a cut iso is flagged', async () => {
  const { body } = await onlyPart(fixture('disc.iso.gz'), { depth: 1 });
  const parts = await partsOf(body.subarray(0, body.indexOf(CONTENTS['a.txt']) + 100));
  expect(parts.find(({ path }) => path === 'a.txt').error.code).toBe('TRUNCATED');
});

test('a changed cab is flagged', async () => {
  expect((await partsOf(changed(fixture('mszip.cab'), -50))).map(({ error }) => error?.code)).toContain('DAMAGED');
});

test.each([[[]], [['wrong']]])('with the passwords %j, members stay locked', async (passwords) => {
  expect(await listing(fixture('locked.7z'), { passwords })).toEqual([
    ['docs/empty', ''],
    ['a.txt', '', 'ENCRYPTED'],
    ['docs/b.pdf', '', 'ENCRYPTED'],
  ]);
});

test('one whose list is locked arrives whole', async () => {
  const { body, error } = await onlyPart(fixture('locked-list.7z'), { passwords: ['wrong'] });
  expect([body, error.code]).toEqual([fixture('locked-list.7z'), 'ENCRYPTED']);
});

test('behind a locked list, a changed member is damaged, whatever other passwords there are', async () => {
  const codes = await codesOf(changed(fixture('locked-list.7z'), 100), { passwords: ['secret', 'other'] });
  expect(codes).toContainEqual(['a.txt', 'DAMAGED']);
});

test('a password opens the members that it fits', async () => {
  expect(await codesOf(fixture('two-passwords.7z'), { passwords: ['other'] })).toEqual([
    ['a.txt', 'ENCRYPTED'],
    ['report.xml', undefined],
  ]);
});

test.each([
  ['a 7z', fixture('split.7z.001'), 'split.7z.001'],
  ['a 7z without its name', fixture('split.7z.001'), undefined],
  ['an arj', fixture('first-volume.arj'), 'set.arj'],
  ['a rar', rar4([{ ...THREE[0], flags: 2 }], 0x101), 'a.part1.rar'],
])('one volume of %s says so', async (_, input, filename) => {
  expect((await partsOf(input, {}, { filename })).at(-1).error.message).toMatch(/one volume of a split/);
});

test('the piece of a member in one volume of an arj is flagged', async () => {
  expect(await codesOf(fixture('first-volume.arj'))).toEqual([['prose.txt', 'UNSUPPORTED']]);
});

test("a member's name cannot pose as another member", async () => {
  const name = 'a\n- b\n\nPath = c';
  const parts = await partsOf(rar5(files({ [name]: 'one', last: 'two' })));
  expect(parts.map(({ body, error }) => [`${body}`, error])).toEqual([
    ['one', undefined],
    ['two', undefined],
  ]);
});

test('members that go unread are skipped', async () => {
  const paths = [];
  for await (const { path } of new MimeExpander().streams(fixture('solid.7z'))) paths.push(path);
  expect(paths).toEqual(Object.keys(CATALOG['solid.7z'].leaves));
});

test('it prints nothing and leaves the exit code alone', () => {
  const walks = ['locked.7z', 'locked-list.7z', 'split.7z.001'].map(
    (name) => `await expander.walk(${sourceOf(name)});`,
  );
  expect(runScript(walks.join(''))).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('a walk that is left hanging does not keep the process alive', () => {
  const result = runScript(`console.log((await expander.streams(${sourceOf('zeros.7z')}).next()).value.path)`);
  expect(result).toEqual({ status: 0, stdout: 'zeros\n', stderr: '' });
});

test.each(['tree.arj', 'lzx.wim', 'stored.lzh'])('a changed %s is flagged', async (name) => {
  expect((await partsOf(changed(fixture(name), 400))).map(({ error }) => error?.code)).toContain('DAMAGED');
});

test.each(['a.txt', 'b.txt'])('an lzh whose header of %s is broken is flagged', async (name) => {
  const input = lzh(THREE);
  const parts = await partsOf(changed(input, input.indexOf(name), 1));
  expect(parts.map(({ error }) => error?.code)).toContain('DAMAGED');
});

test("an lzh member in a method that 7-Zip lacks is flagged, and its siblings aren't", async () => {
  expect(await codesOf(lzh([{ ...THREE[0], method: '-lh1-' }, THREE[1]]))).toEqual([
    ['a.txt', 'UNSUPPORTED'],
    ['b.txt', undefined],
  ]);
});

test.each([
  // Each of 表, ソ and 能 ends in the byte of a backslash, and a real one follows 表.
  ['shift_jis', '\x97\\\x92\xe8\x95\\\\\x83\\\x83t\x83g\x82\xcc\x8b@\x94\\.txt', '予定表/ソフトの機能.txt', undefined],
  ['cp850', 'caf\x82\\men\x81.txt', 'café/menü.txt', 'cp850'],
])(
  'a backslash in an lzh name in %s parts folders only where it is one',
  async (_, name, decoded, filenameEncoding) => {
    const { originalName } = await onlyPart(lzh([{ name: latin1(name), content: 'x' }]), { filenameEncoding });
    expect(originalName).toBe(decoded);
  },
);

test('a .Z takes the place of its file, and is flagged where it breaks', async () => {
  const { filename, type } = await onlyPart(fixture('tree.tar.Z'), { depth: 1 }, { filename: 'tree.taz' });
  expect([filename, type]).toEqual(['tree.tar', 'application/x-tar']);
  expect(await codesOf(fixture('tree.tar.Z').subarray(0, 400))).toEqual([['a.txt', 'TRUNCATED']]);
  // The second code, 511, is not in the table yet.
  expect((await onlyPart(latin1('\x1f\x9d\x90a\xfe\x03\0\0'))).error.code).toBe('DAMAGED');
});

test.each(['ab-lh5- is the usual method of the lzh format.', 'vhdxfile is how it starts', 'MSWIM is a signature'])(
  'the text "%s" is text',
  async (text) => expect(await onlyPart(Buffer.from(text))).toMatchObject({ type: 'text/plain', error: undefined }),
);

test('a small file from a pipe arrives, after the files', async () => {
  const parts = await partsOf(fixture('piped-first.7z'));
  expect(parts.map(({ id, path, body }) => [id, path, body])).toEqual([
    ['1', 'a.txt', CONTENTS['a.txt']],
    ['2', '0.txt', Buffer.from('piped\n')],
  ]);
});

test('a link whose data is no path is a file', async () => {
  const links = files({ link: 'a.txt', 'run.bat': 'echo\r\nexit\r\n' }).map((link) => ({ ...link, mode: 0o120777 }));
  expect(await listing(rar4([...links, THREE[0]]))).toEqual([
    ['a.txt', 'alpha'],
    ['run.bat', 'echo\r\nexit\r\n'],
  ]);
});

test('a folder that has content is flagged where 7-Zip will not give it', async () => {
  expect(await codesOf(rar4([{ ...THREE[0], flags: 0xe0, mode: 0o40755 }, THREE[1]]))).toEqual([
    ['b.txt', undefined],
    ['a.txt', 'DAMAGED'],
  ]);
});

test('a member with no name gets none from 7-Zip', async () => {
  expect((await onlyPart(lzh([{ name: '', content: 'x' }]))).originalName).toBeUndefined();
});

test.each(['solid.7z', 'stored4.rar', 'stored5.rar', 'mszip.cab', 'stored.lzh', 'tree.arj', 'lzx.wim'])(
  'what follows a %s is handed over, unless it is padding',
  async (name) => {
    const leaves = expected(CATALOG[name].leaves);
    expect(await listing(concat(fixture(name), '\0\0\r\n\x1a'))).toEqual(leaves);
    expect(await listing(concat(fixture(name), lzh([THREE[1]])))).toEqual([...leaves, ['part-4.lzh/b.txt', 'beta']]);
  },
);

test("a cab's signature is no file", async () => {
  const cab = fixture('mszip.cab');
  const signed = concat(
    cab.subarray(0, 36),
    fields(2, 20, 2, 0, 4, 0x100000, 4, cab.length + 24, 4, 6, 8, 0),
    cab.subarray(36),
  );
  signed[30] |= 4;
  // Its size, and where its files and its folder's data start.
  for (const at of [8, 16, 60]) signed.writeUInt32LE(signed.readUInt32LE(at) + 24, at);
  expect(await listing(concat(signed, latin1('\x30\x82\0\x02\x05\0')))).toEqual(expected(CATALOG['mszip.cab'].leaves));
});

test('the limits see a member that is skipped', async () => {
  const parts = new MimeExpander({ limits: { maxTotalBytes: 4 << 20 } }).streams(fixture('zeros.7z'));
  await parts.next();
  await expect(parts.next()).rejects.toThrow('maxTotalBytes');
});

test('the limits see a locked member before it is stored', async () => {
  const limits = { maxTotalBytes: 1 << 20, maxPartBytes: 2 << 20, maxTempBytes: 6 << 20 };
  await expect(partsOf(fixture('locked-zeros.7z'), { passwords: ['secret'], limits })).rejects.toThrow('maxTotalBytes');
});

test.each(['solid.7z', 'locked.7z'])('the bytes of a %s count once', async (name) => {
  const size = CONTENTS['a.txt'].length + CONTENTS['docs/b.pdf'].length;
  const walk = (maxTotalBytes) => partsOf(fixture(name), { passwords: ['secret'], limits: { maxTotalBytes } });
  expect(await walk(size)).toHaveLength(3);
  await expect(walk(size - 1)).rejects.toThrow('maxTotalBytes');
});

/** A folder that holds the library, with none of its peers. */
function installWithoutPeers() {
  const cwd = temporaryFolder();
  for (const path of ['package.json', 'dist']) cpSync(path, join(cwd, path), { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of Object.keys(manifest.dependencies)) {
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
  return cwd;
}

const onlyPartIn = (cwd, name) =>
  JSON.parse(
    runScript(`await expander.walk(${sourceOf(name)}, (part) => console.log(JSON.stringify(part)))`, cwd).stdout,
  );

test.each([
  ['solid.7z', 'application/x-7z-compressed'],
  ['tree.tar.Z', 'application/x-compress'],
])('without the peer, a %s arrives whole and the message gives the install command', (name, type) => {
  expect(onlyPartIn(installWithoutPeers(), name)).toMatchObject({
    type,
    size: fixture(name).length,
    error: { code: 'UNSUPPORTED', message: expect.stringContaining('npm install 7z-wasm') },
  });
});

test('another build of the peer is not run, and the message names the right version', () => {
  const cwd = installWithoutPeers();
  cpSync('node_modules/7z-wasm', join(cwd, 'node_modules/7z-wasm'), { recursive: true, dereference: true });
  appendFileSync(join(cwd, 'node_modules/7z-wasm/7zz.wasm'), '\0\x02\x01a');
  expect(onlyPartIn(cwd, 'solid.7z').error).toMatchObject({
    reason: 'needs-package',
    message: expect.stringContaining(`npm install 7z-wasm@${manifest.peerDependencies['7z-wasm']}`),
  });
});

test('an lzh may have headers of level 3, also among others', async () => {
  // This name brings a header of level 2 to 256 bytes.
  const long = 'n'.repeat(224);
  const first = level3Member({ ...THREE[0], folder: 'docs' });
  const input = concat(first, level3Member({ name: long, content: 'long' }), lzh([THREE[1]]));
  expect(await listing(input)).toEqual([
    ['docs/a.txt', 'alpha'],
    [long, 'long'],
    ['b.txt', 'beta'],
  ]);
  expect((await partsOf(first))[0].modified).toEqual(new Date('2026-01-06T09:30:00Z'));
  expect(await codesOf(changed(first, -1))).toEqual([['docs/a.txt', 'DAMAGED']]);
});
