import { expect, test } from 'vitest';
import { entity } from '../../support/build.js';
import { onlyPart, runNode } from '../../support/walk.js';

const mailOf = (date) => entity(['From: a@example.com', 'Subject: a', `Date: ${date}`], 'x');

test.each([
  ['Tue, 6 Jan 2026 09:30:00 -0330', '2026-01-06T13:00:00Z'],
  ['Tue,\r\n 6 (the sixth) Jan 2026\r\n 09:30 +0100 (CET)', '2026-01-06T08:30:00Z'],
  ['Mon, 6 Jul 2026 09:30:00 CEST', '2026-07-06T07:30:00Z'],
  ['Fri, 21 Nov 1997 09(comment):   55  :  06 -0600', '1997-11-21T15:55:06Z'],
  ['6 (of (2 or) 31) Jan 2026 09:30 +0100', '2026-01-06T08:30:00Z'],
  ['6 Jan 2026 09:30:00 JST', '2026-01-06T00:30:00Z'],
  ['6 Jan 2026 09:30:00 EST', '2026-01-06T14:30:00Z'],
  ['6 Jan 2026 09:30:00 GMT+01:00', '2026-01-06T08:30:00Z'],
  ['6 Jan 2026 09:30:00 Eastern Standard Time', '2026-01-06T14:30:00Z'],
  ['6 Jul 2026 09:30:00 (Pacific Daylight Time)', '2026-07-06T16:30:00Z'],
  ['6 Jan 2026 09:30:00 0530', '2026-01-06T04:00:00Z'],
  ['6 Jan 2026 09:30:00 XYZ', '2026-01-06T09:30:00Z'],
  ['6 Jan 49 09:30:00 +0000', '2049-01-06T09:30:00Z'],
  ['6 Jan 50 09:30:00 +0000', '1950-01-06T09:30:00Z'],
  ['6 Jan 102 09:30:00 +0000', '2002-01-06T09:30:00Z'],
  ['Tue Jan  6 09:30:00 2026', '2026-01-06T09:30:00Z'],
  ['Tue Jan 6 09:30:00 PST 2026', '2026-01-06T17:30:00Z'],
  ['Tuesday, January 6, 2026 9:30 PM', '2026-01-06T21:30:00Z'],
  ['06-Jan-2026 09:30:00 +0100', '2026-01-06T08:30:00Z'],
  ['2026-01-06T09:30:00.123+01:00', '2026-01-06T08:30:00Z'],
  ['06.01.2026 09:30', '2026-01-06T09:30:00Z'],
  ['Di, 6 Okt 2026 09:30:00 +0200', '2026-10-06T07:30:00Z'],
  ['6 Jan 2026', '2026-01-06T00:00:00Z'],
  ['30 Feb 2026 09:30:00 +0000', undefined],
  ['6 Jan 2026 25:30:00 +0000', undefined],
  ['unknown 1', undefined],
  ['2026', undefined],
  ['', undefined],
])('the date %j is %s', async (text, instant) => {
  expect((await onlyPart(mailOf(text))).message.date).toEqual(instant && new Date(instant));
});

test("a date without a zone does not take the server's", () => {
  const script = `new (require('mime-expander').MimeExpander)().mail(Buffer.from(process.argv[1]))
    .then(({ date }) => console.log(date.toISOString()))`;
  const env = { ...process.env, TZ: 'Asia/Tokyo' };
  expect(runNode(['-e', script, `${mailOf('6 Jan 2026 09:30:00')}`], { env }).stdout).toBe(
    '2026-01-06T09:30:00.000Z\n',
  );
});
