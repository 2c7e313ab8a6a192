import CFB from 'cfb';
import { describe, expect, test } from 'vitest';
import { attachment, latin1, multipart } from '../../support/build.js';
import { ansi, binary, COMPRESSED_RTF, integer, msg, msgFile, RTF, time, unicode } from '../../support/outlook.js';
import { seeded } from '../../support/random.js';
import { fixture, onlyPart, partsOf } from '../../support/walk.js';

const BODIES = [
  [0x1000, ansi(latin1('\xe4\xe0'))],
  [0x1013, binary(latin1('<p>\xc4\xc1'))],
  [0x3fde, integer(20866)],
  [0x1009, binary(COMPRESSED_RTF)],
];

describe('.msg', () => {
  const recipient = (type, name, address) => [
    [0x0c15, integer(type)],
    [0x3001, unicode(name)],
    [0x3003, unicode('/O=EXCHANGE')],
    [0x39fe, unicode(address)],
  ];

  test('fills the envelope, and reads ANSI strings in their code page', async () => {
    const parts = await partsOf(
      msg({
        properties: [
          ...BODIES,
          [0x37, ansi(latin1('\xd1\xf7\xe5\xf2'))],
          [0x39, time('2026-01-06T08:30:00Z')],
          [0x0c1a, unicode('Billing')],
          [0x0c1f, unicode('billing@example.com')],
          [0x7d, unicode('Message-ID: <1@example.com>\r\nX-Spam: no\r\n\r\n')],
        ],
        recipients: [
          recipient(1, 'Inbox', 'inbox@example.org'),
          recipient(2, 'Audit', 'audit@example.org'),
          recipient(3, 'Blind', 'blind@example.org'),
        ],
        attachments: [
          {
            properties: [
              [0x3707, ansi(latin1('\xe4\xe0.csv'))],
              [0x3712, unicode('c1')],
              [0x3701, binary('1')],
            ],
          },
        ],
      }),
    );
    expect(parts.map((part) => part.text())).toEqual(['да', '<p>да', RTF, '1']);
    expect(parts[3]).toMatchObject({ filename: 'да.csv', contentId: 'c1' });
    expect(parts[3].message.headers.get('x-spam')).toBe('no');
    expect(parts[3].message).toMatchObject({
      subject: 'Счет',
      from: { name: 'Billing', address: 'billing@example.com' },
      to: [{ name: 'Inbox', address: 'inbox@example.org' }],
      cc: [{ name: 'Audit', address: 'audit@example.org' }],
      date: new Date('2026-01-06T08:30:00Z'),
      messageId: '<1@example.com>',
    });
  });

  // Past 7 MB the table of sectors outgrows the header.
  test.each([100, 8_000_000])('a nested message with %i bytes is a file that another reader opens', async (size) => {
    const bytes = seeded(7).bytes(size);
    const inner = {
      properties: [
        [0x37, unicode('Inner')],
        [0x39, time('2026-01-06T08:30:00Z')],
      ],
      attachments: [msgFile('a.bin', bytes)],
    };
    const input = msg({
      attachments: [{ properties: [], embedded: { attachments: [{ properties: [], embedded: inner }] } }],
    });
    const part = await onlyPart(input);
    expect([part.depth, part.message.subject, part.message.date, part.body.equals(bytes)]).toEqual([
      3,
      'Inner',
      new Date('2026-01-06T08:30:00Z'),
      true,
    ]);
    const whole = CFB.read((await onlyPart(input, { depth: 2 })).body, { type: 'buffer' });
    expect(
      bytes.equals(Buffer.from(CFB.find(whole, '/__attach_version1.0_#00000000/__substg1.0_37010102').content)),
    ).toBe(true);
  });

  test('a signed one keeps its files in one MIME attachment', async () => {
    const signed = multipart(
      [attachment('a.txt', 'alpha'), attachment('smime.p7s', fixture('detached.p7s'))],
      's',
      'signed',
    );
    const input = msg({
      properties: [[0x37, unicode('Signed')]],
      attachments: [
        { properties: [...msgFile('smime.p7m', signed).properties, [0x370e, unicode('multipart/signed')]] },
      ],
    });
    expect((await partsOf(input)).map(({ filename, error, message }) => [filename, error, message.subject])).toEqual([
      ['a.txt', undefined, 'Signed'],
      ['smime.p7s', undefined, 'Signed'],
    ]);
  });
});

describe('a .msg that is cut', () => {
  const BODY = seeded('body').text(9000);
  const INPUT = msg({
    properties: [
      [0x37, unicode('One')],
      [0x1000, ansi(BODY)],
    ],
  });

  test('gives as much of its body as is there', async () => {
    const body = INPUT.indexOf(BODY.slice(0, 50));
    const [part] = await partsOf(INPUT.subarray(0, body + 5000));
    expect([part.role, part.text(), part.error.code]).toEqual(['body', BODY.slice(0, 5000), 'TRUNCATED']);
  });

  test('gives what lies in order, flagged, if its allocation table lay past the cut', async () => {
    const attachments = [msgFile('a.txt', BODY), msgFile('b.txt', 'beta')];
    const input = msg({ properties: [[0x37, unicode('One')]], attachments });
    input.writeInt32LE(input.length / 512, 76);
    const parts = await partsOf(input);
    expect(parts.map((part) => [part.message?.subject, part.filename, part.text(), part.error?.code])).toEqual([
      ['One', 'a.txt', BODY, 'TRUNCATED'],
      // It lies in one sector, so nothing is guessed.
      ['One', 'b.txt', 'beta', undefined],
      [undefined, 'part-0.msg', '', 'TRUNCATED'],
    ]);
  });

  test('gives the entries whose link lay past the cut', async () => {
    const input = msg({ properties: [[0x37, unicode('One')]], attachments: [msgFile('a.txt', 'alpha')] });
    const entryOf = (name) => input.indexOf(Buffer.from(name, 'utf16le'));
    for (const name of ['Root Entry', '__attach_']) input.writeInt32LE(1000, entryOf(name) + 76);
    const { message, filename, body } = (await partsOf(input.subarray(0, -1))).find(({ size }) => size > 0);
    expect([message.subject, filename, String(body)]).toEqual(['One', 'a.txt', 'alpha']);
  });
});
