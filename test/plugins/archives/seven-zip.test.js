import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { CATALOG } from '../../../fixtures/catalog.js';
import { CONTENTS } from '../../../fixtures/contents.js';
import manifest from '../../../package.json' with { type: 'json' };
import { files } from '../../support/build.js';
import { rar4, rar5 } from '../../support/rar.js';
import {
  changed,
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

test.each(['solid.7z', 'stored4.rar', 'stored5.rar', 'mszip.cab', 'newc.cpio', 'gnu.ar'])(
  'a cut %s is flagged',
  async (name) => {
    expect((await partsOf(fixture(name).subarray(0, 400))).map(({ error }) => error?.code)).toContain('TRUNCATED');
  },
);

test('a cut binary cpio is flagged, though 7-Zip may not see that it is cut', async () => {
  const parts = await partsOf(fixture('binary.cpio').subarray(0, 400));
  expect(parts.map(({ error }) => error?.code).join()).toMatch(/TRUNCATED|DAMAGED/);
});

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

test('a password opens the members that it fits', async () => {
  expect(await codesOf(fixture('two-passwords.7z'), { passwords: ['other'] })).toEqual([
    ['a.txt', 'ENCRYPTED'],
    ['report.xml', undefined],
  ]);
});

test.each([
  ['a 7z', fixture('split.7z.001'), 'split.7z.001'],
  ['a 7z without its name', fixture('split.7z.001'), undefined],
  ['a rar', rar4([{ ...THREE[0], flags: 2 }], 0x101), 'a.part1.rar'],
])('one volume of %s says so', async (_, input, filename) => {
  expect((await partsOf(input, {}, { filename })).at(-1).error.message).toMatch(/one volume of a split/);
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

test('without the peer, the archive arrives whole and the message gives the install command', () => {
  const cwd = temporaryFolder();
  for (const path of ['package.json', 'dist']) cpSync(path, join(cwd, path), { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of Object.keys(manifest.dependencies)) {
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
  const body = `await expander.walk(${sourceOf('solid.7z')}, (part) => console.log(JSON.stringify(part)))`;
  expect(JSON.parse(runScript(body, cwd).stdout)).toMatchObject({
    type: 'application/x-7z-compressed',
    size: fixture('solid.7z').length,
    error: { code: 'UNSUPPORTED', message: expect.stringContaining('npm install 7z-wasm') },
  });
});
