import { MimeExpander } from 'mime-expander';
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

  test.each([
    ['<a@x> (added by <postmaster@x>)', '<a@x>'],
    ['(first (of two)) <a@x>', '<a@x>'],
    ['a@x (bare)', '<a@x>'],
    ['"<a@x>"', '<a@x>'],
    ['<<a@x>>', '<a@x>'],
    ['<a@x', '<a@x>'],
    ['<1234   @   local(blah)  .machine .example>', '<1234@local.machine.example>'],
    ['<"a b"@x>', '<"a b"@x>'],
    ['<>', undefined],
  ])('gives the id %s as %s in each field', async (text, id) => {
    const headers = ['Message-ID', 'In-Reply-To', 'References'].map((name) => `${name}: ${text}`);
    const { message } = await onlyPart(entity(['From: a@example.com', ...headers], 'x'));
    expect([message.messageId, message.inReplyTo, message.references?.[0]]).toEqual([id, id, id]);
  });

  test.each([
    ['Your message of "1 Jul <2026>" <a@x>', '<a@x>'],
    ['Message from Ann <ann@example.com> of "1 Jul 2026" <a@x>', '<a@x>'],
    ['<a@x>; from ann@example.com on 1 Jul 2026', '<a@x>'],
    ["ann@example.com's message of 1 Jul", undefined],
    ['<a@x>, <b@x>', '<a@x> <b@x>'],
  ])('takes no phrase in %s for an id', async (text, ids) => {
    const { message } = await onlyPart(entity(['From: a@example.com', `In-Reply-To: ${text}`], 'x'));
    expect(message.inReplyTo).toBe(ids);
  });

  test('says who sent it, when it arrived and what it is', async () => {
    const headers = [
      'Received: from b (x; y) by c;\r\n Tue, 6 Jan 2026 09:31:00 +0100 (CET)',
      'Received: from a by b; Tue, 6 Jan 2026 09:30:00 +0100',
      'From: a@example.com',
      'Sender: Desk <desk@example.com>',
    ];
    expect((await onlyPart(entity(headers, 'x'))).message).toMatchObject({
      sender: { name: 'Desk', address: 'desk@example.com' },
      received: new Date('2026-01-06T08:31:00Z'),
      kind: 'mail',
    });
    const own = await onlyPart(entity(['From: a@example.com', 'Sender: A@example.com', 'Subject: a'], 'x'));
    expect(own.message.sender).toBeUndefined();
  });

  test('can be spread, cloned and written as JSON, in a walk and in a mail', async () => {
    const input = mail([HELLO]);
    for (const { message } of [await onlyPart(input), (await new MimeExpander().mail(input)).parts[0]]) {
      for (const copy of [{ ...message }, structuredClone(message), JSON.parse(JSON.stringify(message))])
        expect(copy).toMatchObject({ subject: 'Sample', to: [{ address: 'inbox@example.org' }] });
    }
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
