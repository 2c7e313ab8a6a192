import { describe, expect, test } from 'vitest';
import { ENVELOPE, entity, mail, textPart } from '../../support/build.js';
import { BOTH, SIMPLE } from '../../support/samples.js';
import { bodiesOf } from '../../support/walk.js';

/** Each body, and after a flagged one its code. */

describe('as it is saved', () => {
  const text = `${SIMPLE}`;
  test.each([
    ['with a byte order mark', Buffer.from(`\ufeff${text}`)],
    ['as UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['as UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['as UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ['with LF', text.replaceAll('\r', '')],
    ['with CR', text.replaceAll('\n', '')],
    ['after blank lines', `\r\n \r\n${text}`],
    ['under a title', `Exported on Tuesday\r\n\r\n${text}`],
    ['under a From line', `From sender@example.com Tue Jan  6 09:30:00 2026\n${text}`],
    ['with an odd field first', `Status: RO\r\n${text}`],
    ['with 100 KB of other fields first', `${'X-Filter: passed by one more gateway\r\n'.repeat(2700)}${text}`],
  ])('%s', async (_, input) => {
    for (const filename of [undefined, 'message.txt', 'a.eml', 'a.msg'])
      expect(await bodiesOf(input, { filename })).toEqual(BOTH);
  });

  const QUOTED = `${ENVELOPE}Content-Type: multipart/mixed; boundary=gone\r\n\r\nquoted`;
  test.each([
    ['a body that quotes headers', mail([textPart(QUOTED)]), QUOTED],
    ['a body without a type that does', mail([entity([], QUOTED)]), QUOTED],
    ['the headers in a bounce', mail([textPart(ENVELOPE, 'text/rfc822-headers')]), ENVELOPE],
    ['a mail that Outlook printed', 'From: Billing\nSent: Tuesday\nTo: Inbox\nSubject: x\n\ny'],
    ['an HTTP response', 'HTTP/1.1 200 OK\r\nDate: today\r\nContent-Type: text/plain\r\n\r\nx'],
    ['settings', 'name: app\nsubject: maths\n\nport: 80\n'],
  ])('%s stays text', async (_, input, body = input) => {
    expect(await bodiesOf(input)).toEqual([body]);
  });
});
