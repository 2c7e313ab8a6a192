import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { CONTENTS } from '../../../fixtures/contents.js';
import { concat, latin1 } from '../../support/build.js';
import { positions } from '../../support/exhaustive.js';
import { attaching, flateStream, packedPdfOf, pdfOf, skeleton, specification, stream } from '../../support/pdf.js';
import { seeded } from '../../support/random.js';
import { DOCUMENTS, embeddedIn, searched } from '../../support/searching.js';
import { changed, fixture, partsOf } from '../../support/walk.js';

const A = ['a.txt', 'alpha'];
const B = ['b.txt', 'beta'];
const TWO = attaching({ 'a.txt': flateStream('alpha'), 'b.txt': stream('beta') });
const LOOSE = { 5: specification('a.txt', 6), 6: stream('alpha') };
const edited = (bytes, from, to) => latin1(bytes.toString('latin1').replace(from, to));

describe('which files arrive', () => {
  test.each([
    ['associated with the catalog', skeleton('/AF [5 0 R]')],
    ['associated with a page', skeleton('', '/AF [5 0 R]')],
    ['in an action', skeleton('/OpenAction << /S /Launch /F 5 0 R >>')],
    ['below /Kids', { ...skeleton('/Names << /EmbeddedFiles << /Kids [4 0 R] >> >>'), 4: '<< /Names [(k) 5 0 R] >>' }],
    [
      'in a tree that loops',
      { ...skeleton('/Names << /EmbeddedFiles 4 0 R >>'), 4: '<< /Kids [4 0 R] /Names [(k) 5 0 R] >>' },
    ],
    ['named twice', { ...skeleton('/AF [5 0 R 7 0 R]'), 7: specification('again.txt', 6) }],
  ])('one that is %s', async (_, objects) => {
    for (const write of [pdfOf, packedPdfOf])
      expect(await searched(write({ ...objects, ...LOOSE }))).toEqual(['whole', A]);
  });

  test.each(['#45F', 'E#46', '#45#46'])('one whose /EF is spelled /%s', async (key) => {
    const objects = { ...skeleton('/AF [5 0 R]'), ...LOOSE, 5: `<< /F (a.txt) /${key} << /F 6 0 R >> >>` };
    expect(await searched(pdfOf(objects))).toEqual(['whole', A]);
  });

  test.each([
    ['no file', skeleton()],
    ['a link to a file', skeleton('/AF [<< /Type /Filespec /F (elsewhere.txt) >>]')],
    ['a file that nothing leads to', { ...skeleton(), ...LOOSE }],
    ['a font called EF', { ...skeleton('', '/Font << /EF 4 0 R >>'), 4: '<< /Type /Font >>' }],
  ])('none from a PDF with %s', async (_, objects) => {
    expect(await searched(pdfOf(objects))).toEqual(['whole']);
  });

  test('only those of the last revision', async () => {
    const update = { ...attaching({ 'a.txt': stream('new') }), 12: null, 13: null };
    expect(await searched(pdfOf(update, { earlier: pdfOf(TWO) }))).toEqual(['whole', ['a.txt', 'new']]);
  });

  test('text that only quotes a PDF is not searched', async () => {
    expect(await searched('It begins with\n%PDF-1.7\n1 0 obj\n<< /EF', {}, 'notes.txt')).toEqual(['whole']);
  });
});

describe('what is known of a file', () => {
  test.each([
    ['/F (short.txt) /UF <FEFF00E465E5002E007400780074>', 'ä日.txt'],
    ['/F (\\240 \\(1\\).txt)', '€ (1).txt'],
    ['/F (\\357\\273\\277\\303\\244.txt)', 'ä.txt'],
    ['', 'key.txt'],
  ])('the name in "%s"', async (names, name) => {
    const objects = { ...attaching({ 'key.txt': stream('x') }), 10: `<< ${names} /EF << /F 11 0 R >> >>` };
    expect((await embeddedIn(pdfOf(objects)))[0].originalName).toBe(name);
  });

  test('its declared type and its date', async () => {
    const file = stream('a,b', "/Subtype /text#2Fcsv /Params << /ModDate (D:20260106093000+01'00') >>");
    expect(await embeddedIn(pdfOf(attaching({ table: file })))).toMatchObject([
      { declaredType: 'text/csv', modified: new Date('2026-01-06T08:30:00Z'), role: 'attachment' },
    ]);
  });
});

