import mime from 'mime';
import database from 'mime-db';
import { MimeType, MimeTypes } from 'mime-expander/types';
import { describe, expect, test } from 'vitest';
import { runNode, saved } from '../support/walk.js';

const types = new MimeTypes();

const fileOf = (content) => saved('mime.types', content);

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

  test('has every fact of mime-db', () => {
    const plain = Object.entries(database).filter(([name]) => types.type(name).type === name);
    expect(plain.length).toBeGreaterThan(Object.keys(database).length * 0.95);
    for (const [name, { source, extensions = [], charset, compressible }] of plain) {
      const type = types.type(name);
      expect([name, type.isRegistered]).toEqual([name, source === 'iana']);
      expect(type.extensions).toEqual(expect.arrayContaining(extensions));
      if (charset) expect(type.charset).toBe(charset);
      if (compressible !== undefined) expect(type.isCompressible).toBe(compressible);
    }
  });

  test('answers its first lookups, which search the packed table, as it answers later ones', () => {
    const script = `
      import { MimeTypes } from 'mime-expander/types';
      const names = JSON.parse(process.argv[1]);
      console.log(JSON.stringify(names.map((name) => ({ ...new MimeTypes().mimeTypeOf(name) }))));`;
    const names = [
      'ez',
      'ice',
      'htm',
      'shtml',
      'xml',
      'wav',
      'mp4',
      'tgz',
      'js',
      'vcf',
      'nothing',
      'html htm',
      '1',
      '',
    ];
    const { stdout } = runNode(['--input-type=module', '-e', script, JSON.stringify(names)]);
    types.types();
    expect(JSON.parse(stdout)).toEqual(names.map((name) => ({ ...types.mimeTypeOf(name) })));
  });

  test.each([
    ['audio/mpeg', 'mp3'],
    ['audio/aac', 'aac'],
    ['video/quicktime', 'mov'],
    ['text/x-vcard', 'vcf'],
  ])('prefers for %s the extension %s', (name, extension) => {
    expect(types.type(name).extensions[0]).toBe(extension);
  });

  test('merges the extensions of both spellings', () => {
    expect(types.type('text/vcard').extensions).toEqual(['vcf', 'vcard']);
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
