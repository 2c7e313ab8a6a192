import { byMediatype, bySuffix, importMimeTypes, MimeTypes } from 'mime-expander/types';
import { describe, expect, test } from 'vitest';
import { saved } from '../support/walk.js';

const types = new MimeTypes();

const fileOf = (content) => saved('mime.types', content);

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
