import fc from 'fast-check';
import mime from 'mime';
import database from 'mime-db';
import { byMediatype, bySuffix, importMimeTypes, MimeType, MimeTypes } from 'mime-expander/types';
import Negotiator from 'negotiator';
import { describe, expect, test } from 'vitest';
import { saved } from './support/walk.js';

const types = new MimeTypes();

const fileOf = (content) => saved('mime.types', content);

describe('MimeType', () => {
  test('has its facts as properties', () => {
    expect({ ...new MimeType({ type: 'X-Chem/X-Abc', extensions: ['.ABC', 'ab'] }) }).toEqual({
      type: 'x-chem/x-abc',
      simplified: 'chem/abc',
      mainType: 'chem',
      subType: 'abc',
      extensions: ['abc', 'ab'],
      encoding: 'base64',
      system: undefined,
      charset: undefined,
      isCompressible: false,
      isRegistered: false,
      isBinary: true,
      isAscii: false,
      isSignature: false,
    });
    expect(types.type('application/json')).toMatchObject({
      charset: 'UTF-8',
      isCompressible: true,
      isRegistered: true,
    });
    expect(new MimeType({ type: 'a/b', simplified: 'c/d' })).toMatchObject({ mainType: 'c', subType: 'd' });
    expect(MimeType.simplified('x-xyz/x-abc')).toBe('xyz/abc');
    expect(MimeType.simplified('nothing')).toBeUndefined();
  });

  test.each([undefined, {}, { type: 'text' }, { type: 'a/b/c' }, { type: 'a b/c' }, { type: 7 }])(
    'refuses %j',
    (options) => {
      expect(() => new MimeType(options)).toThrow(/^type must/);
      expect(() => new MimeType(options)).toThrow(TypeError);
    },
  );

  test.each([{ encoding: 'rot13' }, { extensions: 'gif' }, { system: 'linux' }])(
    'names the wrong option in %j',
    (option) => {
      expect(() => new MimeType({ type: 'a/b', ...option })).toThrow(Object.keys(option)[0]);
    },
  );

  test('is immutable', () => {
    const gif = types.type('image/gif');
    expect(() => Object.assign(gif, { type: 'image/png' })).toThrow(TypeError);
    expect(() => gif.extensions.push('png')).toThrow(TypeError);
  });

  test('defaults to quoted-printable for text', () => {
    expect(new MimeType({ type: 'text/plain' })).toMatchObject({ encoding: 'quoted-printable', isAscii: true });
    expect(new MimeType({ type: 'text/plain', encoding: 'base64' }).isBinary).toBe(true);
  });

  test.each([
    ['text/plain', '8bit'],
    ['text/html', 'quoted-printable'],
    ['application/json', '8bit'],
    ['application/xml', '8bit'],
    ['application/javascript', '8bit'],
    ['image/svg+xml', '8bit'],
    ['message/rfc822', '8bit'],
    ['message/partial', '7bit'],
    ['multipart/mixed', '8bit'],
    ['application/pdf', 'base64'],
  ])('%s is sent as %s', (type, encoding) => {
    expect(types.type(type).encoding).toBe(encoding);
  });

  test('knows signatures in either spelling', () => {
    const names = ['pgp-signature', 'pgp-keys', 'pkcs7-signature', 'x-pkcs7-signature', 'x-pkcs7-mime', 'pdf'];
    expect(names.map((name) => new MimeType({ type: `application/${name}` }).isSignature)).toEqual([
      true,
      true,
      true,
      true,
      true,
      false,
    ]);
  });

  test('compares simplified forms, and prints as its name', () => {
    const tar = new MimeType({ type: 'application/x-tar' });
    expect([
      tar.equals('Application/TAR'),
      tar.equals(new MimeType({ type: 'application/tar' })),
      tar.equals('text/tar'),
    ]).toEqual([true, true, false]);
    expect([`${tar}`, JSON.stringify(tar)]).toEqual(['application/x-tar', '"application/x-tar"']);
  });
});

