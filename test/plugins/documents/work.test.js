import iconv from 'iconv-lite';
import { MimeExpander } from 'mime-expander';
import { describe, expect, test } from 'vitest';
import { attachment, concat, files, latin1, mail, zip } from '../../support/build.js';
import { hostile } from '../../support/hostile/documents.js';
import { agileStreams } from '../../support/office.js';
import { compoundFile } from '../../support/outlook.js';
import { attaching, flateStream, packedPdfOf } from '../../support/pdf.js';
import { seeded } from '../../support/random.js';
import { fixture, partsOf } from '../../support/walk.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const numbered = (count, make) => Object.fromEntries(times(count, (index) => [100 + index, make(index)]));

test.each(Object.keys(hostile))('%s meets maxWork', async (kind) => {
  const { input, options, method } = hostile[kind](1 << 20);
  const expander = new MimeExpander({ ...options, limits: { maxWork: 10_000 } });
  await expect(expander[method](input).then(() => 'read')).rejects.toThrow(/maxWork/);
});

describe('honest input passes', () => {
  // A hundredth of the rounds that Office writes, under a hundredth of the default allowance.
  const SCALED = { documents: true, limits: { maxWork: 30_000 } };
  const locked = compoundFile(agileStreams(latin1('alpha'), 'right', { rounds: 1000 }));
  const twenty = zip(files(numbered(20, () => locked)));

  test('a zip of 20 locked Office files, whose password is the last of ten', async () => {
    const parts = await partsOf(twenty, { ...SCALED, passwords: [...'123456789', 'right'] });
    expect(parts.filter((part) => part.text() === 'alpha')).toHaveLength(20);
  });

  test('but not if no password fits', async () => {
    await expect(partsOf(twenty, { ...SCALED, passwords: ['wrong'] })).rejects.toThrow(/maxWork/);
  });

  test('with no password given they are flagged, though the default one is tried', async () => {
    expect((await partsOf(twenty, SCALED)).map(({ error }) => error.code)).toEqual(Array(20).fill('ENCRYPTED'));
  });

  test('a mailbox of tiny mails with 8-bit subjects, no two alike', async () => {
    // The allowance grows with input past 2 MiB, so this is what each of any number of such mails may cost.
    const random = seeded('subjects');
    const word = () => times(7, () => random.pick([...'абвгдеиклмнопрст'])).join('');
    const subjects = times(1000, () => iconv.encode(`Отчет ${times(6, word).join(' ')}`, 'cp1251'));
    const start = 'From a@example.com Thu Jan  1 00:00:00 2026\nFrom: a@example.com\nSubject: ';
    const box = concat(subjects.flatMap((subject) => [start, subject, '\n\nx\n\n']));
    const maxWork = Math.floor((3_000_000 * box.length) / (2 << 20));
    expect(await new MimeExpander({ limits: { maxWork } }).walk(box)).toBe(1000);
  });

  test('a PDF of many small objects, within the allowance that its size earns', async () => {
    const random = seeded('tags');
    const tag = (index) => `<< /Type /StructElem /S /P /Pg 3 0 R /K [${random.between(0, 999)} ${101 + index} 0 R] >>`;
    const pdf = packedPdfOf({
      ...attaching({ 'a.txt': flateStream('alpha') }, '/Tags 100 0 R'),
      ...numbered(5000, tag),
    });
    const maxWork = Math.floor((3_000_000 * pdf.length) / (2 << 20));
    expect((await partsOf(pdf, { documents: true, limits: { maxWork } }))[1].text()).toBe('alpha');
  });

  test('many PDFs that the right password opens', async () => {
    const input = mail(times(30, (index) => attachment(`${index}.pdf`, fixture('doc-aes-128.pdf'))));
    const parts = await partsOf(input, {
      documents: true,
      passwords: ['1', '2', 'secret'],
      limits: { maxWork: 50_000 },
    });
    expect(parts.filter(({ filename }) => filename === 'a.txt')).toHaveLength(30);
  });
});
