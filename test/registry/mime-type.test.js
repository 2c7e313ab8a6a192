import { MimeType, MimeTypes } from 'mime-expander/types';
import { describe, expect, test } from 'vitest';

const types = new MimeTypes();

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
