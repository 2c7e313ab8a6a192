import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attachment, files, mail, zip } from '../support/build.js';
import { run } from '../support/command.js';
import { untarred, unzipped } from '../support/unpack.js';
import { folderWith } from '../support/walk.js';

const INPUTS = {
  'one.eml': mail([attachment('a.txt', '1'), attachment('b.zip', zip(files({ 'c.csv': '2' })))]),
  'two.eml': mail([attachment('a.txt', '3')]),
  'bad.zip': zip([{ name: 'd.txt', content: '4', crc: 1 }]),
};

test.each([
  [['one.eml'], { 'a.txt': '1', 'b.zip/c.csv': '2' }],
  [['--only', 'txt', '*.eml'], { 'a.txt': '1', 'a (2).txt': '3' }],
  [['--separate', '*.eml'], { 'one.eml/a.txt': '1', 'one.eml/b.zip/c.csv': '2', 'two.eml/a.txt': '3' }],
])('--pack all.zip %j', (args, expected) => {
  const cwd = folderWith(INPUTS);
  expect(run(['--pack', 'all.zip', ...args], '', { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(unzipped(readFileSync(join(cwd, 'all.zip')))).toEqual(expected);
});

test('--pack - writes a tar, and tells of flagged parts on standard error', async () => {
  const { status, stdout, stderr } = run(['--pack', '-', 'two.eml', 'bad.zip'], undefined, {
    cwd: folderWith(INPUTS),
    encoding: 'buffer',
  });
  expect([status, `${stderr}`]).toEqual([1, expect.stringMatching(/bad\.zip: d\.txt: DAMAGED/)]);
  expect(await untarred(stdout)).toEqual({ 'a.txt': '3', 'd.txt.damaged': '4' });
});

test.each([[['one.eml']], [['two.eml', 'one.eml']], [['two.eml', 'missing.eml']]])(
  '%j leaves no archive if one fails',
  (inputs) => {
    const cwd = folderWith(INPUTS);
    const { status, stderr } = run(['--pack', 'all.tar', '--max-parts', '2', ...inputs], '', { cwd });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/one\.eml: .*--max-parts|missing\.eml: no such file/)]);
    expect(readdirSync(cwd).sort()).toEqual(Object.keys(INPUTS).sort());
  },
);
