import CFB from 'cfb';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { CONTENTS } from '../fixtures/contents.js';
import {
  attachment,
  base64,
  concat,
  ENVELOPE,
  entity,
  latin1,
  mail,
  mailOf,
  multipart,
  textPart,
} from './support/build.js';
import { ansi, binary, COMPRESSED_RTF, integer, msg, msgFile, RTF, time, tnef, unicode } from './support/outlook.js';
import { seeded } from './support/random.js';
import { bytesOf, changed, chunked, fixture, listing, onlyPart, partsOf } from './support/walk.js';

const textsOf = async (...args) => (await partsOf(...args)).map((part) => part.error?.code ?? part.text());
const BODIES = [
  [0x1000, ansi(latin1('\xe4\xe0'))],
  [0x1013, binary(latin1('<p>\xc4\xc1'))],
  [0x3fde, integer(20866)],
  [0x1009, binary(COMPRESSED_RTF)],
];

describe('TNEF', () => {
  test('gives each form of the body, and belongs to the mail around it', async () => {
    const parts = await partsOf(
      mail([attachment('winmail.dat', tnef({ codePage: 1251, properties: BODIES }), 'application/ms-tnef')]),
    );
    expect(parts.map((part) => [part.type, part.text(), part.message.subject])).toEqual([
      ['text/plain', 'да', 'Sample'],
      ['text/html', '<p>да', 'Sample'],
      ['application/rtf', RTF, 'Sample'],
    ]);
  });

  test('names are in its code page, and an embedded message has its own envelope', async () => {
    const embedded = tnef({
      codePage: 1251,
      properties: [[0x37, unicode('Inner')]],
      attachments: [{ title: latin1('\xe4\xe0.txt'), data: '' }],
    });
    const part = await onlyPart(mail([attachment('winmail.dat', tnef({ attachments: [{ embedded }] }))]));
    expect([part.filename, part.message.subject]).toEqual(['да.txt', 'Inner']);
  });

  test('a bad sum flags its attachment', async () => {
    const input = tnef({
      attachments: [
        { title: 'a', data: 'alpha' },
        { title: 'b', data: 'beta' },
      ],
    });
    expect(await listing(changed(input, input.indexOf('alpha'), 0x20))).toEqual([
      ['a', 'Alpha', 'DAMAGED'],
      ['b', 'beta'],
    ]);
  });

  test('compressed RTF is checked', async () => {
    expect(await textsOf(tnef({ properties: [[0x1009, binary(changed(COMPRESSED_RTF, 22))]] }))).toEqual(['DAMAGED']);
  });
});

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

describe('mbox', () => {
  const boxed = (...bodies) =>
    bodies.map((body) => `From - Tue Jan  6 09:30:00 2026\n${ENVELOPE.replaceAll('\r', '')}\n${body}\n`).join('');

  test.each(['\n', '\r\n'])('undoes quoting, and splits only at separators, with %j', async (newline) => {
    const input = boxed(
      '>From a\n>>From b\n> From c\n\nFrom here on: prose\nNote: 1\n',
      'From 9:30 in 2026 on\nwe are open\n',
    ).replaceAll('\n', newline);
    const bodies = [
      'From a\n>From b\n> From c\n\nFrom here on: prose\nNote: 1\n',
      'From 9:30 in 2026 on\nwe are open\n',
    ];
    expect(await textsOf(input, {}, { filename: 'Inbox' })).toEqual(
      bodies.map((body) => body.replaceAll('\n', newline)),
    );
  });

  test('each mail is a container', async () => {
    const parts = await partsOf(boxed('a\n', 'b\n'), { depth: 1 });
    expect(parts.map((part) => [part.type, part.text()])).toEqual(
      ['a', 'b'].map((body) => ['message/rfc822', `${ENVELOPE.replaceAll('\r', '')}\n${body}\n`]),
    );
  });

  test('mails of any size, in any chunks', async () => {
    const bodies = [3, 200_000, 0, 40].map((lines) => 'From a\n'.repeat(lines));
    const input = Buffer.from(boxed(...bodies.map((body) => body.replaceAll('From', '>From'))));
    for (const source of [input, chunked(input, 4999)])
      expect((await textsOf(source)).map((text, index) => text === bodies[index])).toEqual([true, true, true, true]);
  });

  test('one that is labelled as a single mail loses none', async () => {
    const first = mail([textPart('x'.repeat(70_000))]);
    const texts = await textsOf(
      concat('From - Tue Jan  6 09:30:00 2026\n', first, '\n', boxed('b\n')),
      {},
      { filename: 'a.eml' },
    );
    expect(texts.map(({ length }) => length)).toEqual([70_000, 2]);
  });
});

describe('S/MIME and PGP', () => {
  test('signed data in bare base64', async () => {
    expect(await listing(base64(fixture('der.xml.p7m')), {}, { filename: 'a.xml.p7m' })).toEqual([
      ['a.xml', `${CONTENTS['report.xml']}`],
    ]);
  });

  test('signed content belongs to its mail', async () => {
    expect((await onlyPart(fixture('signed.eml'))).message.subject).toBe('Signed');
  });

  test('an encrypted payload arrives with its bytes', async () => {
    const payload = Buffer.from(`${fixture('encrypted.eml')}`.split('\n\n')[1], 'base64');
    expect(await listing(fixture('encrypted.eml'))).toEqual([['smime.p7m', payload.toString('latin1'), 'ENCRYPTED']]);
    const armored = '-----BEGIN PGP MESSAGE-----\r\n\r\nhQEMA\r\n-----END PGP MESSAGE-----';
    const pgp = mailOf(
      multipart(
        [textPart('Version: 1', 'application/pgp-encrypted'), textPart(armored, 'application/octet-stream')],
        'e',
        'encrypted',
      ),
    );
    expect((await listing(pgp)).map((row) => row.slice(1))).toEqual([['Version: 1'], [armored, 'ENCRYPTED']]);
  });
});

describe('uuencode in a text body', () => {
  const CAT = 'begin 644 cat.txt\r\n#0V%T\r\n`\r\nend\r\n';

  test.each([0, 1_200_000])('gives the body, then each file, after %i bytes of text', async (length) => {
    const body = `${'line\r\n'.repeat(length / 6)}${CAT}between\r\n${CAT.replace('cat', 'two')}${'more\r\n'.repeat(length / 6)}`;
    const input = mail([textPart(body), textPart('after')]);
    for (const source of [input, chunked(input, 3001)]) {
      const rows = await listing(source);
      expect([rows[0][1] === body, ...rows.slice(1)]).toEqual([
        true,
        ['cat.txt', 'Cat'],
        ['two.txt', 'Cat'],
        ['part-4.txt', 'after'],
      ]);
    }
    const unread = [];
    for await (const { filename, stream } of new MimeExpander().streams(chunked(input, 3001))) {
      if (filename === 'cat.txt') unread.push(`${await bytesOf(stream)}`);
    }
    expect(unread).toEqual(['Cat']);
  });

  test.each([
    'begin with the end\r\nin mind',
    'begin 2026 with a plan\r\nMAKE IT SIMPLE\r\nend',
    'we begin 644 a\r\n#0V%T\r\n',
  ])('%j is prose', async (body) => {
    expect(await textsOf(mailOf(entity([], body)))).toEqual([body]);
  });

  test('a file without its end is flagged', async () => {
    expect((await listing(mailOf(textPart(CAT.slice(0, 26)))))[1]).toEqual(['cat.txt', 'Cat', 'DAMAGED']);
  });
});
