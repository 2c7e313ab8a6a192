import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { attachment, delimited, files, latin1, mail, zip } from '../support/build.js';
import { COMMAND, pathsOf, rowsOf, run } from '../support/command.js';
import { filesIn, fixture, saved, temporaryFolder } from '../support/walk.js';

const TWO = zip(files({ 'a.txt': 'alpha', 'docs/b.csv': 'b,c' }));

test('draws a tree with the sender, the subject, types, sizes and roles', () => {
  expect(run(['nested.eml'])).toEqual({
    status: 0,
    stderr: '',
    stdout: `nested.eml  message/rfc822  from Billing <billing@example.com>  "Invoices for März"
├─ part-1.txt  text/plain  40 B  body
├─ invoices.zip  application/zip
│  ├─ docs/b.pdf  application/pdf  254 B  attachment
│  └─ archive.tgz  application/gzip
│     └─ archive.tar  application/x-tar
│        └─ a.txt  text/plain  700 B  attachment
└─ report.xml.gz  application/gzip
   └─ report.xml  application/xml  60 B  attachment
`,
  });
});

test('marks a flagged part with its reason, and exits with 1', () => {
  const { status, stdout } = run(['aes128.zip']);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/a\.txt .* ! ENCRYPTED: .*--password\n$/)]);
});

test('--json prints a line a part, from files and standard input', () => {
  expect(rowsOf(['long.log.gz', '-'], TWO)).toMatchObject([
    { input: 'long.log.gz', path: 'long.log', id: '1' },
    { input: '-', path: 'a.txt', type: 'text/plain', size: 5 },
    { input: '-', path: 'docs/b.csv', type: 'text/csv', size: 3 },
  ]);
});

test('-o extracts what --only selects', () => {
  const folder = temporaryFolder();
  expect(rowsOf(['-o', folder, '--only', '*.csv', '-'], TWO)).toMatchObject([
    { file: join(folder, 'docs/b.csv'), size: 3 },
  ]);
  expect(filesIn(folder)).toEqual({ 'docs/b.csv': 'b,c' });
});

test.each([
  [
    ['--only', 'text/*'],
    ['part-1.txt', 'invoices.zip/archive.tar/a.txt'],
  ],
  [
    ['--only', '*.PDF', '--only', 'application/xml'],
    ['invoices.zip/docs/b.pdf', 'report.xml'],
  ],
  [['--only', 'pdf'], ['invoices.zip/docs/b.pdf']],
  [['--role', 'body'], ['part-1.txt']],
  [['--role', 'attachment', '--only', '.TXT'], ['invoices.zip/archive.tar/a.txt']],
  [
    ['--expects', 'zip'],
    ['part-1.txt', 'invoices.zip', 'report.xml'],
  ],
  [
    ['--containers', '--depth', '2', '--only', 'zip', '--only', 'pdf'],
    ['invoices.zip', 'invoices.zip/docs/b.pdf'],
  ],
  [
    ['--depth', '1'],
    ['part-1.txt', 'invoices.zip', 'report.xml.gz'],
  ],
  [
    ['--expects', 'application/zip'],
    ['part-1.txt', 'invoices.zip', 'report.xml'],
  ],
])('%j', (args, paths) => {
  expect(pathsOf([...args, 'nested.eml'])).toEqual(paths);
});

test('a selection that matches nothing says so', () => {
  expect(run(['--only', 'xls', 'nested.eml'])).toEqual({
    status: 0,
    stdout: '',
    stderr: 'mime-expander: no part matches --only xls\n',
  });
});

test('passwords come from flags, or from a file as Windows saves it', () => {
  const file = saved('passwords.txt', Buffer.from('\ufeffsecret\r\nwrong\r\n', 'utf16le'));
  expect(run(['-p', 'wrong', '-p', 'secret', 'aes128.zip']).status).toBe(0);
  expect(run(['--password-file', file, 'aes128.zip']).status).toBe(0);
});

test('the labels of the input and the encoding of names', () => {
  expect(pathsOf(['--filename-encoding', 'cp866', '-'], zip([{ name: latin1('\x80.txt') }]))).toEqual(['А.txt']);
  expect(pathsOf(['--filename', 'x.log.gz', '-'], fixture('long.log.gz'))).toEqual(['x.log']);
  const upload = delimited([attachment('a.txt', 'alpha')], 'b');
  expect(pathsOf(['--content-type', 'multipart/form-data; boundary=b', '-'], upload)).toEqual(['a.txt']);
});

