import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { rtfFromHtml, storedRtf, tnef } from '../support/outlook.js';

const mailWith = (rtf) => new MimeExpander().mail(tnef({ properties: [[0x1009, storedRtf(rtf)]] }));
const FONTS = String.raw`{\fonttbl{\f0\fcharset0 A;}{\f1\fcharset128 B;}{\f2\fcharset204 C;}}{\colortbl;\red0;}`;

test.each([
  ['what is only for RTF goes', String.raw`a\htmlrtf b{\htmlrtf0 c}d\htmlrtf0 e`, 'ace'],
  ['escapes and symbols', String.raw`\{\}\\\tab\'e9\'80\rquote\par`, '{}\\\té€’\r\n'],
  ['a font holds even if set for RTF only', String.raw`\htmlrtf\f2\htmlrtf0 \'e4{\f0\'e4}\'e0`, 'дäа'],
  ['the halves of a character are written apart', "\\f1\\'83\r\n\\'5c\\'83e", 'ソテ'],
  ["a tag is in the document's code page", String.raw`\f2{\*\htmltag84 <a title="\'e4">}`, '<a title="ä">'],
  ['Unicode and its stand-ins', String.raw`\u-10179?\u-8704\'3f{\uc2\u8364 EUR}\uc0\u233 e`, '😀€Rée'],
  ['text cannot become markup', String.raw`<b>\u60?`, '&lt;b&gt;&lt;'],
  ['other groups go', String.raw`{\*\mhtmltag84 <img>}{\pntext 1.\tab}{\pict\bin2 }}}a`, 'a'],
  ['a long text', String.raw`\f1 ${String.raw`\'83\'5c\u-10179?\u-8704?`.repeat(9000)}`, 'ソ😀'.repeat(9000)],
])('HTML out of RTF: %s', async (_, content, html) => {
  expect(await mailWith(rtfFromHtml(content, FONTS))).toMatchObject({ html: `<p>${html}</p>`, errors: [] });
});

test('a mail with only RTF has its text, and no HTML', async () => {
  const link = String.raw`{\field{\*\fldinst HYPERLINK "x"}{\fldrslt here}}`;
  const rtf = String.raw`{\rtf1\ansi\ansicpg1250{\info{\title T}}\b Dzi\'eaki\b0\par <see> ${link}}`;
  expect(await mailWith(rtf)).toMatchObject({ text: 'Dzięki\r\n<see> here', html: undefined });
});

test.each([
  ['cut', rtfFromHtml('abc').replace(/c\{.*/, ''), 'TRUNCATED'],
  ['nested without end', rtfFromHtml(`ab${'{'.repeat(30_000)}`), 'UNSUPPORTED'],
])('RTF that is %s gives the HTML before the fault, flagged', async (_, rtf, code) => {
  expect(await mailWith(rtf)).toMatchObject({ html: '<p>ab', errors: [{ code }] });
});

test.each([
  ['a hard hyphen', String.raw`555\_1234`, '555\u20111234'],
  [
    'a text box, once',
    String.raw`a{\shp{\*\shpinst\shptop0{\sp{\sn shapeType}{\sv 202}}{\shptxt b}}{\shprslt{\*\do{\dptxbxtext b}}}}c`,
    'abc',
  ],
  ['a text box of Word 95', String.raw`a{\*\do\dptxbx{\dptxbxtext b}}c`, 'abc'],
  ['what follows a star in mid-group', String.raw`{\b a\*\hyphen2 b}{\i\*\cs1 c}{\*\unknown d}e`, 'abce'],
  ['what follows a star after an escape', String.raw`{\'e9\*\cs1 a}b`, 'éab'],
])('the text of RTF has %s', async (_, content, text) => {
  expect((await mailWith(`{\\rtf1\\ansi ${content}}`)).text).toBe(text);
});