describe('MimeTypes', () => {
  test.each([
    ['TEXT/Plain; charset=utf-8', 'text/plain'],
    ['application/tar', 'application/x-tar'],
    ['application/x-gzip', 'application/gzip'],
    ['application/x-bdoc', 'application/bdoc'],
    ['no/such', undefined],
    ['constructor', undefined],
  ])('type(%j) is %s', (name, found) => {
    expect(types.type(name)?.type).toBe(found);
  });

  test('merges the extensions of both spellings', () => {
    expect(types.type('text/vcard').extensions).toEqual(['vcard', 'vcf']);
  });

  test.each([
    ['gif', 'image/gif'],
    ['.GIF', 'image/gif'],
    ['a.tar.gz', 'application/gzip'],
    ['/srv/v1.2/a.png', 'image/png'],
    ['C:\\v1.2\\a.PDF', 'application/pdf'],
    ['a.gif/readme', undefined],
    ['constructor', undefined],
    ['a.__proto__', undefined],
    ['', undefined],
    ['mp4', 'video/mp4'],
    ['js', 'text/javascript'],
    ['tgz', 'application/gzip'],
    ['zst', 'application/zstd'],
    ['tbz2', 'application/x-bzip2'],
    ['txz', 'application/x-xz'],
    ['lz4', 'application/x-lz4'],
    ['parquet', 'application/vnd.apache.parquet'],
    ['tnef', 'application/vnd.ms-tnef'],
    ['emlx', 'message/x-emlx'],
  ])('mimeTypeOf(%j) is %s', (name, found) => {
    expect(types.mimeTypeOf(name)?.type).toBe(found);
  });

  test('differs from the package mime on at most 10 extensions', () => {
    const extensions = new Set(Object.values(database).flatMap((record) => record.extensions ?? []));
    const differing = [...extensions].filter(
      (extension) => types.mimeTypeOf(extension).type !== mime.getType(extension),
    );
    expect(extensions.size).toBeGreaterThan(1200);
    expect(differing.length, differing.join()).toBeLessThanOrEqual(10);
  });

  test('lists types, names and extensions', () => {
    expect(types.types().map(String)).toEqual(types.listTypes());
    expect(types.listTypes()).toContain('application/gzip');
    expect(types.listTypes()).not.toContain('application/x-gzip');
    expect(types.extensions().filter((extension) => !types.mimeTypeOf(extension))).toEqual([]);
    expect(types.extensions()).toContain('tgz');
  });

  test('addType changes one instance', () => {
    const own = new MimeTypes().addType(
      new MimeType({ type: 'text/x-mine', extensions: ['mine', 'ts'] }),
      new MimeType({ type: 'image/gif', extensions: ['giff'] }),
    );
    expect(['a.mine', 'a.ts', 'gif', 'giff'].map((name) => own.mimeTypeOf(name).type)).toEqual([
      'text/x-mine',
      'text/x-mine',
      'image/gif',
      'image/gif',
    ]);
    expect(own.type('text/mine').type).toBe('text/x-mine');
    expect([types.mimeTypeOf('mine'), types.mimeTypeOf('ts').type]).toEqual([undefined, 'video/mp2t']);
    expect(() => own.addType('text/plain')).toThrow(TypeError);
  });

  test('a type for another system takes no part', () => {
    const own = new MimeTypes().addType(
      new MimeType({ type: 'text/x-here', extensions: ['here'], system: new RegExp(process.platform, 'g') }),
      new MimeType({ type: 'text/x-there', extensions: ['there'], system: /vms/ }),
    );
    expect([own.mimeTypeOf('here')?.type, own.mimeTypeOf('there'), own.type('text/x-there')]).toEqual([
      'text/x-here',
      undefined,
      undefined,
    ]);
  });

  test('onlyComplete, onlyIana and skipExtensions', () => {
    expect(new MimeTypes({ onlyComplete: true }).type('multipart/mixed')).toBeUndefined();
    expect(new MimeTypes({ onlyComplete: true }).types().every(({ extensions }) => extensions.length > 0)).toBe(true);
    const iana = new MimeTypes({ onlyIana: true });
    expect([iana.type('application/x-tar'), iana.mimeTypeOf('tar'), iana.mimeTypeOf('gif').type]).toEqual([
      undefined,
      undefined,
      'image/gif',
    ]);
    const bare = new MimeTypes({ skipExtensions: true });
    expect([bare.mimeTypeOf('gif'), bare.extensions(), bare.type('image/gif').type]).toEqual([
      undefined,
      [],
      'image/gif',
    ]);
  });

  test.each([
    ['a mime.types file', 'text/x-one one uno\napplication/spdx+json spdx.json\n'],
    [
      'mime-db JSON',
      '{ "text/x-one": { "extensions": ["one", "uno"] }, "application/spdx+json": { "extensions": ["spdx.json"] } }',
    ],
  ])('dbFile as %s replaces the table', (_, content) => {
    const own = new MimeTypes({ dbFile: fileOf(content) });
    expect(own.listTypes()).toEqual(['application/spdx+json', 'text/x-one']);
    expect(['a.uno', 'b.spdx.json', 'gif', 'tgz'].map((name) => own.mimeTypeOf(name)?.type)).toEqual([
      'text/x-one',
      'application/spdx+json',
      undefined,
      undefined,
    ]);
  });

  test('dbFile in another shape is refused', () => {
    expect(() => new MimeTypes({ dbFile: fileOf('{ "gif": "image/gif" }') })).toThrow(/"gif" is not an entry/);
  });
});

