import { describe, expect, test } from 'vitest';
import { entity, mail } from '../../support/build.js';
import { HELLO } from '../../support/samples.js';
import { onlyPart, partsOf } from '../../support/walk.js';

describe('the envelope', () => {
  test('is decoded', async () => {
    const headers = [
      'Subject: =?utf-8?q?Gr=C3=BC?=\r\n =?utf-8?b?w59l?= aus Köln',
      'From: =?windows-1252?q?=80uro=2C_Ltd?= <billing@example.com>',
      'To: Team: a@example.org, "B, b" <b@example.org>;',
      'Cc: c@example.org',
      'Date: Tue, 6 Jan 2026 09:30:00 +0100 (Mitteleuropäische Zeit)',
      'Message-ID: <1@example.com>',
    ];
    const { message } = await onlyPart(entity(headers, 'x'));
    expect({ ...message, headers: undefined }).toEqual({
      subject: 'Grüße aus Köln',
      from: { name: '€uro, Ltd', address: 'billing@example.com' },
      to: [
        { name: '', address: 'a@example.org' },
        { name: 'B, b', address: 'b@example.org' },
      ],
      cc: [{ name: '', address: 'c@example.org' }],
      date: new Date('2026-01-06T08:30:00Z'),
      messageId: '<1@example.com>',
    });
  });

  test('has the blind copies, the address for replies and the thread', async () => {
    const headers = [
      'From: a@example.com',
      'Bcc: b@example.com',
      'Reply-To: Desk <desk@example.com>',
      'In-Reply-To: <2@example.com>',
      'References: <1@example.com> (the first)\r\n <2@example.com><3@example.com>',
    ];
    expect((await onlyPart(entity(headers, 'x'))).message).toMatchObject({
      bcc: [{ name: '', address: 'b@example.com' }],
      replyTo: [{ name: 'Desk', address: 'desk@example.com' }],
      inReplyTo: '<2@example.com>',
      references: ['<1@example.com>', '<2@example.com>', '<3@example.com>'],
    });
  });

  test('is that of the nearest mail', async () => {
    const inner = entity(['From: b@example.com', 'Subject: Inner', 'Date: never'], 'x');
    const parts = await partsOf(mail([HELLO, entity(['Content-Type: message/rfc822'], inner)]));
    expect(parts.map(({ message }) => [message.subject, message.date])).toEqual([
      ['Sample', new Date('2026-01-06T08:30:00Z')],
      ['Inner', undefined],
    ]);
  });
});
