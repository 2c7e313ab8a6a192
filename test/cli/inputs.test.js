import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attachment, files, mail, zip } from '../support/build.js';
import { run } from '../support/command.js';
import { filesIn, folderWith, temporaryFolder } from '../support/walk.js';

const mailWith = (text) => mail([attachment('a.txt', text)]);

/** What the command writes to `out`, in a folder with those contents. */
function written(contents, ...args) {
  const cwd = folderWith(contents);
  expect(run(['-o', 'out', ...args], '', { cwd })).toMatchObject({ status: 0, stderr: '' });
  return filesIn(join(cwd, 'out'));
}

const TREE = {
  'in/one.eml': mailWith('1'),
  'in/2026/one.eml': mailWith('2'),
  'in/2026/b.zip': zip(files({ 'b.txt': '3' })),
};

test('a folder is mirrored', () => {
  expect(written(TREE, 'in')).toEqual({ 'one.eml/a.txt': '1', '2026/one.eml/a.txt': '2', '2026/b.zip/b.txt': '3' });
});

test('an output inside the input is not read', () => {
  expect(written({ 'one.eml': mailWith('1'), 'out/old.txt': 'old' }, '.')).toEqual({
    'one.eml/a.txt': '1',
    'old.txt': 'old',
  });
});

test('a Maildir gives its delivered mails, whatever their names, and no index', () => {
  const maildir = {
    'box/cur/1.host.pdf': 'Subject: a\n\nseen',
    'box/new/2.host': mailWith('new'),
    'box/tmp/3.host': mailWith('half'),
    'box/dovecot-uidlist': '3 V1',
    'box/.Sent/cur/4.host': mailWith('sent'),
  };
  expect(written(maildir, 'box')).toEqual({
    'cur/1.host.pdf/part-1.txt': 'seen',
    'new/2.host/a.txt': 'new',
    '.Sent/cur/4.host/a.txt': 'sent',
  });
});

test('several inputs share a folder, unless they are --separate', () => {
  const inputs = ['in/one.eml', 'in/2026/one.eml'];
  expect(written(TREE, ...inputs)).toEqual({ 'a.txt': '1', 'a (2).txt': '2' });
  expect(written(TREE, '--separate', ...inputs)).toEqual({ 'one.eml/a.txt': '1', 'one.eml (2)/a.txt': '2' });
});

test('a link in the place of a folder is not followed', () => {
  const [cwd, elsewhere] = [folderWith({ 'one.eml': mailWith('1'), 'out/keep': '' }), temporaryFolder()];
  symlinkSync(elsewhere, join(cwd, 'out/one.eml'), 'junction');
  run(['-o', 'out', '--separate', 'one.eml'], '', { cwd });
  expect([filesIn(elsewhere), filesIn(join(cwd, 'out'))]).toEqual([{}, { keep: '', 'one.eml (2)/a.txt': '1' }]);
});

test.each([
  ['in/*.eml', { 'a.txt': '1' }],
  ['*/20??/*.ZIP', { 'b.txt': '3' }],
  ['**/one.eml', { 'a.txt': '2', 'a (2).txt': '1' }],
])('the pattern %s is expanded', (pattern, expected) => {
  expect(written(TREE, pattern)).toEqual(expected);
});

test('numbered mails are not taken for volumes', () => {
  const mails = { 'mail.001': mailWith('1'), 'mail.002': mailWith('2') };
  expect(written(mails, '--separate', 'mail.*')).toEqual({ 'mail.001/a.txt': '1', 'mail.002/a.txt': '2' });
});
