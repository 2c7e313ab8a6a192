import { constants, deflateSync } from 'node:zlib';
import CFB from 'cfb';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { concat, fields, files, latin1, zip } from '../../support/build.js';
import {
  agileStreams,
  doc,
  docx,
  odt,
  oleNative,
  packageObject,
  ppt,
  pptObject,
  record,
} from '../../support/office.js';
import { compoundFile } from '../../support/outlook.js';
import { changed, fixture, listing, onlyPart, partsOf } from '../../support/walk.js';

const options = { documents: true };
const inside = async (input) => (await listing(input, options)).slice(1);
const pathsIn = async (input) => (await inside(input)).map(([path]) => path);
const entryOf = (file, name) => file.indexOf(Buffer.from(name, 'utf16le'));
const OBJECT = packageObject('a.txt', 'alpha');
const ALPHA = [['a.txt', 'alpha']];
const MACROS = compoundFile({ PROJECT: 'ID', 'VBA/dir': 'code' });
const NATIVE = 'ObjectPool/_1/\x01Ole10Native';

test.each([
  ['a .doc', doc({ 'Macros/VBA/dir': 'code', 'ObjectPool/_1/\x03OCXNAME': 'Box', 'ObjectPool/_1/contents': 'form' })],
  ['a .doc with a link', doc({ 'ObjectPool/_1/\x01Ole': 'link', 'ObjectPool/_1/\x03LinkInfo': 'there' })],
  ['a .ppt', ppt(pptObject(MACROS))],
  [
    'a .docx',
    docx(
      {
        'word/media/old.png': 'x',
        'word/fonts/a b.odttf': 'x',
        'word/vbaProject.bin': MACROS,
        '[trash]/0000.dat': '\0',
      },
      { '../word/fonts/A%20b.odttf': 'font', 'vbaProject.bin': 'vbaProject' },
    ),
  ],
  ['an .odt', odt({ 'Pictures/a.png': 'x', 'Object 1/content.xml': '<a/>', 'ObjectReplacements/Object 1': 'x' })],
])('%s with only its own parts is one unflagged part', async (_, input) => {
  expect(await onlyPart(input, options)).toMatchObject({ error: undefined, isOpened: false });
});

test('nothing is searched without the option', async () => {
  expect(await partsOf(fixture('objects.docx'))).toHaveLength(1);
});

describe('the name of a package', () => {
  test.each([
    ['in Unicode', { name: '??.txt', unicodeName: '報告.txt' }, '報告.txt'],
    ['in a code page', { name: iconv.encode('Договор поставки.txt', 'cp1251') }, 'Договор поставки.txt'],
    ['under a caption', { name: 'a.txt', label: 'Click here' }, 'a.txt'],
    ['under a caption that lies', { name: 'run.js', label: 'invoice.pdf' }, 'run.js'],
  ])('%s', async (_, names, name) => {
    expect(await pathsIn(doc({ [NATIVE]: oleNative({ ...names, content: 'x' }) }))).toEqual([name]);
  });
});

describe('old Office files', () => {
  test('a document that is a storage is written out as a file, and searched too', async () => {
    const input = compoundFile({
      Workbook: 'cells',
      'MBD0000000A/WordDocument': 'text',
      [`MBD0000000A/${NATIVE}`]: oleNative({ name: 'a.txt', content: 'alpha' }),
    });
    const [, inner, file] = await partsOf(input, options);
    expect([inner.type, file.path]).toEqual(['application/msword', 'part-1.doc/a.txt']);
    expect(Buffer.from(CFB.find(CFB.read(inner.body, { type: 'buffer' }), 'WordDocument').content).toString()).toBe(
      'text',
    );
  });

  test('a package or a program is found outside the pool too, and where the directory has lost it', async () => {
    const input = doc({ 'Other/\x01Ole10Native': oleNative({ name: 'a.txt', content: 'alpha' }), 'b.exe': 'MZ\0' });
    expect(await pathsIn(input)).toEqual(['b.exe', 'a.txt']);
    input.writeInt32LE(-1, input.indexOf(Buffer.from('Other', 'utf16le')) + 76);
    expect(await pathsIn(input)).toEqual(['b.exe', 'a.txt']);
  });

  test('a package that is shorter than it states is flagged', async () => {
    const input = doc({ [NATIVE]: oleNative({ name: 'a.txt', content: 'alpha' }).subarray(0, -2) });
    expect(await inside(input)).toEqual([['a.txt', 'alp', 'DAMAGED']]);
  });

  test('a cut document arrives whole and flagged', async () => {
    const input = doc({ Data: Buffer.alloc(9000) }).subarray(0, -4000);
    expect(await onlyPart(input, options)).toMatchObject({ size: input.length, error: { code: 'TRUNCATED' } });
  });

  test.each([
    ['stored', record(0x1011, OBJECT)],
    [
      'in a deflate stream with no end',
      pptObject(OBJECT, deflateSync(OBJECT, { finishFlush: constants.Z_SYNC_FLUSH })),
    ],
    ['inside another record', concat(record(0x3f8, pptObject(OBJECT)), record(0x1772, fields(4, 0x100001, 4, 22)))],
  ])("a presentation's object may be %s", async (_, records) => {
    expect(await inside(ppt(records))).toEqual(ALPHA);
  });

  test('a presentation that inflates without end meets the limits', async () => {
    const input = ppt(pptObject(concat(MACROS, Buffer.alloc(4_000_000))));
    await expect(partsOf(input, { ...options, limits: { maxTotalBytes: 1_000_000 } })).rejects.toThrow(/maxTotalBytes/);
  });
});