test('--strict stops at the first flagged part', () => {
  const { status, stdout, stderr } = run(
    ['--strict', '-'],
    zip([{ name: 'a', content: 'a', crc: 1 }, { name: 'b.txt' }]),
  );
  expect([status, stdout.includes('b.txt'), stderr]).toEqual([1, false, expect.stringMatching(/DAMAGED/)]);
});

test('--max-work bounds the work, and names its flag', () => {
  const status = (amount) => run(['--max-work', amount, 'forks.hqx']);
  expect(status('1')).toMatchObject({ status: 2, stderr: expect.stringContaining('--max-work ') });
  expect(status('1M').status).toBe(0);
});

test.each(['nesting', 'parts', 'total-bytes', 'header-bytes'])('--max-%s names its flag', (limit) => {
  const { status, stderr } = run([`--max-${limit}`, '1', 'nested.eml']);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`--max-${limit} `)]);
});

test('limits take units', () => {
  const statusWith = (amount) =>
    run(['--max-part-bytes', amount, '--max-ratio=none', '--max-temp-bytes=1G', 'zeros.zst']).status;
  expect([statusWith('1024K'), statusWith('64M')]).toEqual([2, 0]);
});

test('--help and --version', () => {
  expect(run(['--help'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Usage: mime-expander/) });
  expect(run(['--version']).stdout).toBe(`${manifest.version}\n`);
});

test.each([
  [[], /name a file/],
  [['missing.eml'], /missing\.eml: no such file/],
  [['--password-file', '.', 'nested.eml'], /--password-file: \.: this is a directory, not a file\n/],
  [['--key', 'missing.pem', 'nested.eml'], /--key: missing\.pem: no such file/],
  [['*.missing'], /nothing matches/],
  [['--expects', 'klingon', 'nested.eml'], /--expects takes a type .* extension/],
  [['--role', 'logo', 'nested.eml'], /--role takes one of attachment/],
  [['--pack', 'all.rar', 'nested.eml'], /--pack takes/],
  [['--pack', 'gnu.tar', 'nested.eml'], /gnu\.tar exists/],
  [['--colour', 'nested.eml'], /--colour/],
  [['--depth', 'deep', 'nested.eml'], /--depth/],
  [['--max-parts', 'many', 'nested.eml'], /--max-parts/],
  [['--filename-encoding', 'klingon', 'nested.eml'], /--filename-encoding/],
  [['--password-file', 'missing.txt', 'nested.eml'], /missing\.txt/],
  [['-o', 'nested.eml', 'nested.eml'], /nested\.eml/],
])('%j gets one line, and exits with 2', (args, message) => {
  const { status, stderr } = run(args);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^mime-expander: .*\n$/)]);
  expect(stderr).toMatch(message);
});

test('a missing file does not stop the next', () => {
  expect(run(['missing.eml', 'gnu.tar'])).toMatchObject({ status: 2, stdout: expect.stringContaining('a.txt') });
});

test.each([[[]], [['--json']], [['--strict']]])('no escape gets through with %j', (args) => {
  const name = 'a\x1b]0;title\x07\x9b2J\u202e.txt';
  const input = mail([attachment(name, zip([{ name, content: 'x', crc: 1 }]), `text/${name}`)]);
  const { stdout, stderr } = run([...args, '-', name], input);
  expect(stdout + stderr).toMatch(/title/);
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
});

test('a closed pipe ends it quietly', async () => {
  const child = spawn(process.execPath, [COMMAND, '--json', '-']);
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  child.stdout.once('data', () => child.stdout.destroy());
  child.stdin.end(zip(Array.from({ length: 5000 }, (_, index) => ({ name: `${index}.txt`, method: 0 }))));
  expect([await once(child, 'close'), stderr]).toEqual([[0, null], '']);
});

describe('on a terminal', () => {
  const nodeArgs = ['--import', 'data:text/javascript,process.stdout.isTTY = process.stderr.isTTY = true'];

  test('colour follows NO_COLOR', () => {
    expect(run(['gnu.tar'], '', { nodeArgs }).stdout).toContain('\x1b[');
    expect(run(['gnu.tar'], '', { nodeArgs, env: { NO_COLOR: '1' } }).stdout).not.toContain('\x1b[');
  });

  test('long work shows progress', async () => {
    const child = spawn(process.execPath, [...nodeArgs, COMMAND, '-'], { env: { ...process.env, TERM: 'xterm' } });
    const [line] = await once(child.stderr, 'data');
    child.stdin.end(TWO);
    expect([`${line}`, await once(child, 'close')]).toEqual([expect.stringMatching(/\d s, 0 parts/), [0, null]]);
  });
});
