import { crc32 } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test, vi } from 'vitest';
import { concat, fields, tar, zip } from '../support/build.js';
import { namesOf, partsOf } from '../support/walk.js';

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
