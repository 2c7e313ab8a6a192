import { defaultPlugins, ExpandError, tarPlugin, zipPlugin } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, files, mail, tar, textPart, zip } from '../support/build.js';
import { seeded } from '../support/random.js';
import { chunked, listing, onlyPart, partsOf } from '../support/walk.js';

const TYPE = 'application/x-lines';
const withPlugin = (members) => ({ plugins: [{ name: 'lines', types: [TYPE], ...members }, ...defaultPlugins] });
const wrapped = (bytes, name = 'a.lines') => mail([attachment(name, bytes, TYPE), textPart('after')]);

describe("a user's plugin", () => {
  test('gets recursion, typing and naming', async () => {
    async function* expand(source, { part }) {
      yield { filename: '../x/inner.zip', content: zip(files({ 'a.csv': await source.bytes() })) };
      yield { content: chunked(Buffer.from(part.path), 2) };
    }
    expect(await listing(wrapped('1,2'), withPlugin({ expand }))).toEqual([
      ['a.lines/x/inner.zip/a.csv', '1,2'],
      ['a.lines/part-1-2.txt', 'a.lines'],
      ['part-2.txt', 'after'],
    ]);
  });

  test('may fill one buffer again and again', async () => {
    async function* expand() {
      const buffer = Buffer.alloc(1);
      for (const letter of 'ab') yield { content: buffer.fill(letter) };
    }
    expect((await listing(wrapped('x'), withPlugin({ expand }))).map(([, body]) => body)).toEqual(['a', 'b', 'after']);
  });

  test('may be a compressor, known by its signature', async () => {
    const options = withPlugin({
      compressor: true,
      recognize: (contents) => (contents[0] === 0x7e ? TYPE : undefined),
      async *expand(source) {
        yield { content: Buffer.from((await source.bytes()).subarray(1)).reverse() };
      },
    });
    expect(await listing(zip(files({ 'd/a.txt.rev': '~cba', 'b.txt': '~fed' })), options)).toEqual([
      ['d/a.txt', 'abc'],
      ['b.txt', 'def'],
    ]);
  });

  test('may identify its type more closely, before expects is applied', async () => {
    const identify = async (source) =>
      (await (await source.seekable()).read(1, 1))[0] === 0x21 ? 'text/x-loud' : undefined;
    const [part] = await partsOf(wrapped('a!'), withPlugin({ identify, expand: () => [] }));
    expect([part.type, part.text()]).toEqual(['text/x-loud', 'a!']);
  });

  test.each([
    [new ExpandError('UNSUPPORTED', 'version 9'), 'UNSUPPORTED'],
    [new RangeError('oops'), 'DAMAGED'],
    ['a string', 'DAMAGED'],
  ])('that throws %s flags its container', async (thrown, code) => {
    const failing = (entries) =>
      withPlugin({
        async *expand() {
          yield* entries;
          throw thrown;
        },
      });
    expect(await listing(wrapped('x'), failing([]))).toEqual([
      ['a.lines', 'x', code],
      ['part-2.txt', 'after'],
    ]);
    const [first, flagged] = await partsOf(wrapped('x'), failing([{ content: Buffer.from('y') }]));
    expect([first.error, flagged.size, flagged.error.code, flagged.error.path]).toEqual([
      undefined,
      0,
      code,
      'a.lines',
    ]);
    expect(flagged.error.cause).toBe(code === 'DAMAGED' ? thrown : undefined);
  });

  test.each([
    [1_000_000, 3_000_000],
    [1_100_000, 0],
  ])('that fails %i bytes in, before its first entry, gives %i bytes from any input', async (faultAt, size) => {
    const options = withPlugin({
      async *expand(source) {
        let read = 0;
        for await (const chunk of source) {
          read += chunk.length;
          if (read >= faultAt) throw new Error('bad');
        }
        yield* [];
      },
    });
    const bytes = seeded(3).bytes(3_000_000);
    for (const input of [bytes, chunked(bytes, 4097), chunked(bytes, 2_000_000)]) {
      const part = await onlyPart(input, options, { contentType: TYPE });
      expect([part.body.equals(bytes.subarray(0, size)), part.error.code]).toEqual([true, 'DAMAGED']);
    }
  });

  test("cannot hide the input's error, or a limit", async () => {
    const failure = new Error('socket closed');
    async function* input() {
      yield Buffer.alloc(100_000, 1);
      throw failure;
    }
    async function* expand(source) {
      yield { content: await source.bytes().catch(() => Buffer.alloc(0)) };
    }
    await expect(partsOf(input(), withPlugin({ expand }), { contentType: TYPE })).rejects.toBe(failure);
    await expect(
      partsOf(wrapped('xyz'), { ...withPlugin({ expand }), limits: { maxTotalBytes: 5 } }),
    ).rejects.toMatchObject({ code: 'LIMIT' });
  });

  test('may pass a changed context to a built-in one', async () => {
    const expand = (source, context) =>
      zipPlugin.expand(source, { ...context, filenameEncoding: context.signal.aborted ? undefined : 'koi8-r' });
    const [part] = await partsOf(zip([{ name: Buffer.of(0xc1), content: 'x' }]), {
      plugins: [{ ...zipPlugin, expand }],
    });
    expect(part.filename).toBe('а');
  });

  test('replaces the defaults', async () => {
    const part = await onlyPart(tar(files({ 'a.zip': zip(files({ a: 'a' })) })), { plugins: [tarPlugin] });
    expect([part.type, part.error]).toEqual(['application/zip', undefined]);
  });
});