describe('documents that are zips', () => {
  test('an embedded document keeps its name, and is found by its relationship wherever it lies', async () => {
    const input = docx({ 'word/embeddings/Sheet.csv': '1,2', 'word/x.xml': OBJECT }, { 'x.xml': 'oleObject' });
    expect(await inside(input)).toEqual([['Sheet.csv', '1,2'], ...ALPHA]);
  });

  test.each([
    ['.docx', (members) => docx(members, { 'media/a.png': 'image' }), 'word/media/a.png'],
    ['.odt', (members) => odt(members, { 'Pictures/a.png': '', 'notes.txt': '' }), 'Pictures/a.png'],
  ])('in a %s, strangers and an archive that poses as a picture are files', async (_, write, picture) => {
    const input = write({
      'notes.txt': 'x',
      'data.xml': '<a/>',
      'word/run.js': 'x',
      [picture]: zip(files({ b: 'x' })),
    });
    expect(await pathsIn(input)).toEqual(['notes.txt', 'data.xml', 'word/run.js', `${picture}/b`]);
  });

  test('an object that holds more than its file arrives whole, and then the file', async () => {
    const object = compoundFile({ CONTENTS: 'alpha', Secret: 'beta' });
    const bodies = (await inside(docx({ 'word/embeddings/oleObject1.bin': object }))).map(([, body]) => body);
    expect(bodies).toEqual([object.toString('latin1'), 'alpha']);
  });

  test('broken relationships flag the document', async () => {
    const input = docx();
    expect((await onlyPart(changed(input, input.indexOf('<Relationship ')), options)).error.code).toBe('DAMAGED');
  });
});

describe('passwords', () => {
  test.each(['agile.docx', 'standard.docx'])(
    '%s opens with its own, and is flagged without',
    async (name) => {
      const parts = await partsOf(fixture(name), { ...options, passwords: ['sécret'] });
      expect(parts.map(({ path }) => path).slice(1)).toEqual(['part-1.docx', 'part-1.docx/a.txt']);
      expect(parts[2].body).toEqual(CONTENTS['a.txt']);
      expect((await onlyPart(fixture(name), options)).error.code).toBe('ENCRYPTED');
    },
    30_000,
  );

  test.each([
    ['a .doc', compoundFile({ WordDocument: concat(Buffer.alloc(11), '\x01'), 'ObjectPool/_1/CONTENTS': 'cipher' })],
    ['an .xls', compoundFile({ Workbook: concat(fields(2, 0x809, 2, 16), Buffer.alloc(16), fields(2, 0x2f, 2, 0)) })],
    [
      'a .ppt',
      compoundFile({
        'PowerPoint Document': 'x',
        'Current User': concat(Buffer.alloc(12), latin1('\xdf\xc4\xd1\xf3')),
      }),
    ],
    ['an .odt', odt({ 'Object 1': 'cipher' }, { 'Object 1': '<m:encryption-data/>' })],
    ['a file under rights management', compoundFile({ EncryptedPackage: 'cipher' })],
  ])('%s that is encrypted arrives whole and flagged, and gives no ciphertext', async (_, input) => {
    expect(await onlyPart(input, options)).toMatchObject({ size: input.length, error: { code: 'ENCRYPTED' } });
  });
});

