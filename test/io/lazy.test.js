import { expect, test } from 'vitest';
import { files, zip } from '../support/build.js';
import { runNode, saved } from '../support/walk.js';

const inFreshProcess = (code) =>
  runNode(['--input-type=module', '-e', `import { MimeExpander } from 'mime-expander'; ${code}`]).stdout.trim();

test('an unknown filenameEncoding is refused in the same way, whatever has been loaded', () => {
  const code = `
    const attempt = () => new MimeExpander({ filenameEncoding: 'bogus' }).walk('x').catch(({ name }) => console.log(name));
    await attempt();
    await new MimeExpander().walk('From: a@example.org\\nSubject: =?koi8-r?Q?=C4?=\\n\\nx');
    await attempt();`;
  expect(inFreshProcess(code)).toBe('TypeError\nTypeError');
});

test('a failed load rejects the walk, flags no part, and is tried again', () => {
  const code = `
    import fs from 'node:fs';
    const input = fs.readFileSync(${JSON.stringify(saved('a.zip', zip(files({ 'a.txt': 'alpha' }))))});
    const list = () => new MimeExpander().walk(input, (part) => console.log(part.error?.code ?? part.path));
    const { openSync } = fs;
    fs.openSync = () => { throw Object.assign(new Error('too many open files'), { code: 'EMFILE' }); };
    await list().catch((error) => console.log(error.cause.code));
    fs.openSync = openSync;
    await list();`;
  expect(inFreshProcess(code)).toBe('EMFILE\na.txt');
});
