// What the built files must be like. `.ci/package` and `.ci/web` try the packed package with the real tools.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { attachment, mailOf, multipart, textPart } from './support/build.js';
import { fixturePath, runNode, saved } from './support/walk.js';

const SCRIPTS = readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.js'));

test('no literal holds a NUL before a digit, which the minifier of Next.js turns into invalid code', () => {
  // One that opens a regular expression does no harm.
  const hasOne = (name) => /(?<!\/)\\(0|x00|u0000)\d/.test(readFileSync(`dist/${name}`, 'utf8'));
  expect(SCRIPTS.length).toBeGreaterThan(100);
  expect(SCRIPTS.filter(hasOne)).toEqual([]);
});

test('every file that the Node build imports is there', () => {
  const code = SCRIPTS.filter((name) => !/[\\/]/.test(name)).map((name) => readFileSync(`dist/${name}`, 'utf8'));
  const targets = [...code.join('').matchAll(/"\.\/([\w-]+\.js)"/g)].map(([, name]) => name);
  expect(targets.length).toBeGreaterThan(100);
  expect(targets.filter((name) => !SCRIPTS.includes(name))).toEqual([]);
});

test('the libraries that are built in come with their licences', () => {
  const text = readFileSync('dist/LICENSES', 'utf8');
  for (const name of ['fflate', 'file-type', 'htmlparser2', 'iconv-lite', 'mime-db', 'tar-stream']) {
    expect(text).toMatch(new RegExp(`^${name} \\d`, 'm'));
  }
});

test('a Node that cannot require an ES module gets the CommonJS build', () => {
  const script = `
    const { MimeExpander, Source } = require('mime-expander');
    new MimeExpander().mail(Source.file(process.argv[1])).then(({ subject }) => console.log(subject));`;
  const { stdout } = runNode(['--no-experimental-require-module', '-e', script, fixturePath('nested.eml')]);
  expect(stdout).toBe('Invoices for März\n');
});

test('a stack trace leads to the source', () => {
  const { stderr } = runNode(['--enable-source-maps', '-e', "new (require('mime-expander').MimeType)({})"]);
  expect(stderr).toMatch(/src.registry.mime-type\.ts:\d+/);
});

test("a plain mail loads none of Node's costly modules", () => {
  const mail = mailOf(multipart([textPart('Hello'), attachment('a.pdf', '%PDF-1.7\n', 'application/pdf')]));
  const script = `
    const bytes = process.getBuiltinModule('node:fs').readFileSync(process.argv[1]);
    const before = process.moduleLoadList.length;
    await new (await import('mime-expander')).MimeExpander().mail(bytes);
    const loaded = process.moduleLoadList.slice(before);
    console.log(loaded.filter((name) => / (crypto|os|stream|worker_threads|zlib)$/.test(name)));`;
  expect(runNode(['--input-type=module', '-e', script, saved('a.eml', mail)]).stdout).toBe('[]\n');
});