describe('checks', () => {
  const content = Buffer.alloc(10_000, 'abc');
  const outcome = async (input) => (await partsOf(input, { ...options, passwords: ['right'] }))[1];

  test.each(['sha1', 'sha512'])('a changed document under a password fails its HMAC of %s', async (hash) => {
    const streams = agileStreams(content, 'right', { hash });
    expect(await outcome(compoundFile(streams))).toMatchObject({ body: content, error: undefined });
    const EncryptedPackage = changed(streams.EncryptedPackage, 5000);
    expect(await outcome(compoundFile({ ...streams, EncryptedPackage }))).toMatchObject({
      size: content.length,
      error: { code: 'DAMAGED' },
    });
  });

  test('an encrypted stream that is shorter than it states gives the document that it holds', async () => {
    const input = compoundFile(agileStreams(content, 'right'));
    input.writeUInt32LE(12_000, entryOf(input, 'EncryptedPackage') + 120);
    expect((await outcome(input)).body).toEqual(content);
  });

  test('a changed object in a presentation fails its checksum', async () => {
    const packed = deflateSync(OBJECT, { level: 0 });
    const input = ppt(pptObject(OBJECT, changed(packed, packed.indexOf('alpha'), 0x20)));
    expect(await inside(input)).toEqual([['a.txt', 'Alpha', 'DAMAGED']]);
  });
});

describe('sound files are not flagged DAMAGED', () => {
  /** Three bytes of padding, an object, its directory and the edit that leads to that. */
  function paddedSlides(listed = 11) {
    const start = concat(record(0x3e8, ''), '\0\0\0', pptObject(OBJECT));
    const directory = record(0x1772, fields(4, 0x100001, 4, listed));
    const edit = record(0xff5, fields(4, 0, 4, 0, 4, 0, 4, start.length));
    const currentUser = record(0xff6, fields(4, 20, 4, 0xe391c05f, 4, start.length + directory.length));
    return { 'PowerPoint Document': concat(start, directory, edit), 'Current User': currentUser };
  }
  const POWERPOINT_95 = { Header: 'PowerPoint', 'PowerPoint Document': fields(4, 3, 4, 0xffff, 4, 0xffffff) };

  test('a presentation with a gap between its records, unless its directory leads nowhere', async () => {
    expect(await inside(compoundFile(paddedSlides()))).toEqual(ALPHA);
    expect((await onlyPart(compoundFile(paddedSlides(9999)), options)).error.code).toBe('DAMAGED');
  });

  test('PowerPoint 95 is not read, unless the file holds the slides for 97 too', async () => {
    expect((await onlyPart(compoundFile(POWERPOINT_95), options)).error.code).toBe('UNSUPPORTED');
    const newer = Object.entries(paddedSlides()).map(([name, bytes]) => [`PP97_DUALSTORAGE/${name}`, bytes]);
    expect(await inside(compoundFile({ ...POWERPOINT_95, ...Object.fromEntries(newer) }))).toEqual(ALPHA);
  });

  /** A workbook whose last sector leads on to `next`, and which has as many more bytes as it states. */
  function workbook(next, moreBytes = 0) {
    const input = compoundFile({ Workbook: Buffer.alloc(5120) });
    const start = input.readInt32LE(entryOf(input, 'Workbook') + 116);
    input.writeInt32LE(next(input, start), (input.readInt32LE(76) + 1) * 512 + (start + 9) * 4);
    input.writeInt32LE(5120 + moreBytes, entryOf(input, 'Workbook') + 120);
    return input;
  }

  test.each([
    ['the directory', (input) => input.readInt32LE(48)],
    ['its own start', (_, start) => start],
  ])('a chain that runs on into %s, unless the stream needs those sectors', async (_, next) => {
    expect((await onlyPart(workbook(next), options)).error).toBeUndefined();
    expect((await onlyPart(workbook(next, 512), options)).error.code).toBe('DAMAGED');
  });

  test("a document with a Mac's sidecar among its relationships", async () => {
    expect(await inside(docx({ '__MACOSX/_rels/._.rels': '\0\x05' }))).toEqual([['__MACOSX/_rels/._.rels', '\0\x05']]);
  });
});
