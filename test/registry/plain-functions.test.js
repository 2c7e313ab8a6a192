import database from 'mime-db';
import { MimeExpander } from 'mime-expander';
import * as types from 'mime-expander/types';
import theirs from 'mime-types';
import { expect, test } from 'vitest';
import { saved } from '../support/walk.js';

const ours = { ...types };
const TYPES = Object.keys(database);
const EXTENSIONS = Object.keys(theirs.types);
const ODD = [
  ...['', ' ', '.', 'a.', '.md', 'a/b.HTML', 'a/.html', 'a/html', 'C:\\a\\b.gif', 'a.b/c', 'a.b/gif', 'a.b\\gif'],
  ...[
    'a.tar.gz',
    '.htaccess',
    'a.html?x',
    'constructor',
    '__proto__',
    'a b',
    'none',
    'application/x-none',
    'text/none',
  ],
  ...[
    'TEXT/HTML',
    ' text/html ;a=b',
    'text/html a',
    'text/html; charset=latin1',
    'text/html;level=1',
    'image/*',
    'text/*',
  ],
  ...[undefined, null, 42, {}],
];

const differing = (name, values) => values.filter((value) => ours[name](value) !== theirs[name](value));

test.each([
  ['lookup', EXTENSIONS],
  ['extension', Object.keys(theirs.extensions)],
  ['charset', TYPES],
  ['contentType', [...TYPES, ...EXTENSIONS]],
])('%s answers as that of mime-types does', (name, values) => {
  expect(values.length).toBeGreaterThan(900);
  expect(differing(name, [...values, ...ODD])).toEqual([]);
});

test.each([
  ['a.tnef', 'application/vnd.ms-tnef', 'tnef'],
  ['a.gpg', 'application/pgp-encrypted', 'pgp'],
  ['a.iso', 'application/x-iso9660-image', 'iso'],
  ['a.uue', 'text/x-uuencode', 'uu'],
  ['a.vhdx', 'application/x-vhdx', 'vhdx'],
  ['a.wim', 'application/x-ms-wim', 'wim'],
  ['a.tar.Z', 'application/x-compress', 'z'],
])('they know %s, which the expander opens', (name, type, extension) => {
  expect([ours.lookup(name), ours.extension(type)]).toEqual([type, extension]);
});

test('the further extensions rename no part', async () => {
  const part = await new MimeExpander().createMedia(Buffer.from('MSWIM\0\0\0\xd0\0\0\0', 'latin1'));
  expect([part.type, part.filename]).toEqual(['application/x-ms-wim', 'part-0.bin']);
});

test('they know what was imported into the shared registry', () => {
  ours.importMimeTypes(saved('mime.types', 'application/x-ledger ldg\n'));
  expect([ours.lookup('a.ldg'), ours.extension('application/x-ledger')]).toEqual(['application/x-ledger', 'ldg']);
});