describe('damage', () => {
  test.each([
    ['a wrong startxref', (bytes) => edited(bytes, /startxref\n\d+/, 'startxref\n7')],
    ['offsets that have shifted', (bytes) => edited(bytes, '\n', '\n% a comment that was added\n')],
    ['bytes before the header', (bytes) => concat('\0\x01junk\n', bytes)],
    ['bytes after the end', (bytes) => concat(bytes, Buffer.alloc(70_000))],
    ['a wrong length on a Flate stream', (bytes) => edited(bytes, '/Length 13', '/Length 99')],
  ])('%s loses nothing', async (_, spoil) => {
    for (const write of [pdfOf, packedPdfOf]) expect(await searched(spoil(write(TWO)))).toEqual(['whole', A, B]);
  });

  test.each([
    ['a wrong checksum', stream(changed(deflateSync('alpha'), -1), '/Filter /FlateDecode'), 'alpha', 'DAMAGED'],
    [
      'a cut Flate stream',
      stream(deflateSync('alpha', { level: 0 }).subarray(0, 10), '/Filter /Fl'),
      'alp',
      'TRUNCATED',
    ],
    ['a wrong length', stream('alpha', '', 2), 'alpha', 'DAMAGED'],
    ['an unknown filter', stream('alpha', '/Filter /Secret'), '', 'UNSUPPORTED'],
    ['no stream', '42', '', 'DAMAGED'],
  ])('a file with %s is flagged, and the next arrives', async (_, file, body, code) => {
    expect(await searched(pdfOf({ ...TWO, 11: file }))).toEqual(['whole', ['a.txt', body, code], B]);
  });

  test('a PDF whose object stream is unreadable arrives whole and flagged', async () => {
    const spoiled = (_, entries) => stream('not Flate', `${entries} /Filter /FlateDecode`);
    expect(await searched(packedPdfOf(skeleton(), spoiled))).toEqual(['whole DAMAGED']);
  });

  test('every cut gives both files, or a flag', async () => {
    for (const bytes of [pdfOf(TWO), packedPdfOf(TWO)]) {
      for (const length of positions(30, bytes.length, 3)) {
        const parts = await partsOf(bytes.subarray(0, length), DOCUMENTS);
        const sound = parts
          .slice(1)
          .filter(({ error }) => !error)
          .map((part) => part.text());
        expect(['alpha', 'beta']).toEqual(expect.arrayContaining(sound));
        expect(sound.length === 2 || parts.some(({ error }) => error), `cut at ${length}`).toBe(true);
      }
    }
  });
});

describe('encryption', () => {
  const bodies = [CONTENTS['a.txt'], CONTENTS['report.xml']];

  test.each(['doc-rc4-128.pdf', 'doc-aes-128.pdf', 'doc-aes-256-r5.pdf', 'doc-aes-256.pdf'])(
    '%s arrives whole and flagged if no password fits',
    async (name) => {
      expect(await searched(fixture(name), { passwords: ['wrong'] })).toEqual(['whole ENCRYPTED']);
    },
  );

  test.each([
    ['doc-rc4-128.pdf', 'user'],
    ['doc-aes-128.pdf', 'owner'],
    ['doc-aes-256-r5.pdf', 'user'],
    ['doc-aes-256.pdf', 'owner'],
  ])('%s opens under its %s password too', async (name, password) => {
    expect((await embeddedIn(fixture(name), { passwords: [password] })).map(({ body }) => body)).toEqual(bodies);
  });

  test('nobody is asked for a password where the empty one fits', async () => {
    const passwords = vi.fn(() => []);
    expect(await embeddedIn(fixture('doc-rc4-40.pdf'), { passwords })).toHaveLength(2);
    expect(passwords).not.toHaveBeenCalled();
  });

  test('files are decrypted where they alone of all streams are encrypted', async () => {
    const bytes = edited(fixture('doc-aes-128.pdf'), '/StmF /StdCF', '/EFF  /StdCF');
    expect(bytes.includes('/StmF')).toBe(false);
    expect((await embeddedIn(bytes, { passwords: ['secret'] })).map(({ body }) => body)).toEqual(bodies);
  });

  test.each(['Standard', 'Adobe.PubSec'])(
    'files locked by /%s arrive empty if their names are open',
    async (handler) => {
      const lock = `<< /Filter /${handler} /V 4 /R 4 /P -4 /O (owner) /U (user) /CF << /StdCF << /CFM /AESV2 >> >> /EFF /StdCF >>`;
      expect(await searched(pdfOf({ ...TWO, 5: lock }, { trailer: '/Encrypt 5 0 R' }))).toEqual([
        'whole',
        ['a.txt', '', 'ENCRYPTED'],
        ['b.txt', '', 'ENCRYPTED'],
      ]);
    },
  );

  test('it is not forgotten when the cross-references are rebuilt', async () => {
    const broken = edited(fixture('doc-aes-256.pdf'), /startxref\n\d+/, 'startxref\n7');
    expect((await embeddedIn(broken, { passwords: ['secret'] })).map(({ body }) => body)).toEqual(bodies);
  });

  test.each(['doc-rc4-40.pdf', 'doc-aes-128.pdf'])('no cut of %s gives ciphertext', async (name) => {
    const bytes = fixture(name);
    for (const length of positions(30, bytes.length, 7)) {
      for (const { body } of await embeddedIn(bytes.subarray(0, length), { passwords: ['secret'] }))
        expect(
          bodies.some((plain) => plain.subarray(0, body.length).equals(body)),
          `cut at ${length}`,
        ).toBe(true);
    }
  });
});

