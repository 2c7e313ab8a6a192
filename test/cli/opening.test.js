import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attachment, mailOf } from '../support/build.js';
import { byRsa, enveloped, identity, p7m } from '../support/cms.js';
import { pathsOf, rowsOf, run } from '../support/command.js';
import { filesIn, fixture, folderWith, partsOf } from '../support/walk.js';

test('--documents gives the files inside a document', () => {
  expect(pathsOf(['--only', 'xml', 'e-invoice.eml'])).toEqual([]);
  expect(pathsOf(['--only', 'xml', '--documents', 'e-invoice.eml'])).toContain('invoice.pdf/factur-x.xml');
});

test.each([
  ['Z', 'tree.tar.Z', 'application/x-compress'],
  ['wim', 'lzx.wim', 'application/x-ms-wim'],
  ['pst', 'ansi-cyclic.pst', 'application/vnd.ms-outlook-pst'],
  ['lzh', 'stored.lzh', 'application/x-lzh-compressed'],
])('--expects %s keeps that format whole, under any name', (extension, name, type) => {
  expect(rowsOf(['--expects', extension, '-'], fixture(name)).map((row) => row.type)).toEqual([type]);
});

const volumesOf = async (name) =>
  Object.fromEntries((await partsOf(fixture(name), { depth: 1 })).map(({ filename, body }) => [filename, body]));

test.each(['split-rar5.tar', 'split-rar4.tar', 'split-7z.tar', 'split-pieces.tar'])(
  'the volumes in %s are joined when they are named together, in any order',
  async (name) => {
    const volumes = await volumesOf(name);
    const cwd = folderWith(volumes);
    const names = Object.keys(volumes).reverse();
    expect(run(['-o', 'out', ...names], '', { cwd })).toMatchObject({ status: 0, stderr: '' });
    expect(Object.keys(filesIn(join(cwd, 'out'))).sort()).toEqual(['a.txt', 'docs/b.pdf']);
  },
);

test('a volume that is not named is not looked for', async () => {
  const cwd = folderWith(await volumesOf('split-rar5.tar'));
  const { status, stdout } = run(['set.part1.rar', 'set.part3.rar'], '', { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(/UNSUPPORTED.*set\.part2\.rar/);
});

const OWNER = identity('rsa');
const SEALED = mailOf(p7m(enveloped(attachment('a.txt', 'secret'), [byRsa(OWNER)])));

test('--key opens an encrypted mail, which is flagged without it', () => {
  const cwd = folderWith({ 'a.eml': SEALED, 'own.pem': OWNER.pem });
  expect(run(['a.eml'], '', { cwd })).toMatchObject({ status: 1, stdout: expect.stringMatching(/ENCRYPTED.*--key/) });
  expect(run(['--key', 'own.pem', '-o', 'out', 'a.eml'], '', { cwd }).status).toBe(0);
  expect(Object.values(filesIn(join(cwd, 'out')))).toEqual(['secret']);
});

test('a key that cannot be parsed is named by its file', () => {
  const cwd = folderWith({ 'a.eml': SEALED, 'own.pem': OWNER.pem, 'bad.pem': 'nonsense' });
  const { status, stderr } = run(['--key', 'own.pem', '--key', 'bad.pem', 'a.eml'], '', { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining('a.eml: --key bad.pem holds no private key')]);
});
