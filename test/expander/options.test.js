import { ExpandError, MimeExpander, MimeType, MimeTypes } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { files, zip } from '../support/build.js';
import { MAIL } from '../support/samples.js';
import { collect, onlyPart, partsOf } from '../support/walk.js';

const pathsOf = async (options, input = MAIL) => (await partsOf(input, options)).map(({ path }) => path);

describe('options', () => {
  test.each([
    [0, ['part-0.eml']],
    [1, ['part-1.txt', 'bundle.zip', 'fwd.eml']],
    [3, ['part-1.txt', 'bundle.zip/docs/b.txt', 'bundle.zip/src.tar', 'fwd.eml/part-3-1.txt']],
  ])('depth %i', async (depth, paths) => {
    const parts = await partsOf(MAIL, { depth });
    expect(parts.map(({ path, error }) => error ?? path)).toEqual(paths);
  });

  test.each([
    [['application/tar'], 'bundle.zip/src.tar'],
    [['Application/X-Gzip; a=b'], 'bundle.zip/src.tgz'],
    [['application/*'], 'bundle.zip'],
    [[/^application\/x-tar$/g], 'bundle.zip/src.tar'],
    [[/^application\/tar$/], 'bundle.zip/src.tar'],
    [['message/rfc822'], 'part-0.eml'],
    [[(part) => part.depth > 0 && part.type === 'message/rfc822'], 'fwd.eml'],
  ])('expects %s', async (expects, path) => {
    expect(await pathsOf({ expects })).toContain(path);
  });

  test('expects, depth and guesser are validated accessors', async () => {
    const own = new MimeExpander();
    expect([own.expects, own.depth, own.guesser]).toEqual([[], undefined, ['magic', 'declared', 'filename', 'text']]);
    Object.assign(own, { expects: ['image/*', /tar/], depth: 1, guesser: ['MMagic', 'FileName'] });
    for (const wrong of [{ expects: [1] }, { expects: ['zip'] }, { depth: 1.5 }, { depth: '1' }, { guesser: 3 }]) {
      expect(() => Object.assign(own, wrong)).toThrow(TypeError);
    }
    expect([own.expects, own.depth, own.guesser, await own.walk(MAIL)]).toEqual([
      ['image/*', /tar/],
      1,
      ['MMagic', 'FileName'],
      3,
    ]);
    expect(['image/png', 'application/tar', 'text/plain', 'junk'].map((type) => own.isExpected(type))).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });

  test('a subclass may override init', async () => {
    class Shallow extends MimeExpander {
      init(options) {
        return super.init({ depth: 1, ...options });
      }
    }
    expect(await new Shallow().walk(MAIL)).toBe(3);
  });

  test('strict rejects at the first flagged part', async () => {
    const seen = [];
    const input = zip([
      { name: 'a', content: 'a' },
      { name: 'b', content: 'b', crc: 1 },
      { name: 'c', content: 'c' },
    ]);
    const error = await new MimeExpander({ strict: true })
      .walk(input, ({ path }) => seen.push(path))
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ExpandError);
    expect([seen, error.code, error.path]).toEqual([['a'], 'DAMAGED', 'b']);
    await expect(collect(new MimeExpander({ strict: true }).streams(input))).rejects.toMatchObject({ code: 'DAMAGED' });
  });

  test('mimeTypes', async () => {
    const mimeTypes = new MimeTypes().addType(new MimeType({ type: 'text/x-ledger', extensions: ['ldg'] }));
    expect((await onlyPart(zip(files({ 'a.ldg': '1' })), { mimeTypes })).type).toBe('text/x-ledger');
  });
});

test.each([
  ['text/xml', 'application/xml'],
  ['application/xml', 'text/xml'],
])('expecting %s also expects %s', (expected, type) => {
  expect(new MimeExpander({ expects: [expected] }).isExpected(type)).toBe(true);
});
