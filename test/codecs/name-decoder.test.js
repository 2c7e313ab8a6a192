import { crc32 } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test, vi } from 'vitest';
import { attachment, concat, entity, fields, mail, multipart, tar, textPart, zip } from '../support/build.js';
import { namesOf, partsOf, runNode, saved } from '../support/walk.js';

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
      ['cp852', ['Oświadczenie właściciela.pdf']],
      ['cp1250', ['Přehled plateb.xls']],
      ['cp852', ['Jegyzőkönyv.doc']],
      ['cp857', ['Başvuru dilekçesi.doc']],
      ['cp1254', ['Özgeçmiş.doc']],
      ['cp775', ['Sąskaita už šildymą.pdf']],
      ['cp1257', ['Pirkuma līgums.doc', 'Rēķins.pdf']],
      ['cp855', ['Уговор о закупу.doc']],
      ['cp737', ['Βιογραφικό σημείωμα.doc']],
      ['cp869', ['Υπεύθυνη δήλωση.doc']],
      ['cp1253', ['ΣΥΜΒΑΣΗ.pdf']],
      ['cp862', ['קורות חיים.doc']],
      ['cp1255', ['הצעת מחיר.pdf']],
      ['cp720', ['السيرة الذاتية.doc']],
      ['cp1256', ['تقرير سنوي.pdf']],
      ['cp874', ['รายงานการประชุม.doc']],
      ['cp1258', ['Hơ\u0323p đô\u0300ng lao đô\u0323ng.doc']],
      ['koi8-r', ['Новая папка/отчет.txt']],
      ['euc-jp', ['会議のお知らせ.txt']],
      ['cp437', ['Plan ä.txt', 'Plan ö.txt']],
      ['cp1252', ['Report – final.pdf', '100€.pdf']],
      // These bytes are also valid UTF-8.
      ['gbk', ['图片.jpg']],
      ['utf8', ['ก.txt']],
      ['utf8', ['𠮷.txt']],
      ['utf8', ['Цæгат.txt']],
      ['utf8', ['Tеst.txt']],
    ])('in %s: %j', async (encoding, names) => {
      expect(await namesOf(pack(encodedMembers(encoding, names)))).toEqual(names);
    });

    test('filenameEncoding overrides the guess', async () => {
      expect(await namesOf(pack(encodedMembers('cp737', ['Ω.txt'])), { filenameEncoding: 'cp737' })).toEqual(['Ω.txt']);
    });
  });

  test('a name that is plainly in another encoding than its neighbours keeps its own', async () => {
    const russian = ['Договор поставки.doc', 'Накладная.xls'];
    const members = [...encodedMembers('cp866', russian), ...encodedMembers('cp932', ['会議のお知らせ.txt'])];
    expect(await namesOf(zip(members))).toEqual([...russian, '会議のお知らせ.txt']);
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

describe('evidence beside a name', () => {
  // Alone, these two bytes are likelier in other code pages than as Greek.
  const GREEK = 'ΠΔ.txt';
  const member = { name: iconv.encode(GREEK, 'cp737'), content: 'x' };
  const archive = attachment('a.zip', zip([member]));
  const rawName = concat('Content-Type: text/plain; name="', iconv.encode(GREEK, 'cp1253'), '"\r\n\r\nx');
  const lastName = async (input) => (await partsOf(input)).at(-1).originalName;
  const mailWith = (field, part) => concat(`From: a@example.com\r\n${field}\r\n`, multipart([part]));

  describe.each([
    ['in an attached zip', archive],
    ['in a header', rawName],
  ])('%s', (_, part) => {
    test('is needed', async () => {
      expect(await lastName(mail([part]))).not.toBe(GREEK);
    });

    test.each([
      ["the charset of the mail's text", mail([textPart('x', 'text/plain; charset=iso-8859-7'), part])],
      ['the charset of an encoded word', mailWith('Subject: =?windows-1253?q?a?=', part)],
      ['Content-Language', mailWith('Content-Language: el-GR', part)],
      ['the letters of the subject', mailWith('Subject: Τιμολόγιο', part)],
    ])('%s', async (_, input) => {
      expect(await lastName(input)).toBe(GREEK);
    });
  });

  test('the other names', async () => {
    expect(await lastName(zip([{ name: iconv.encode('Τιμολόγιο.txt', 'cp737') }, member]))).toBe(GREEK);
  });

  test("a neighbour's Unicode path field", async () => {
    const name = iconv.encode('Ω', 'cp737');
    const extra = concat(fields(2, 0x7075, 2, 7, 1, 1, 4, crc32(name)), 'Ω');
    expect(await lastName(zip([{ name, extra }, member]))).toBe(GREEK);
  });

  test('a label of Latin-1 does not spoil a name that is plainly something else', async () => {
    const part = concat('Content-Type: text/plain; name="', iconv.encode('Договор.txt', 'cp1251'), '"\r\n\r\nx');
    expect(await lastName(mail([textPart('x', 'text/plain; charset=iso-8859-1'), part]))).toBe('Договор.txt');
  });

  test('a raw subject is read in the charset of a text part below it', async () => {
    const subject = concat('Subject: ', iconv.encode('ΠΔ', 'cp1253'), '\r\nFrom: a@example.com\r\n');
    const [part] = await partsOf(concat(subject, multipart([textPart('x', 'text/plain; charset=windows-1253')])));
    expect(part.message.subject).toBe('ΠΔ');
  });
});

test.each([
  ['utf-8', 'Grüße', false],
  ['iso-8859-1', 'Grüße', false],
  ['iso-8859-2', 'Grüße', true],
])('a mail in %s with %s in its raw headers loads the tables of charsets: %s', (charset, word, loads) => {
  const named = entity([`Content-Type: text/plain; name="${word}.txt"`], word).toString();
  const text = `Subject: ${word}\r\nFrom: a@example.com\r\n${multipart([textPart(word, `text/plain; charset=${charset}`), named])}`;
  const script = `
    const { MimeExpander } = require('mime-expander');
    new MimeExpander().mail(require('node:fs').readFileSync(process.argv[1])).then((mail) => {
      console.log(JSON.stringify([mail.subject, mail.text, mail.attachments[0].filename]));
    });`;
  const env = { ...process.env, NODE_DEBUG: 'esm' };
  const { stdout, stderr } = runNode(['-e', script, saved('a.eml', iconv.encode(text, charset))], { env });
  expect(JSON.parse(stdout)).toEqual([word, word, `${word}.txt`]);
  expect(/iconv-lite[\w-]*\.js/.test(stderr)).toBe(loads);
});
