// Tidy input takes a short way. Each property writes one thing tidily and untidily, or asks an independent reader.
import fc from 'fast-check';
import { fileTypeFromBuffer } from 'file-type';
import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { base64, concat, entity, fields, latin1, mail, mailOf, textPart } from './support/build.js';
import { seeded } from './support/random.js';
import { chunked, onlyPart, partsOf } from './support/walk.js';

const check = (...property) => fc.assert(fc.asyncProperty(...property), { seed: 2026, numRuns: 300 });
const expander = new MimeExpander();
const mailWith = (field) => expander.mail(`Message-ID: <1@example.com>\r\n${field}\r\n\r\ntext`);
const word = fc.stringMatching(/^[A-Za-z][A-Za-z0-9]{0,8}$/);
const twoDigits = (number) => String(number).padStart(2, '0');

test('a date is the moment that it states, with or without a comment', () => {
  const seconds = fc.integer({ min: 1e8, max: 4e9 });
  return check(seconds, fc.integer({ min: -48, max: 56 }), async (time, quarters) => {
    const east = Math.abs(quarters * 15);
    const zone = `${quarters < 0 ? '-' : '+'}${twoDigits(Math.floor(east / 60))}${twoDigits(east % 60)}`;
    const tidy = new Date((time + quarters * 900) * 1000).toUTCString().replace('GMT', zone);
    for (const text of [tidy, `(sent) ${tidy}`])
      expect((await mailWith(`Date: ${text}`)).date).toEqual(new Date(time * 1000));
  });
});

test('a list of addresses reads the same however it is spaced', () => {
  const mailbox = fc.record({
    name: fc.array(word, { maxLength: 3 }).map((words) => words.join(' ')),
    address: fc.tuple(word, word).map(([user, host]) => `${user}@${host}.example`),
  });
  return check(fc.array(mailbox, { minLength: 1, maxLength: 4 }), fc.constantFrom('', '"'), async (list, quote) => {
    const written = list.map(({ name, address }) => (name ? `${quote}${name}${quote} <${address}>` : address));
    for (const text of [written.join(', '), `${written.join(' ,\r\n ')} ,`])
      expect((await mailWith(`To: ${text}`)).to).toEqual(list);
  });
});

test('parameters read the same in any letter case and spacing', () =>
  check(word, fc.constantFrom('', '"'), async (name, quote) => {
    const value = `${quote}${name}.txt${quote}`;
    for (const field of [
      `Content-Type: text/plain; charset=utf-8; name=${value}`,
      `CONTENT-type : Text/Plain ; CHARSET = utf-8 ; Name = ${value} ;`,
    ]) {
      const { declaredType, charset, originalName } = await onlyPart(mailOf(entity([field], 'text')));
      expect([declaredType, charset, originalName]).toEqual(['text/plain', 'utf-8', `${name}.txt`]);
    }
  }));

test('quoted-printable gives its bytes wherever its escapes and soft breaks fall', () => {
  const piece = fc.oneof(
    word.map((text) => [text, text]),
    fc.nat(255).map((byte) => [`=${Buffer.of(byte).toString('hex').toUpperCase()}`, String.fromCharCode(byte)]),
    fc.constantFrom(['=\r\n', ''], ['<', '<'], ['\xbd', '\xbd']),
  );
  const headers = ['Content-Type: application/octet-stream', 'Content-Transfer-Encoding: quoted-printable'];
  return check(fc.array(piece, { maxLength: 30 }), async (pieces) => {
    const [encoded, plain] = [0, 1].map((side) => latin1(`x${pieces.map((each) => each[side]).join('')}`));
    expect((await onlyPart(mailOf(entity(headers, encoded)))).body).toEqual(plain);
  });
});

test('long base64 gives its bytes at any line length, from memory or from a stream', async () => {
  const noise = seeded('long base64').bytes(3 << 20);
  const headers = ['Content-Type: application/octet-stream', 'Content-Transfer-Encoding: base64'];
  const size = fc.oneof({ arbitrary: fc.nat(200_000), weight: 9 }, { arbitrary: fc.nat(noise.length), weight: 1 });
  const property = fc.asyncProperty(size, fc.integer({ min: 57, max: 140 }), async (length, columns) => {
    const bytes = noise.subarray(0, length + 1);
    const input = mail([entity(headers, base64(bytes, columns)), textPart('after')]);
    for (const each of [input, chunked(input, 70_001)]) {
      const [{ body, error }, after] = await partsOf(each);
      expect([body.equals(bytes), error, after.text()]).toEqual([true, undefined, 'after']);
    }
  });
  const examples = [[noise.length - 1, 76]];
  await fc.assert(property, { seed: 2026, numRuns: 60, examples });
});

test('one control byte makes text binary, wherever it stands', () =>
  check(
    fc.integer({ min: 1, max: 70 }),
    fc.nat(),
    fc.constantFrom(1, 6, 0x10, 0x1f),
    async (length, place, control) => {
      const bytes = Buffer.alloc(length, 'word\xe9\n', 'latin1');
      expect(await expander.guessTypeOf(bytes)).toBe('text/plain');
      bytes[place % length] = control;
      expect(await expander.guessTypeOf(bytes)).toBe('application/octet-stream');
    },
  ));

test('the common pictures get the type that file-type gives them', () => {
  const chunk = (name, length) => concat(fields(4, length).reverse(), name, Buffer.alloc(length + 4));
  const png = fc.array(fc.tuple(fc.constantFrom('tEXt', 'pHYs', 'acTL'), fc.nat(300)), { maxLength: 4 }).map((chunks) =>
    concat(
      latin1('\x89PNG\r\n\x1a\n'),
      [['IHDR', 13], ...chunks, ['IDAT', 9]].map((each) => chunk(...each)),
    ),
  );
  const jpeg = fc
    .constantFrom(0xdb, 0xe0, 0xe1, 0xf7)
    .map((marker) => Buffer.of(0xff, 0xd8, 0xff, marker, 0, 16, 1, 2));
  return check(fc.oneof(png, jpeg, fc.constant(latin1('GIF89a\x01\0\x01\0\0\0\0;'))), async (bytes) => {
    expect(await expander.guessTypeOf(bytes)).toBe((await fileTypeFromBuffer(bytes)).mime);
  });
});
