import { gzipSync } from 'node:zlib';
import { defaultPlugins, MimeExpander, zipPlugin } from 'mime-expander';
import { expect, test } from 'vitest';
import { concat, fields, files, latin1, pdf, tar, zip } from '../support/build.js';
import { compoundFile } from '../support/outlook.js';
import { seeded } from '../support/random.js';
import { chunked, fixture, listing, onlyPart } from '../support/walk.js';

const OFFICE = 'application/vnd.openxmlformats-officedocument';
const DOCX = `${OFFICE}.wordprocessingml.document`;
const PNG = Buffer.from(
  '89504e470d0a1a0a0000000d49484452000000010000000108000000003a7e9b550000000a49444154789c636000000002000148afa4710000000049454e44ae426082',
  'hex',
);
const NOISE = concat(Buffer.of(1, 2), seeded(5).bytes(100_000));
const PROGRAM = concat('MZ', Buffer.alloc(58), fields(4, 64), 'PE\0\0');
const manifest = (type) => `<Types><Override PartName="/x.xml" ContentType="${type}.main+xml"/></Types>`;
const docx = zip(
  files({ 'word/media/noise.bin': NOISE, 'word/document.xml': '<w/>', '[Content_Types].xml': manifest(DOCX) }),
);

test.each([
  ['a gzip labelled as a zip', gzipSync('x'), 'a.zip', 'application/zip', 'application/gzip'],
  ['a PNG labelled as a JPEG', PNG, 'a.jpg', 'image/jpeg', 'image/png'],
  ['a large PNG labelled as a zip', concat(PNG, NOISE), 'a.zip', undefined, 'image/png'],
  ['a program labelled as a PDF', PROGRAM, 'a.pdf', 'application/pdf', 'application/x-msdownload'],
  ['a large program labelled as a zip', concat(PROGRAM, NOISE), 'a.zip', undefined, 'application/x-msdownload'],
  ['a self-extracting zip', concat(PROGRAM, NOISE, zip(files({ a: 'a' }))), 'a.zip', undefined, 'application/zip'],
  [
    'a tar whose first name looks like a signature',
    tar(files({ BZh91AY: 'a' })),
    undefined,
    undefined,
    'application/x-tar',
  ],
  ['a PDF after stray bytes', concat('\r\n\r\njunk', pdf()), undefined, undefined, 'application/pdf'],
  ['a PDF that is all text', pdf('x'), 'scan', 'pdf', 'application/pdf'],
  ['prose about PDF', 'Files start with %PDF-1.7 and so on.', undefined, undefined, 'text/plain'],
  ...[
    'BMW;3',
    'MZ 250',
    'GIF89a is old',
    'ID3 tags',
    'BZh91AY&SY starts a bzip2',
    'PK is short',
    'MSCF means cabinet',
    '!<arch>\nis how ar starts\n',
    'Rar! said the lion',
    'MIIBogus',
  ].map((text) => [`the text ${JSON.stringify(text)}`, text, undefined, undefined, 'text/plain']),
  [
    'binary data that starts like audio by chance',
    latin1('\xff\xfb\x90\0\x01\x02'),
    'a.pdf',
    undefined,
    'application/pdf',
  ],
  ['UTF-16 text', Buffer.from('\ufeffa;b', 'utf16le'), 'a.csv', undefined, 'text/csv'],
  ['a CSV labelled as Excel', 'a;b', 'a.csv', 'application/vnd.ms-excel', 'text/csv'],
  ['source code with the extension of a video', 'let a = 1;', 'a.ts', undefined, 'text/plain'],
  ['text named as a gzip', 'plain', 'a.gz', 'application/gzip', 'text/plain'],
  ['noise named as a zip', NOISE, 'a.zip', undefined, 'application/octet-stream'],
  ['a file called zip', 'x', 'html', undefined, 'text/plain'],
  ['a generic type', 'a;b', 'a.csv', 'application/force-download', 'text/csv'],
  ['an invented type', 'a;b', 'a.csv', 'application/spreadsheet-thing', 'text/csv'],
  ['an invented type and no name', NOISE, undefined, 'application/x-ledger', 'application/x-ledger'],
  ["a sender's spelling", NOISE, undefined, 'image/JPG', 'image/jpeg'],
  ['HTML', '\n<!-- x -->\n<!DOCTYPE HTML><p>', 'a.txt', undefined, 'text/html'],
  ['a plain body that starts with a tag', '<html> is a tag', undefined, 'text/plain', 'text/plain'],
  ['SVG', '<?xml version="1.0"?><!-- x --><svg\nxmlns="">', 'a.xml', undefined, 'image/svg+xml'],
  ['XML labelled as text', '<?xml version="1.0"?><a/>', 'report', 'text/plain', 'application/xml'],
  [
    'XML without a declaration',
    '<feedback>\n <version>1</version></feedback>',
    undefined,
    undefined,
    'application/xml',
  ],
  ['XML under a more exact label', '<?xml version="1.0"?><rss/>', 'a.rss', undefined, 'application/rss+xml'],
  ['a calendar', 'BEGIN:VCALENDAR\r\nEND:VCALENDAR', undefined, undefined, 'text/calendar'],
  ['a vCard', '\ufeffbegin:vcard\nend:vcard', undefined, undefined, 'text/vcard'],
  ['a Mac sidecar', latin1('\0\x05\x16\x07\0\x02\0\0Mac OS X'), '._a.zip', undefined, 'application/applefile'],
  ['a docx whose manifest is last', docx, 'a.zip', undefined, DOCX],
  [
    'a workbook with macros',
    zip(files({ '[Content_Types].xml': manifest('application/vnd.ms-excel.sheet.macroEnabled') })),
    'a.xlsx',
    undefined,
    'application/vnd.ms-excel.sheet.macroenabled.12',
  ],
  [
    'an odt whose mimetype is last and deflated',
    zip(files({ 'content.xml': '<a/>', mimetype: 'application/vnd.oasis.opendocument.text' })),
    undefined,
    undefined,
    'application/vnd.oasis.opendocument.text',
  ],
  ['a jar', zip(files({ 'META-INF/MANIFEST.MF': '' })), undefined, undefined, 'application/java-archive'],
  [
    'an apk',
    zip(files({ 'META-INF/MANIFEST.MF': '', 'AndroidManifest.xml': '', 'classes.dex': '' })),
    undefined,
    undefined,
    'application/vnd.android.package-archive',
  ],
  ['a kmz', zip(files({ 'doc.kml': '' })), 'a.kmz', undefined, 'application/vnd.google-earth.kmz'],
  ['a plain zip named as a docx', zip(files({ 'a.exe': PROGRAM })), 'a.docx', DOCX, 'application/zip'],
  [
    'an old Word file',
    compoundFile({ Data: NOISE, WordDocument: 'x', 'ObjectPool/Workbook': 'x' }),
    'a.msg',
    undefined,
    'application/msword',
  ],
  ['an old Excel file', compoundFile({ Workbook: 'x' }), 'a.doc', undefined, 'application/vnd.ms-excel'],
  ['a docx with a password', compoundFile({ EncryptedPackage: 'x' }), 'a.docx', undefined, DOCX],
  ['some other compound file', compoundFile({ Catalog: 'x' }), 'Thumbs.db', undefined, 'application/x-ole-storage'],
  ['an Outlook message', fixture('outlook.msg'), 'a.doc', undefined, 'application/vnd.ms-outlook'],
  ['a detached signature', fixture('detached.p7s'), 'a.p7m', undefined, 'application/pkcs7-signature'],
  [
    'a patch from git',
    'From 1f2e Mon Sep 17 00:00:00 2001\nFrom: a@example.com\nSubject: x\n\n---\n',
    'a.patch',
    undefined,
    'text/x-diff',
  ],
])('%s', async (_, contents, filename, contentType, type) => {
  expect(await new MimeExpander().guessTypeOf(contents, { filename, contentType })).toBe(type);
});

test('a document stays whole, unless a plugin takes its type', async () => {
  const whole = await onlyPart(chunked(docx, 1000));
  expect([whole.type, whole.body.equals(docx)]).toEqual([DOCX, true]);
  const opened = await listing(docx, { plugins: [{ ...zipPlugin, types: [DOCX] }, ...defaultPlugins] });
  expect(opened.map(([path]) => path)).toEqual(['word/media/noise.bin', 'word/document.xml', '[Content_Types].xml']);
});

test('a member that cannot be read has the type of its name, even one that servers call a plain download', async () => {
  const part = await onlyPart(zip([{ name: 'Setup.EXE', content: 'x', method: 77 }]));
  expect([part.type, part.error.code]).toEqual(['application/x-msdownload', 'UNSUPPORTED']);
});
