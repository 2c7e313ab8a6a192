import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { attachment, concat, files, mail, mailOf, mbox, tar, textPart, zip } from '../support/build.js';
import { rowsOf, run } from '../support/command.js';
import { authority, certify, clearSigned, email, keyUsage, otherNames } from '../support/signing.js';
import { filesIn, folderWith, saved, temporaryFolder } from '../support/walk.js';

const WITH_FILES = mail([
  textPart('<p>Caf&eacute;</p>', 'text/html'),
  attachment('a.txt', 'alpha'),
  attachment('b.csv', 'b,c'),
]);

describe('--mails', () => {
  test('prints the record, the plain text and the attachments of each mail', () => {
    const rows = rowsOf(['--mails', '-'], mbox([concat('Status: RO\r\n', WITH_FILES), mailOf(textPart('b\x1b\r\n'))]));
    expect(rows).toMatchObject([
      {
        input: '-',
        id: '1',
        kind: 'mail',
        subject: 'Sample',
        from: { address: 'sender@example.com' },
        date: '2026-01-06T08:30:00.000Z',
        received: '2026-01-06T09:30:00.000Z',
        flags: ['seen'],
        isAutomatic: false,
        bounces: [],
        text: expect.stringMatching(/^Café\s*$/),
        attachments: [{ id: '1.2', filename: 'a.txt', size: 5 }, { id: '1.3' }],
      },
      { id: '2', flags: [], text: 'b\x1b\r\n', attachments: [] },
    ]);
    expect(JSON.stringify(rows)).not.toMatch(/"(body|html|headers|message)":/);
  });

  test('lists the attachments that --only selects', () => {
    expect(rowsOf(['--mails', '--only', 'csv', '-'], WITH_FILES)[0].attachments).toMatchObject([{ filename: 'b.csv' }]);
  });

  test("reads a Maildir's flags from its file names", () => {
    const marked = concat('Status: RO\r\n', WITH_FILES);
    const mark = process.platform === 'win32' ? ';' : ':';
    const names = [`cur/1.host,S=99${mark}2,FRS`, 'cur/2.host!2,DTa', 'new/3.host', 'tmp/4.host'];
    const rows = rowsOf(['--mails', folderWith(Object.fromEntries(names.map((name) => [name, marked])))]);
    expect(rows.map(({ flags }) => flags)).toEqual([['seen', 'answered', 'flagged'], ['draft', 'deleted'], []]);
  });

  test('gives a flag with its reason, and exits with 1', () => {
    const { status, stdout } = run(['--mails', '-'], WITH_FILES.subarray(0, -'--b--\r\n'.length));
    expect([status, JSON.parse(stdout).errors[0].reason]).toEqual([1, 'unclosed']);
  });
});

describe('--id', () => {
  test('lists one part', () => {
    expect(rowsOf(['--id', '2.1', 'nested.eml'])).toMatchObject([
      { id: '2.1', path: 'invoices.zip/docs/b.pdf', size: 254 },
    ]);
  });

  test('writes one part, and a container whole', () => {
    const inner = tar(files({ 'a.txt': 'alpha' }));
    const input = zip(files({ 'docs/b.csv': 'b,c', 'inner.tar': inner }));
    const folder = temporaryFolder();
    expect(rowsOf(['--id', '1', '-o', folder, '-'], input)).toMatchObject([{ id: '1', file: join(folder, 'b.csv') }]);
    run(['--id', '2', '-o', folder, '-'], input);
    expect(filesIn(folder)).toEqual({ 'b.csv': 'b,c', 'inner.tar': inner.toString() });
  });
});

describe('signatures', () => {
  const root = certify('Root', undefined, [authority()]);
  const ann = certify('Ann', root, [keyUsage(0x80), otherNames(email('ann@example.org'))]);
  const signed = mailOf(clearSigned(textPart('Pay 100 euros.'), [ann]));

  test('--trust checks them against a file, and the tree says who signed', () => {
    expect(run(['--trust', saved('root.pem', root.pem), '-'], signed)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('body  signed by Ann <ann@example.org>: trusted\n'),
    });
  });

  test('--signatures checks that the content is intact', () => {
    expect(rowsOf(['-'], signed)[0].signatures).toEqual([]);
    expect(rowsOf(['--signatures', '--mails', '-'], signed)[0].signatures).toMatchObject([{ status: 'untrusted' }]);
    const { status, stdout } = run(['--signatures', '-'], signed.toString().replace('Pay 100', 'Pay 900'));
    expect([status, stdout]).toEqual([1, expect.stringMatching(/: broken {2}! DAMAGED: .*\(signature\)\n/)]);
  });

  test('a file that holds no certificate is refused', () => {
    const { status, stderr } = run(['--trust', saved('root.pem', 'no certificate'), '-'], signed);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/--trust .*root\.pem/)]);
  });
});

test('--pack reports a fault of the input itself', () => {
  const { status, stderr } = run(['--pack', '-', '-'], zip(files({ 'a.txt': 'alpha' })).subarray(0, -30));
  expect([status, stderr]).toEqual([1, expect.stringContaining('TRUNCATED')]);
});

test('--eml writes each mail whole', () => {
  const folder = temporaryFolder();
  expect(run(['--eml', '-o', folder, '-'], mbox([WITH_FILES, WITH_FILES])).status).toBe(0);
  expect(Object.entries(filesIn(folder))).toEqual(
    Array(2).fill([expect.stringMatching(/\.eml$/), WITH_FILES.toString()]),
  );
});

test('the tree gives the reason of a flag, and the stated size of a part that is cut', () => {
  expect(run(['-'], WITH_FILES.subarray(0, -'--b--\r\n'.length)).stdout).toMatch(/! TRUNCATED: .* \(unclosed\)\n/);
  const cut = tar(files({ 'a.txt': 'a'.repeat(700) })).subarray(0, 612);
  expect(run(['-'], cut).stdout).toMatch(/a\.txt .* 100 B of 700 B /);
  expect(rowsOf(['-'], cut)[0]).toMatchObject({ size: 100, statedSize: 700 });
});

test.each([
  [['--id', '9'], /nested\.eml: no part has the id 9/],
  [['--id', '1..2'], /--id takes an id/],
  [['--id', '1', '--only', 'pdf'], /either --id or --only/],
  [['--mails', '-o', 'out'], /either --mails or --output/],
  [['--trust', 'missing.pem'], /--trust: missing\.pem: no such file/],
])('%j is refused', (args, message) => {
  expect(run([...args, 'nested.eml'])).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});
