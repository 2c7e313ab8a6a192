import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, concat, files, latin1, mail, mailOf, textPart, zip } from '../../support/build.js';
import { positions } from '../../support/exhaustive.js';
import { appleFile, binHex, macBinary } from '../../support/mac.js';
import { bodiesOf, bytesOf, changed, codesOf, fixture, listing, onlyPart, partsOf } from '../../support/walk.js';

const FILE = { name: 'a.txt', data: 'alpha', resources: 'icon' };
const appleSingle = ({ name, data, resources = '' }, options) =>
  appleFile(
    [
      [3, latin1(name)],
      [2, resources],
      [1, data],
    ],
    options,
  );

describe.each([
  ['AppleSingle', appleSingle, 'application/applefile'],
  ['MacBinary', macBinary, 'application/x-macbinary'],
  ['BinHex', binHex, 'application/mac-binhex40'],
])('%s', (_, write, type) => {
  test('gives the file in its place, whatever its label, and the resource fork as a sidecar', async () => {
    const parts = await partsOf(mail([attachment('x.doc', write(FILE), 'application/msword')]));
    expect(parts.map(({ path, role, body }) => [path, role, `${body}`])).toEqual([
      ['a.txt', 'attachment', 'alpha'],
      ['a.txt.rsrc', 'sidecar', 'icon'],
    ]);
  });

  test('names are in Mac Roman, where a slash parts no folders', async () => {
    const { filename, originalName } = await onlyPart(write({ name: 'M\x8arz 1/2.txt', data: 'alpha' }));
    expect([filename, originalName]).toEqual(['März 1_2.txt', 'März 1/2.txt']);
  });

  test('an archive in it is opened', async () => {
    expect(await listing(write({ name: 'a.zip', data: zip(files({ 'b.txt': 'beta' })) }))).toEqual([['b.txt', 'beta']]);
  });

  test('a cut is flagged once, and keeps what came before', async () => {
    const { body, error } = await onlyPart(Buffer.from(write({ name: 'a', data: 'x'.repeat(900) })).subarray(0, 500));
    expect([`${body}`, error.code]).toEqual([expect.stringMatching(/^x{300,}$/), 'TRUNCATED']);
  });

  test('expects keeps it whole', async () => {
    expect(await onlyPart(write(FILE), { expects: [type] })).toMatchObject({ type, body: Buffer.from(write(FILE)) });
  });
});

describe('AppleSingle', () => {
  test.each([
    ['AppleDouble', appleFile([[2, 'icon']], { isDouble: true })],
    ['one with no data fork', appleFile([[2, 'icon']])],
  ])('%s stays a leaf', async (_, body) => {
    expect(await onlyPart(body, {}, { filename: '._a.pdf' })).toMatchObject({
      type: 'application/applefile',
      body,
      error: undefined,
    });
  });

  test('has its time, and without a name that of its container', async () => {
    const input = appleFile([
      [8, Buffer.from('0000000000015180', 'hex')],
      [1, 'alpha'],
    ]);
    expect(await onlyPart(input, {}, { filename: 'a.txt' })).toMatchObject({
      path: 'a.txt',
      modified: new Date('2000-01-02Z'),
    });
  });

  test.each([
    ['after its entries', concat(appleSingle(FILE), 'more')],
    ['between its entries', appleSingle(FILE, { gap: Buffer.alloc(400, 'x') })],
  ])('bytes %s are flagged', async (_, input) => {
    expect(await codesOf(input)).toEqual(['sound', 'sound', [0, 'DAMAGED']]);
  });
});

describe('MacBinary', () => {
  test('has its time', async () => {
    expect((await onlyPart(macBinary({ name: 'a', data: 'a', seconds: 86_400 }))).modified).toEqual(
      new Date('1904-01-02Z'),
    );
  });

  test('a changed header is flagged', async () => {
    expect(await codesOf(changed(macBinary(FILE), 96))).toEqual([[5, 'DAMAGED'], 'sound']);
  });

  test('bytes after its forks are flagged, and filler is not', async () => {
    expect(await codesOf(concat(macBinary(FILE), 'more'))).toEqual(['sound', 'sound', [0, 'DAMAGED']]);
    expect(await codesOf(concat(macBinary(FILE), '\x1a\x1a\0'))).toEqual(['sound', 'sound']);
  });

  test('other data that starts with a zero and a short text is not taken for it', async () => {
    const input = concat('\0\x05alpha', Buffer.alloc(249));
    expect((await onlyPart(input, {}, { filename: 'a.bin' })).body).toEqual(input);
  });
});

describe('BinHex', () => {
  test('with any digit changed, it is flagged or intact', async () => {
    const text = fixture('forks.hqx');
    const sound = await bodiesOf(text);
    const silent = [];
    for (const at of positions(text.indexOf(':') + 1, text.length)) {
      const bodies = await bodiesOf(changed(text, at, 1));
      if (!bodies.some((body) => /^(DAMAGED|TRUNCATED)$/.test(body)) && !sound.every((body) => bodies.includes(body)))
        silent.push(at);
    }
    expect(silent).toEqual([]);
  });

  test('several files and the text around them all arrive, with CR line ends too', async () => {
    const text = `Read me\n${binHex({ name: 'a', data: 'alpha' })}${binHex({ name: 'b', data: 'beta' })}Bye`;
    expect(await bodiesOf(text.replaceAll('\n', '\r'), { filename: 'x.hqx' })).toEqual([
      'Read me\r',
      'alpha',
      'beta',
      '\rBye',
    ]);
  });

  test('a fork that goes unread is passed over', async () => {
    const read = [];
    for await (const { role, stream } of new MimeExpander().streams(binHex({ ...FILE, data: 'x'.repeat(200_000) })))
      if (role === 'sidecar') read.push(`${await bytesOf(stream)}`);
    expect(read).toEqual(['icon']);
  });

  test("a mail's body stays whole", async () => {
    expect((await bodiesOf(mailOf(textPart(binHex(FILE)))))[0]).toBe(binHex(FILE));
  });
});
