import { describe, expect, test } from 'vitest';
import { concat, entity, latin1, mail } from '../../support/build.js';
import { namesOf, onlyPart } from '../../support/walk.js';

describe('names in mail', () => {
  test.each([
    ['filename=my tax return.pdf', 'my tax return.pdf'],
    ['filename=a (1).pdf size=3', 'a (1).pdf'],
    ['filename="a;b \\"c\\".pdf"', 'a;b "c".pdf'],
    ['filename="the "big" one.pdf"; size=1', 'the "big" one.pdf'],
    ['filename="C:\\Users\\me\\a.pdf"', 'C:\\Users\\me\\a.pdf'],
    ['filename="open.pdf', 'open.pdf'],
    ['FILENAME = "first.pdf"; filename="second.pdf"', 'first.pdf'],
    ["filename=plain.pdf; filename*=UTF-8'de'%C3%BC.pdf", 'ü.pdf'],
    ["filename*1*=%A4.pdf; filename*0*=utf-8''%C3", 'ä.pdf'],
    ["filename*0*=utf-8''%C3%A; filename*1*=4.pdf", 'ä.pdf'],
    ['filename*0*=utf-8\'\'%C3%A4; filename*1="100%25.pdf"', 'ä100%25.pdf'],
    ["filename*0*=utf-8''a; filename*1*=utf-8''b.pdf", 'ab.pdf'],
    ["filename*0*=iso-2022-jp''%1B%24B%24; filename*1*=%22%1B%28B.pdf", 'あ.pdf'],
    ['filename*=%C3%A4.pdf', 'ä.pdf'],
    ['filename==?iso-8859-1?Q?caf=E9_noir.pdf?=', 'café noir.pdf'],
    ['filename="=?utf-8?B?ww==?=\r\n =?UTF-8?B?pC5wZGY=?="', 'ä.pdf'],
    ['filename="=?utf-8?Q?=C3=A?= =?utf-8?Q?4.pdf?="', 'ä.pdf'],
    ['filename="=?utf-8?B?w6Quc?= =?utf-8?B?GRm?="', 'ä.pdf'],
    ['filename="=?utf-8?B?YQ?= =?utf-8?B?Yg?=.pdf"', 'ab.pdf'],
    ['filename*0="=?utf-8?Q?=C3"; filename*1="=A4?=.pdf"', 'ä.pdf'],
    ['filename="=?iso-2022-jp?B?GyRCJCIbKEI=?= =?iso-2022-jp?B?GyRCJCQbKEI=?=.pdf"', 'あい.pdf'],
    ['filename="=?ks_c_5601-1987?Q?=8C=63?=.pdf"', '똠.pdf'],
    ['filename="=?gb2312?Q?=E9=46?=.pdf"', '镕.pdf'],
    ['filename="=?latin1?Q?=80?=.pdf"', '€.pdf'],
    ['filename="=?iso-8859-1?Q?=C3=A4?=.pdf"', 'ä.pdf'],
    ['filename="=?utf-8?Q?=E4?=.pdf"', 'ä.pdf'],
    ['filename="=?x-unknown?Q?=C3=A4?= =?hex?Q?=E4?=.pdf"', 'ää.pdf'],
    ['filename="=?utf-7?Q?+AOQ-?=.pdf"', 'ä.pdf'],
    ['filename=voil\xc3\xa0', 'voilà'],
    ['filename="Pr\xfcfbericht M\xe4rz.pdf"', 'Prüfbericht März.pdf'],
    ['filename="\xc4\xee\xe3\xee\xe2\xee\xf0 \xef\xee\xf1\xf2\xe0\xe2\xea\xe8.pdf"', 'Договор поставки.pdf'],
    ['filename="\x1b$B$"$$\x1b(B.pdf"', 'あい.pdf'],
  ])('%j', async (parameters, name) => {
    expect(await namesOf(mail([entity([latin1(`Content-Disposition: attachment; ${parameters}`)], 'x')]))).toEqual([
      name,
    ]);
  });

  test('the name in Content-Type serves when the disposition has none', async () => {
    expect(
      await namesOf(
        mail([entity(['Content-Type: image/png; name=a.png', 'Content-Disposition: inline; filename=""'], 'x')]),
      ),
    ).toEqual(['a.png']);
  });

  test('raw UTF-8 survives a stray byte', async () => {
    const field = concat('Content-Disposition: attachment; filename="Größe für ', latin1('\xc3'), '.pdf"');
    const { originalName, headers } = await onlyPart(mail([entity([field], 'x')]));
    expect(originalName).toBe('Größe für \ufffd.pdf');
    expect(headers.get('content-disposition')).toContain(originalName);
  });

  test('a raw name is in the charset of its part', async () => {
    expect(
      await namesOf(
        mail([entity([latin1('Content-Type: text/plain; charset=iso-8859-2; name="\xb3\xf3d\xbc.txt"')], 'x')]),
      ),
    ).toEqual(['łódź.txt']);
  });
});