describe('Accept', () => {
  test('httpAccept gives ranges, best first', () => {
    expect(types.httpAccept('*/*, text/*, text/html, text/html;level=1')).toEqual([
      'text/html;level=1',
      'text/html',
      'text/*',
      '*/*',
    ]);
    expect(types.httpAccept('a/b;q=0.2, junk, C/D, e/f;q=high, */g, h/i;q=0, j/k;x="1,2";q=0.5')).toEqual([
      'c/d',
      'j/k;x="1,2"',
      'a/b',
    ]);
  });

  test.each([
    ['text/*;q=0.3, text/html;q=0.7, */*;q=0.5', ['text/plain', 'image/jpeg'], 'image/jpeg'],
    ['*/*, text/html;q=0', ['text/html', 'text/plain'], 'text/plain'],
    ['text/html, image/gif, *; q=.2', ['application/json'], 'application/json'],
    ['application/json; charset=utf-8', ['text/html', 'application/json'], 'application/json'],
    ['text/html;level=1', ['text/html'], undefined],
    ['image/*', ['text/html'], undefined],
    [undefined, ['text/html', 'image/gif'], 'text/html'],
    ['*/*', ['application/vnd.mine+json'], 'application/vnd.mine+json'],
  ])('httpAcceptBest(%j, %j) is %s', (header, offers, best) => {
    const found = types.httpAcceptBest(header, offers);
    expect(found?.type).toBe(best);
    expect(found instanceof MimeType).toBe(best !== undefined);
  });

  test('httpAcceptBest agrees with negotiator', () => {
    const offered = ['text/html', 'text/plain', 'image/png', 'image/gif', 'application/json'];
    const range = fc.tuple(
      fc.constantFrom(...offered, 'text/*', 'image/*', '*/*'),
      fc.constantFrom('', '', ';level=1'),
      fc.constantFrom('', ';q=0', '; q=0.3', ';q=0.8', ';q=1'),
    );
    const property = fc.property(
      fc.array(range, { minLength: 1, maxLength: 6 }),
      fc.shuffledSubarray(offered, { minLength: 1 }),
      (ranges, offers) => {
        const accept = ranges.map((pieces) => pieces.join('')).join(', ');
        expect(types.httpAcceptBest(accept, offers)?.type).toBe(
          new Negotiator({ headers: { accept } }).mediaType(offers),
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });

  test('httpAcceptSelect picks a file', () => {
    expect(types.httpAcceptSelect('image/png;q=0.5, image/gif', ['a.png', 'a.unknown', 'a.gif'])).toEqual({
      filename: 'a.gif',
      type: types.type('image/gif'),
    });
    expect(types.httpAcceptSelect('text/*', ['a.png'])).toBeUndefined();
  });
});

describe('the shared registry', () => {
  test('bySuffix', () => {
    expect([bySuffix('image.gif'), bySuffix('a.unknown')]).toEqual([
      ['image/gif', 'base64'],
      ['', ''],
    ]);
  });

  test('byMediatype', () => {
    expect(byMediatype('image/gif')).toEqual([['gif', 'image/gif', 'base64']]);
    expect(byMediatype('image/gi')).toEqual([]);
    expect(byMediatype('G.F$')).toContainEqual(['gif', 'image/gif', 'base64']);
    expect(byMediatype(/^text\/(css|csv)$/g)).toEqual([
      ['css', 'text/css', 'quoted-printable'],
      ['csv', 'text/csv', 'quoted-printable'],
    ]);
    expect(() => byMediatype('(')).toThrow(TypeError);
  });

  test('importMimeTypes adds to it by default', () => {
    expect(importMimeTypes(fileOf('text/x-shared shared'))).toBe(1);
    expect([bySuffix('a.shared')[0], types.mimeTypeOf('shared')]).toEqual(['text/x-shared', undefined]);
  });

  const TEXT = '# comment\r\n\r\nText/X-New\tNEW  gif # trailing\r\nimage/png pngx\r\ntext/x-late new\r\n';
  test.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(TEXT, 'utf16le')],
    ['CR line ends', Buffer.from(TEXT.replaceAll('\n', ''))],
  ])('importMimeTypes reads %s', (_, bytes) => {
    const own = new MimeTypes();
    expect(importMimeTypes(fileOf(bytes), own)).toBe(2);
    expect(['new', 'gif', 'pngx', 'png'].map((name) => own.mimeTypeOf(name).type)).toEqual([
      'text/x-new',
      'image/gif',
      'image/png',
      'image/png',
    ]);
  });

  test.each(['types {', 'text/html html;', 'type=text/html exts=html', 'html,text/html'])(
    'importMimeTypes refuses the line %j',
    (line) => {
      const own = new MimeTypes();
      expect(() => importMimeTypes(fileOf(`text/x-first first\n\n${line}\n`), own)).toThrow(/line 3/);
      expect(own.mimeTypeOf('first')).toBeUndefined();
    },
  );
});
