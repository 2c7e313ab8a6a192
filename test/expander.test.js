import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { ExpandError, MimeExpander, MimeType, MimeTypes, Source } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, concat, delimited, entity, files, mail, pdf, tar, textPart, zip } from './support/build.js';
import { seeded } from './support/random.js';
import { bytesOf, chunked, collect, expected, fixture, listing, onlyPart, partsOf } from './support/walk.js';

const expander = new MimeExpander();
const TGZ = gzipSync(tar(files({ 'a.txt': 'alpha' })));
const FORWARDED = mail([textPart('inner')], 'inner');
const MAIL = mail([
  textPart('hello'),
  attachment('bundle.zip', zip(files({ 'docs/b.txt': 'beta', 'src.tgz': TGZ }))),
  attachment('fwd.eml', FORWARDED, 'message/rfc822'),
]);
const LEAVES = {
  'part-1.txt': 'hello',
  'bundle.zip/docs/b.txt': 'beta',
  'bundle.zip/src.tar/a.txt': 'alpha',
  'fwd.eml/part-3-1.txt': 'inner',
};
const pathsOf = async (options, input = MAIL) => (await partsOf(input, options)).map(({ path }) => path);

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

describe('walk', () => {
  test('awaits each callback and counts the leaves', async () => {
    const events = [];
    const count = await expander.walk(MAIL, async ({ id }) => {
      events.push(`start ${id}`);
      await setTimeout(1);
      events.push(`end ${id}`);
    });
    expect(events).toEqual(['1', '2.1', '2.2.1.1', '3.1'].flatMap((id) => [`start ${id}`, `end ${id}`]));
    expect([count, await expander.walk(MAIL)]).toEqual([4, 4]);
  });

  test('serves many walks at once', async () => {
    const { signal } = new AbortController();
    const counts = await Promise.all(
      Array.from({ length: 20 }, (_, index) =>
        expander.walk(chunked(index % 2 ? MAIL : TGZ, 7), undefined, { signal }),
      ),
    );
    expect(counts).toEqual(counts.map((_, index) => (index % 2 ? 4 : 1)));
  });
});

describe('a part', () => {
  test('knows its place', async () => {
    const [, , part] = await partsOf(MAIL, {}, { filename: 'in.eml' });
    const chain = [];
    for (let info = part; info; info = info.parent)
      chain.push([info.id, info.depth, info.path, info.type, info.originalName]);
    expect(chain).toEqual([
      ['2.2.1.1', 4, 'bundle.zip/src.tar/a.txt', 'text/plain', 'a.txt'],
      ['2.2.1', 3, 'bundle.zip/src.tar', 'application/x-tar', undefined],
      ['2.2', 2, 'bundle.zip/src.tgz', 'application/gzip', 'src.tgz'],
      ['2', 1, 'bundle.zip', 'application/zip', 'bundle.zip'],
      ['0', 0, 'in.eml', 'message/rfc822', 'in.eml'],
    ]);
    expect([part.modified, part.message.subject, [...part.headers]]).toEqual([
      new Date('2026-01-06T08:30:00Z'),
      'Sample',
      [],
    ]);
  });

  const HEADERS = [
    'Content-Type: Text/CSV; charset="ISO-8859-2"',
    'Content-Disposition: Inline; filename=a.csv;\r\n modification-date="Tue, 6 Jan 2026 09:30:00 +0100"',
    'Content-ID: <logo@example.com>',
    'X-Note: one',
    'x-note: =?utf-8?q?tw=C3=B6?=',
  ];

  test('has its headers', async () => {
    const part = await onlyPart(mail([entity(HEADERS, Buffer.of(0xb3))]));
    expect(part).toMatchObject({
      declaredType: 'text/csv',
      charset: 'iso-8859-2',
      disposition: 'inline',
      contentId: 'logo@example.com',
      size: 1,
    });
    expect([part.text(), part.modified]).toEqual(['ł', new Date('2026-01-06T08:30:00Z')]);
    expect([part.headers.get('X-NOTE'), part.headers.getAll('x-note'), part.headers.get('none')]).toEqual([
      'one',
      ['one', 'twö'],
      undefined,
    ]);
    expect([...part.headers][1]).toEqual([
      'content-disposition',
      'Inline; filename=a.csv; modification-date="Tue, 6 Jan 2026 09:30:00 +0100"',
    ]);
    expect(part.headers.raw).toEqual(entity(HEADERS, ''));
  });

  test('is JSON without its body', async () => {
    const json = JSON.parse(JSON.stringify(await onlyPart(mail([entity(HEADERS, 'x')]))));
    expect(json).toMatchObject({
      id: '1',
      path: 'a.csv',
      size: 1,
      message: { subject: 'Sample', to: [{ name: '', address: 'inbox@example.org' }] },
    });
    expect(json).not.toHaveProperty('body');
  });

  test("a compressor's child takes its place and its name", async () => {
    const stored = concat(Buffer.of(0x1f, 0x8b, 8, 8, 0, 0, 0, 0, 0, 3), '../stored.txt\0', gzipSync('x').subarray(10));
    const pathOf = async (input, filename) => (await onlyPart(input, {}, { filename })).path;
    expect(await pathOf(TGZ, 'src.tgz')).toBe('a.txt');
    expect(await pathOf(stored, 'r.xml.GZ')).toBe('r.xml');
    expect(await pathOf(stored, 'r.xml')).toBe('r.xml');
    expect(await pathOf(stored)).toBe('stored.txt');
    expect(await pathOf(zip(files({ 'logs/r.xml.gz': stored })))).toBe('logs/r.xml');
  });

  test('a small one pins no large buffer of ours', async () => {
    const members = files({ 'small.txt': 'x'.repeat(5000), 'large.bin': seeded(1).bytes(500_000) });
    for (const input of [gzipSync(tar(members)), chunked(tar(members), 1 << 20)]) {
      expect((await partsOf(input))[0].body.buffer.byteLength).toBeLessThan(70_000);
    }
  });
});

