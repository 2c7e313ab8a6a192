import { crc32 } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test, vi } from 'vitest';
import { attachment, concat, entity, fields, latin1, mail, tar, zip } from './support/build.js';
import { onlyPart, partsOf } from './support/walk.js';

const namesOf = async (input, options) => (await partsOf(input, options)).map(({ originalName }) => originalName);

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

describe('names in archives', () => {
  const encodedMembers = (encoding, names) =>
    names.map((name) => ({ name: iconv.encode(name, encoding), content: 'x' }));

  describe.each([zip, tar])('%o', (pack) => {
    test.each([
      ['utf8', ['año.txt', '写真/a.txt']],
      ['cp437', ['Gebühren.pdf']],
      ['cp437', ['thé.txt', 'Straße.txt']],
      ['cp850', ['Relatório São João.pdf', 'Søknad.pdf']],
      ['cp1252', ['Größe.txt', 'résumé.pdf']],
      ['cp866', ['Накладная.xls', 'Акт.doc']],
      ['cp1251', ['Счет на оплату.pdf']],
      ['cp932', ['予定表.xls', 'お知らせ/申込書.pdf']],
      ['gbk', ['发票.pdf', '合同/附件一.doc']],
      ['big5', ['新增資料夾/測試.txt']],
      ['cp949', ['견적서.xls', '회의록.txt']],
    ])('in %s: %j', async (encoding, names) => {
      expect(await namesOf(pack(encodedMembers(encoding, names)))).toEqual(names);
    });

    test('filenameEncoding overrides the guess', async () => {
      expect(await namesOf(pack(encodedMembers('cp737', ['Ω.txt'])), { filenameEncoding: 'cp737' })).toEqual(['Ω.txt']);
    });
  });

  test('a name that fits no encoding prints no warning', async () => {
    const warn = vi.spyOn(console, 'warn');
    for (let byte = 0x80; byte < 0x100; byte++) await namesOf(zip([{ name: Buffer.of(byte) }]));
    expect(warn).not.toHaveBeenCalled();
  });

  test('a name that states its encoding is not overridden', async () => {
    const unicodePath = (of) => concat(fields(2, 0x7075, 2, 7, 1, 1, 4, crc32(of)), 'é');
    const members = [
      { name: 'ü', flags: 0x800 },
      { name: 'e', extra: unicodePath('e') },
      { name: 'renamed', extra: unicodePath('e') },
    ];
    expect(await namesOf(zip(members), { filenameEncoding: 'cp866' })).toEqual(['ü', 'é', 'renamed']);
  });

  test('backslashes part folders, and a name may come twice', async () => {
    const parts = await partsOf(zip([{ name: 'd\\' }, { name: 'd\\a', content: '1' }, { name: 'd/a', content: '2' }]));
    expect(parts.map(({ id, path, body }) => [id, path, `${body}`])).toEqual([
      ['1', 'd/a', '1'],
      ['2', 'd/a', '2'],
    ]);
  });
});

test.each([
  ['../../etc/passwd', 'etc/passwd'],
  ['/abs/./a', 'abs/a'],
  ['C:\\Windows\\a.ini', 'Windows/a.ini'],
  ['\\\\host\\share\\a', 'host/share/a'],
  ['a.txt:stream', 'a.txt_stream'],
  ['nul/CON.txt', '_nul/_CON.txt'],
  ['com1 .tar.gz', '_com1 .tar.gz'],
  ['console.log', 'console.log'],
  ['a. . ', 'a'],
  ['.profile', '.profile'],
  ['..', 'part-1.txt'],
  ['gpj.\u202eexe', 'gpj._exe'],
  ['a\x1b[2J\0\n\x9b.txt', 'a_[2J___.txt'],
  [`${'é'.repeat(300)}.pdf`, `${'é'.repeat(125)}.pdf`],
])('%j is made safe', async (name, path) => {
  expect(await onlyPart(zip([{ name, content: 'x', flags: 0x800 }]))).toMatchObject({
    path,
    filename: path.split('/').pop(),
    originalName: name,
  });
});

test.each([
  ['a byte order mark beats the label', 'iso-8859-1', '\xff\xfe\xe4\0', 'ä'],
  ['a UTF-8 mark is dropped', 'utf-8', '\xef\xbb\xbfa', 'a'],
  ['the label', 'koi8-r', '\xc4\xc1', 'да'],
  ['Latin-1 is windows-1252', 'iso-8859-1', '\x93\x80\x94', '“€”'],
  ['ISO-2022-JP', 'csISO2022JP', '\x1b$B$"\x1b(B', 'あ'],
  ['UTF-8 under no useful label', 'us-ascii', '\xc3\xa4', 'ä'],
  ['windows-1252 last', 'nonsense', '\x80', '€'],
])('text(): %s', async (_, charset, bytes, text) => {
  expect((await onlyPart(mail([attachment('a.txt', latin1(bytes), `text/plain; charset=${charset}`)]))).text()).toBe(
    text,
  );
});
