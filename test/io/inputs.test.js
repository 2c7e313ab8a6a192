import { Readable } from 'node:stream';
import { MimeExpander, Source } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { concat, delimited, textPart } from '../support/build.js';
import { LEAVES, MAIL, TGZ } from '../support/samples.js';
import { chunked, collect, expected, listing, onlyPart } from '../support/walk.js';

const expander = new MimeExpander();

describe('inputs', () => {
  test.each([
    ['a Uint8Array', () => new Uint8Array(concat('pad', MAIL)).subarray(3)],
    ['an ArrayBuffer', () => new Uint8Array(MAIL).buffer],
    ['a string', () => MAIL.toString()],
    ['a Blob', () => new Blob([MAIL])],
    ['a Readable', () => chunked(MAIL, 100)],
    ['a Readable of strings', () => Readable.from([MAIL.toString()])],
    ['a ReadableStream', () => Readable.toWeb(chunked(MAIL, 100))],
    ['a Source', () => Source.from(MAIL)],
    ['a Part', () => expander.createMedia(MAIL)],
    [
      'a generator that fills one buffer again and again',
      async function* () {
        const buffer = Buffer.alloc(100);
        for (let at = 0; at < MAIL.length; at += 100) yield buffer.subarray(0, MAIL.copy(buffer, 0, at));
      },
    ],
  ])('%s', async (_, make) => {
    expect(await listing(await make())).toEqual(expected(LEAVES));
  });

  test('what is no container is its own one leaf', async () => {
    expect(await onlyPart(new File(['a;b'], 'x/table.csv'))).toMatchObject({
      id: '0',
      path: 'table.csv',
      type: 'text/csv',
      depth: 0,
      parent: undefined,
    });
    expect(await onlyPart(Buffer.alloc(0))).toMatchObject({ filename: 'part-0.bin', size: 0, error: undefined });
  });

  test('a bare multipart body', async () => {
    const form = new FormData();
    form.set('note', 'hi');
    form.set('upload', new File([TGZ], 'übung.tgz'));
    const request = new Response(form);
    const parts = await listing(request.body, {}, { contentType: request.headers.get('content-type') });
    expect(parts).toEqual(expected({ 'part-1.txt': 'hi', 'übung.tar/a.txt': 'alpha' }));
    expect(await listing(delimited([textPart('x')], 'q'), {}, { contentType: 'multipart/mixed' })).toEqual([
      ['part-1.txt', 'x'],
    ]);
  });

  test('a path given as a string is a mistake', async () => {
    await expect(expander.walk('inbox/mail.eml')).rejects.toThrow(/Source\.file/);
    expect(await expander.walk('From: someone@example.com')).toBe(1);
  });

  test.each([
    ['input', () => expander.walk(42)],
    ['input', () => collect(expander.parts(null))],
    ['input', () => expander.walk(Readable.from([1]))],
    ['callback', () => expander.walk(MAIL, {})],
    ['info', () => expander.walk(MAIL, undefined, 'a.eml')],
    ['filename', () => collect(expander.streams(MAIL, { filename: 1 }))],
    ['signal', () => expander.walk(MAIL, undefined, { signal: {} })],
    ['directory', () => expander.extract(MAIL)],
    ['contents', () => expander.guessTypeOf({})],
    ['filenameEncoding', async () => new MimeExpander({ filenameEncoding: 'klingon' }).walk(MAIL)],
    ['path', async () => Source.file(1)],
    ...Object.entries({
      depth: -1,
      expects: 'a/b',
      guesser: ['wizard'],
      plugins: [{}],
      mimeTypes: {},
      passwords: 'x',
      strict: 1,
      limits: { maxFiles: 1 },
    }).map(([name, value]) => [name, async () => new MimeExpander({ [name]: value })]),
  ])('a wrong %s is a TypeError that names it', async (name, call) => {
    const error = await call().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message.startsWith(name), error.message).toBe(true);
  });
});
