import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { concat, fields, files, zip } from '../../support/build.js';
import { attribute, binary, msg, msgFile, propertyList, tnef, unicode } from '../../support/outlook.js';
import { bodiesOf, changed, listing } from '../../support/walk.js';

describe('what a .msg holds outside its message', () => {
  const MESSAGE = { attachments: [msgFile('a.txt', 'alpha')] };
  const ATTACHMENT = '__attach_version1.0_#00000000';
  const entryOf = (bytes, name) => bytes.indexOf(Buffer.from(name, 'utf16le'));

  test.each([
    ['at the top', 'hidden.txt'],
    ['in an attachment', `${ATTACHMENT}/hidden.txt`],
    ['as a second form of its data', `${ATTACHMENT}/__substg1.0_37010103`],
  ])('a stream %s is a part', async (_, path) => {
    expect(await bodiesOf(msg(MESSAGE, { [path]: 'beta' }))).toEqual(['alpha', 'beta']);
  });

  test('both forms of one body arrive', async () => {
    const input = msg({ properties: [[0x1000, unicode('wide')]] }, { '__substg1.0_1000001E': 'narrow' });
    expect(await bodiesOf(input)).toEqual(['wide', 'narrow']);
  });

  test('data that the directory has lost arrives flagged', async () => {
    const input = msg(MESSAGE);
    input.writeInt32LE(-1, entryOf(input, ATTACHMENT) + 76);
    expect(await bodiesOf(input)).toEqual(['', 'DAMAGED', 'alpha', 'DAMAGED']);
  });

  test('a body that is listed and missing is flagged', async () => {
    const input = msg({ properties: [[0x1000, unicode('text')]] });
    expect(await bodiesOf(changed(input, entryOf(input, '__substg1.0_1000') + 24, 2))).toEqual([
      expect.anything(),
      'DAMAGED',
    ]);
  });

  test('a zip after its end is opened, and line ends or free sectors there are nothing', async () => {
    expect(await bodiesOf(concat(msg(MESSAGE), zip(files({ b: 'beta' }))))).toEqual(['alpha', 'beta']);
    expect(await bodiesOf(concat(msg(MESSAGE), 'old '.repeat(128), '\r\n'))).toEqual(['alpha']);
  });

  test('a stream whose sectors run backwards is read in its order, and one that loops is flagged', async () => {
    const sectors = [...'abcdefgh'].map((letter) => letter.repeat(512));
    const input = msg({ attachments: [msgFile('a', sectors.join(''))] });
    const first = input.indexOf(sectors[0]) / 512 - 1;
    const table = (input.readInt32LE(76) + 1) * 512;
    for (let index = 0; index < 8; index++)
      input.writeInt32LE(index ? first + index - 1 : -2, table + (first + index) * 4);
    input.writeInt32LE(first + 7, entryOf(input, '__substg1.0_3701') + 116);
    expect(await bodiesOf(input)).toEqual([sectors.toReversed().join('')]);
    input.writeInt32LE(first + 5, table + (first + 3) * 4);
    expect((await bodiesOf(input))[1]).toBe('DAMAGED');
  });
});

describe('what a TNEF holds outside its message', () => {
  const SOUND = tnef({ attachments: [{ title: 'a', data: 'alpha' }] });

  test.each([
    ['an unknown attribute', attribute(2, 0x6800e, 'beta'), ['beta', 'DAMAGED']],
    ['data at the level of the message', attribute(1, 0x6800f, 'beta'), ['beta', 'DAMAGED']],
    ['a body after the attachments', attribute(1, 0x69003, propertyList([[0x1013, binary('beta')]])), ['beta']],
    ['an attribute after NULs', concat(Buffer.alloc(9), attribute(2, 0x6800f, 'beta')), ['', 'DAMAGED']],
    ['a property past the count', attribute(1, 0x69003, concat(fields(4, 0), 'beta')), ['', 'DAMAGED']],
    ['NULs and line ends', concat(Buffer.alloc(99), '\r\n'), []],
  ])('%s', async (_, added, more) => {
    expect(await bodiesOf(concat(SOUND, added))).toEqual(['alpha', ...more]);
  });

  test('each different value of an attachment arrives once', async () => {
    const withValues = (...values) =>
      bodiesOf(tnef({ attachments: [{ data: 'alpha', properties: values.map((value) => [0x3701, binary(value)]) }] }));
    expect(await withValues('alpha')).toEqual(['alpha']);
    expect(await withValues('gamma', 'beta')).toEqual(['beta', 'gamma', 'alpha']);
  });

  test('an attachment in a list of properties is streamed', async () => {
    const input = tnef({ attachments: [{ properties: [[0x3701, binary(Buffer.alloc(900_000))]] }] });
    let size = 0;
    for await (const part of new MimeExpander({ limits: { maxPartBytes: 500_000 } }).streams(input))
      for await (const chunk of part.stream) size += chunk.length;
    expect(size).toBe(900_000);
  });

  test('uncompressed RTF that is shorter than it states is flagged', async () => {
    const rtf = concat(fields(4, 112, 4, 100), 'MELA', fields(4, 0), '{\\rtf1 a');
    expect(await listing(tnef({ properties: [[0x1009, binary(rtf)]] }))).toEqual([
      ['part-1.rtf', '{\\rtf1 a', 'TRUNCATED'],
    ]);
  });

  test('the sender and date of an old one come from its attributes', async () => {
    const from = concat(fields(2, 4, 2, 40, 2, 5, 2, 22), 'Desk\0SMTP:desk@example.com\0', Buffer.alloc(8));
    const sent = fields(2, 2026, 2, 1, 2, 6, 2, 8, 2, 30, 2, 0, 2, 2);
    expect(
      await new MimeExpander().mail(concat(tnef({}), attribute(1, 0x8000, from), attribute(1, 0x38005, sent))),
    ).toMatchObject({
      from: { name: 'Desk', address: 'desk@example.com' },
      date: new Date('2026-01-06T08:30:00Z'),
    });
  });
});