describe('limits', () => {
  const ZEROS = Buffer.alloc(4 << 20);
  const limits = { maxTotalBytes: 1 << 20 };

  test.each([
    ['a file', () => pdfOf(attaching({ zeros: flateStream(ZEROS) }))],
    ['an object stream', () => packedPdfOf(TWO, (data, entries) => flateStream(concat(data, ZEROS), entries))],
    [
      'what one filter gives the next',
      () => pdfOf(attaching({ blank: stream(deflateSync(Buffer.alloc(4 << 20, ' ')), '/Filter [/Fl /AHx]') })),
    ],
  ])('%s counts as it inflates', async (_, make) => {
    await expect(searched(make(), { limits })).rejects.toMatchObject({ code: 'LIMIT' });
  });

  test("a page's own streams are never inflated", async () => {
    const objects = { ...TWO, 3: skeleton('', '/Contents 4 0 R')[3], 4: flateStream(ZEROS) };
    expect(await searched(pdfOf(objects), { limits })).toEqual(['whole', A, B]);
  });

  test('endless nesting is a flag', async () => {
    expect(await searched(pdfOf(skeleton(`/EF ${'['.repeat(100_000)}`)))).toEqual(['whole DAMAGED']);
  });

  test.each([pdfOf, packedPdfOf])('an object with too many values is a flag, and hides no file', async (write) => {
    const objects = { ...attaching({ 'a.txt': stream('alpha') }, '/More 4 0 R'), 4: `[${'()'.repeat(100_000)}]` };
    expect(await searched(write(objects))).toEqual(['whole', A, ['document', '', 'UNSUPPORTED']]);
  });

  test('a large file comes back exactly', async () => {
    const content = Buffer.from(seeded('pdf').text(1_500_000));
    const [part] = await embeddedIn(pdfOf(attaching({ 'a.txt': flateStream(content) })));
    expect([part.body.equals(content), part.error]).toEqual([true, undefined]);
  });
});

test.each([
  ['a list', '[(template) 7 0 R]'],
  ['a list that stands apart', '8 0 R'],
  ['one stream', '7 0 R'],
])('the pieces of an XFA form in %s are no files', async (_, pieces) => {
  const objects = attaching({ 'a.txt': stream('alpha') }, `/AcroForm << /XFA ${pieces} >>`);
  const form = { 7: stream('<template/>', '/Type /EmbeddedFile'), 8: '[(template) 7 0 R]' };
  expect(await searched(pdfOf({ ...objects, ...form }))).toEqual(['whole', A]);
});

test('a key of 40 bits under /V 4 is padded to 128', async () => {
  // Algorithms 1, 2 and 5 of ISO 32000, under the empty password.
  const md5 = (...pieces) =>
    createHash('md5')
      .update(concat(...pieces))
      .digest();
  function rc4(key, bytes) {
    const box = [...Array(256).keys()];
    const swap = (a, b) => box.splice(a, 1, box.splice(b, 1, box[a])[0]);
    for (let i = 0, j = 0; i < 256; i++) {
      j = (j + box[i] + key[i % key.length]) % 256;
      swap(i, j);
    }
    let j = 0;
    return bytes.map((byte, at) => {
      j = (j + box[at + 1]) % 256;
      swap(at + 1, j);
      return byte ^ box[(box[at + 1] + box[j]) % 256];
    });
  }
  const padding = Buffer.from('28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a', 'hex');
  const owner = 'o'.repeat(32);
  let key = md5(padding, owner, latin1('\xfc\xff\xff\xff')).subarray(0, 5);
  for (let round = 0; round < 50; round++) key = md5(key).subarray(0, 5);
  let user = md5(padding);
  for (let round = 0; round < 20; round++)
    user = rc4(
      key.map((byte) => byte ^ round),
      user,
    );
  const file = stream(rc4(md5(key, Buffer.alloc(11), Buffer.of(11, 0, 0, 0, 0)), latin1('alpha')));
  const filters = '/CF << /StdCF << /CFM /V2 >> >> /StmF /StdCF';
  const lock = `<< /Filter /Standard /V 4 /R 4 /Length 40 /P -4 /O (${owner}) /U <${user.toString('hex')}> ${filters} >>`;
  const input = pdfOf({ ...attaching({ 'a.txt': file }), 5: lock }, { trailer: '/Encrypt 5 0 R' });
  expect(await searched(input)).toEqual(['whole', A]);
});