describe('streams', () => {
  const big = seeded(2).bytes(3_000_000);
  const input = gzipSync(tar(files({ 'one.bin': big, 'two.bin': big, 'three.txt': 'three' })));

  test('gives the same leaves', async () => {
    const rows = [];
    for await (const part of expander.streams(MAIL)) rows.push([part.path, `${await bytesOf(part.stream)}`]);
    expect(rows).toEqual(expected(LEAVES));
  });

  test('skips what is not read, or is read in part', async () => {
    const seen = [];
    for await (const { filename, stream } of expander.streams(chunked(input, 70_000))) {
      stream.on('error', (error) => seen.push(error));
      if (filename === 'two.bin') await once(stream, 'readable');
      seen.push(filename === 'three.txt' ? `${await bytesOf(stream)}` : filename);
    }
    expect(seen).toEqual(['one.bin', 'two.bin', 'three']);
  });

  test('lets a pipe finish that was not awaited', async () => {
    const results = [];
    for await (const { stream } of expander.streams(input)) results.push(bytesOf(stream.pipe(new PassThrough())));
    expect((await Promise.all(results)).map(({ length }) => length)).toEqual([big.length, big.length, 5]);
  });

  test.each([10, 2_000_000])('a fault after %i bytes errors that stream, and the loop goes on', async (size) => {
    const outcomes = [];
    for await (const part of expander.streams(
      zip([
        { name: 'bad', content: big.subarray(0, size), crc: 1 },
        { name: 'good', content: 'ok' },
      ]),
    )) {
      let length = 0;
      try {
        for await (const chunk of part.stream) length += chunk.length;
      } catch (error) {
        expect(error).toBe(part.error);
      }
      outcomes.push([length, part.error?.code, part.stream.errored?.code]);
    }
    expect(outcomes).toEqual([
      [size, 'DAMAGED', 'DAMAGED'],
      [2, undefined, undefined],
    ]);
  });

  test('a cut inside a skipped member is still reported', async () => {
    const parts = await collect(expander.streams(input.subarray(0, 2_000_000), { filename: 'a.tgz' }));
    expect(parts.map(({ path, error }) => [path, error?.code])).toEqual([
      ['one.bin', undefined],
      ['a.tar', 'TRUNCATED'],
    ]);
  });

  test('reads no further than its reader', async () => {
    let pulled = 0;
    async function* endless() {
      yield entity(['From: a@example.com', 'MIME-Version: 1.0', 'Content-Type: application/pdf'], '');
      for (; ; pulled++) yield big.subarray(0, 65_536);
    }
    for await (const { stream } of expander.streams(endless())) {
      await once(stream, 'readable');
      await setTimeout(50);
      break;
    }
    expect(pulled).toBeLessThan(8);
  });
});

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

describe('without walking', () => {
  test('createMedia', async () => {
    const media = await expander.createMedia(chunked(MAIL, 50));
    expect([media.type, media.body, media.headers.get('subject'), media.message.from.address]).toEqual([
      'message/rfc822',
      MAIL,
      'Sample',
      'sender@example.com',
    ]);
    expect((await expander.createMedia(fixture('outlook.msg'))).message.to).toEqual([]);
  });

  test('guessTypeOf', async () => {
    const types = await Promise.all(
      [[pdf()], ['notes.txt'], ['a,b', { filename: 'a.csv' }], [Buffer.of(1, 2, 3)]].map((args) =>
        expander.guessTypeOf(...args),
      ),
    );
    expect(types).toEqual(['application/pdf', 'text/plain', 'text/csv', 'application/octet-stream']);
  });

  test('pluginFor', () => {
    const types = [
      'application/tar',
      'application/x-gzip',
      'application/x-zip-compressed',
      'multipart/related; a=b',
      'image/png',
    ];
    expect(types.map((type) => expander.pluginFor(type)?.name)).toEqual(['tar', 'gzip', 'zip', 'multipart', undefined]);
  });

  test('regulateType', () => {
    const types = ['text/plain; charset=ISO-2022-JP', 'Application/X-Tar', 'x-a/x-b', 'text', '', undefined];
    expect(types.map(MimeExpander.regulateType)).toEqual([
      'text/plain',
      'application/tar',
      'a/b',
      undefined,
      undefined,
      undefined,
    ]);
  });
});
