import { expect, test } from 'vitest';
import { concat, latin1 } from '../../support/build.js';
import { calendar, calendarWith, digits } from '../../support/documents.js';
import { seeded } from '../../support/random.js';
import { embeddedIn, searched } from '../../support/searching.js';

const ALPHA = digits('alpha');
const TEXT = seeded('calendar').text(300);
const EVENT = calendarWith({ 'a.txt': TEXT });

test.each([
  ['LF', EVENT.replaceAll('\r\n', '\n')],
  ['CR', EVENT.replaceAll('\r\n', '\r')],
  ['doubled CRs', EVENT.replaceAll('\r\n', '\r\r\n')],
  ['tabs for folds', EVENT.replaceAll('\n ', '\n\t')],
  ['a fold inside the name of the property', EVENT.replace('ATTACH', 'att\r\n ach')],
  ['a byte order mark', `\ufeff${EVENT}`],
  ['UTF-16', Buffer.from(`\ufeff${EVENT}`, 'utf16le')],
  ['no last line end', EVENT.trimEnd()],
])('a calendar with %s gives its attachment', async (_, text) => {
  expect(await searched(text)).toEqual(['whole', ['a.txt', TEXT]]);
});

test.each([
  [`ATTACH;ENCODING=BASE64;VALUE=BINARY;X-FILENAME=März.txt:${ALPHA}`, 'März.txt', undefined],
  [`ATTACH;FMTTYPE=text/csv;encoding=base64;X-APPLE-FILENAME="a;b:^'c^'":${ALPHA}`, 'a;b:"c"', 'text/csv'],
  [`ATTACH;BASE64;X-LABEL=a.txt:${ALPHA}`, 'a.txt', undefined],
  [`ATTACH:data:text/csv;base64,${ALPHA}`, undefined, 'text/csv'],
])('%s', async (line, originalName, declaredType) => {
  expect(await embeddedIn(calendar(line))).toMatchObject([{ originalName, declaredType, body: Buffer.from('alpha') }]);
});

test('a fold may split a character of a name', async () => {
  const [part] = await embeddedIn(latin1(calendar(`ATTACH;VALUE=BINARY;FILENAME=\xc3\r\n \xa4.txt:${ALPHA}`)));
  expect(part.originalName).toBe('ä.txt');
});

test('links, pictures and quotations are no files', async () => {
  const lines = ['ATTACH:https://example.com/a.pdf', 'ATTACH;X="open', `IMAGE;VALUE=BINARY:${ALPHA}`];
  expect(await searched(calendar(...lines, `DESCRIPTION:\r\n ATTACH;VALUE=BINARY:${ALPHA}`))).toEqual(['whole']);
});

test('a fold is undone wherever it falls in a large attachment', async () => {
  const content = concat('\0', seeded('folds').bytes(60_000));
  for (let shift = 0; shift < 77; shift++) {
    const [part] = await embeddedIn('\n'.repeat(shift) + calendarWith({ 'a.bin': content }));
    expect([part.body.equals(content), part.error]).toEqual([true, undefined]);
  }
});

test('a cut is flagged once, even at the end of a line', async () => {
  const firstLineEnd = EVENT.indexOf('\n ') + 1;
  expect(await searched(EVENT.slice(0, 40))).toEqual(['whole TRUNCATED']);
  expect(await searched(EVENT.slice(0, firstLineEnd))).toEqual(['whole', ['a.txt', TEXT.slice(0, 15), 'TRUNCATED']]);
  expect(await searched(EVENT.slice(0, -9))).toEqual(['whole', ['a.txt', TEXT], ['document', '', 'TRUNCATED']]);
});

test('endless parameters meet a limit', async () => {
  const endless = calendar(`ATTACH${';A=b'.repeat(50_000)}:`);
  await expect(searched(endless, { limits: { maxHeaderBytes: 1000 } })).rejects.toMatchObject({ code: 'LIMIT' });
});

test('an event with no calendar around it gives its attachment, and is flagged only if it is cut', async () => {
  const event = `BEGIN:VEVENT\r\nATTACH;VALUE=BINARY;FILENAME=1/2.txt:${ALPHA}\r\nUID:1\r\n`;
  expect(await searched(`${event}END:VEVENT\r\n`)).toEqual(['whole', ['1_2.txt', 'alpha']]);
  expect((await searched(event)).at(-1)).toEqual(['document', '', 'TRUNCATED']);
});
