import { expect, test } from 'vitest';
import { attachment, entity, mail, pdf } from '../../support/build.js';
import { onlyPart } from '../../support/walk.js';

test.each([
  ['Invoice 17/2026.pdf', 'Invoice 17_2026.pdf'],
  ['A/B test 1/2.pdf', 'A_B test 1_2.pdf'],
  ['/home/jane/a.pdf', 'a.pdf'],
  ['../../a.pdf', 'a.pdf'],
  ['C:\\Scans\\a.pdf', 'a.pdf'],
  ['C:/Scans/a.pdf', 'a.pdf'],
])('an attachment called %s is %s', async (stored, name) => {
  const part = await onlyPart(mail([attachment(stored, pdf())]));
  expect([part.originalName, part.filename]).toEqual([stored, name]);
});

test.each([
  ['application/pdf', 'Content-Location: https://example.com/a/M%C3%A4rz.pdf?v=1', 'März.pdf'],
  ['application/pdf', 'Content-Location: https://example.com', 'part-1.pdf'],
  ['image/png', 'Content-Location: https://example.com/chart.php', 'part-1.png'],
  ['application/pdf', 'Content-Description: Report 1.pdf', 'Report 1.pdf'],
  ['application/pdf', 'Content-Description: Sent by example.com', 'part-1.pdf'],
  ['application/pdf; name=a.pdf', 'Content-Description: b.pdf', 'a.pdf'],
  ['text/html', 'Content-Location: https://example.com/index.html', 'part-1.html'],
  ['application/pdf', 'Content-Disposition: =?utf-8?q?attachment;_filename=3D"M=C3=A4rz.pdf"?=', 'März.pdf'],
  ['=?utf-8?q?application/pdf;_name=3D"M=C3=A4rz.pdf"?=', 'X-Other: a', 'März.pdf'],
  ['audio/mpeg', 'X-Other: a', 'part-1.mp3'],
  ['video/quicktime', 'X-Other: a', 'part-1.mov'],
  ['text/x-vcard', 'X-Other: a', 'part-1.vcf'],
  ['text/directory', 'X-Other: a', 'part-1.vcf'],
])('a part of the type %s with %s is %s', async (type, field, name) => {
  const body = type.startsWith('text/') ? 'x' : type.includes('pdf') ? pdf() : Buffer.of(0, 1, 2, 3);
  expect((await onlyPart(mail([entity([`Content-Type: ${type}`, field], body)]))).filename).toBe(name);
});
