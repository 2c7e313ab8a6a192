import { MimeExpander } from 'mime-expander';
import { expect, test } from 'vitest';
import { concat, files, latin1, zip } from '../../support/build.js';
import { digits, fatturaWith, ubl, ublAttachment, ublWith } from '../../support/documents.js';
import { seeded } from '../../support/random.js';
import { DOCUMENTS, embeddedIn, searched } from '../../support/searching.js';
import { bytesOf, chunked } from '../../support/walk.js';

const A = ['a.txt', 'alpha'];
const ALPHA = ublAttachment(digits('alpha'));
const INVOICE = ubl(ALPHA);

test.each([
  ['no declaration', INVOICE],
  ['a byte order mark', `\ufeff${INVOICE}`],
  ['UTF-16', Buffer.from(`\ufeff<?xml version="1.0" encoding="UTF-16"?>${INVOICE}`, 'utf16le')],
  ['a style sheet and a comment', `<?xml version="1.0"?>\n<?xml-stylesheet href="a.xsl"?>\n<!-- <a> -->${INVOICE}`],
  ['a long comment', `<!--${'x'.repeat(100_000)}-->${INVOICE}`],
  ['much white space before it', `${'\n'.repeat(900)}${INVOICE}`],
  ['a DTD that it does not need', `<!DOCTYPE Invoice [<!ENTITY a "b>">]>${INVOICE}`],
  ['another root of the family', ubl(ALPHA, 'DespatchAdvice')],
  ['an envelope', `<StandardBusinessDocument><StandardBusinessDocumentHeader/>${INVOICE}</StandardBusinessDocument>`],
  ['base64 in CDATA', ubl(ublAttachment('\n <![CDATA[YWxw]]><!-- between -->aGE=\n'))],
  ['line ends as references', ubl(ublAttachment('YWxw&#13;&#10;aGE'))],
  ['NULs after its end', `${INVOICE}\0\0`],
])('an invoice with %s gives its attachment', async (_, invoice) => {
  for (const name of ['invoice.xml', 'invoice.txt', 'invoice'])
    expect(await searched(invoice, {}, name)).toEqual(['whole', A]);
});

test.each([
  ['an invoice without attachments', ubl('')],
  ['an invoice with an empty element', ubl(ublAttachment('\n', 'mimeCode="application/pdf"'))],
  ['an invoice with only a link', ubl(ublAttachment('', 'filename="a.pdf" uri="https://example.com/a.pdf"'))],
  ['other XML', `<feedback>${ALPHA}</feedback>`],
  ['other XML that is broken', '<?xml version="1.0"?><feedback><Invoice>&'],
  ['other XML after a long comment', `<!--${'x'.repeat(100_000)}--><html><br>${ALPHA}</html>`],
])('%s is one unflagged part', async (_, xml) => {
  expect(await searched(xml)).toEqual(['whole']);
});

test('a name is read in the encoding of the invoice, beside the declared type', async () => {
  const attachment = ublAttachment(digits('a,b'), 'mimeCode="text/csv" filename="M\xe4rz &amp; \x80.csv"');
  expect(await embeddedIn(latin1(`<?xml version="1.0" encoding="windows-1252"?>${ubl(attachment)}`))).toMatchObject([
    { originalName: 'März & €.csv', declaredType: 'text/csv' },
  ]);
});

test("FatturaPA's compressed attachments are opened, and a name serves only its own", async () => {
  const invoice = fatturaWith({ 'a.zip': zip(files({ 'a.txt': 'alpha' })), gone: 'beta' });
  expect(await searched(invoice.replace('<NomeAttachment>gone</NomeAttachment>', ''))).toEqual([
    'whole',
    ['a.zip/a.txt', 'alpha'],
    ['part-2.txt', 'beta'],
  ]);
});

test.each([
  ['its own', '<!ENTITY e "YWxwaGE=">'],
  ['an external', '<!ENTITY e SYSTEM "other.txt">'],
])('%s entity is not expanded', async (_, entity) => {
  expect(await searched(`<!DOCTYPE Invoice [${entity}]>${ubl(ublAttachment('&e;'))}`)).toEqual(['whole UNSUPPORTED']);
});

test.each([
  ['cut before its attachment', INVOICE.slice(0, 300), ['whole TRUNCATED']],
  ['cut inside it', INVOICE.slice(0, INVOICE.indexOf('aGE=')), ['whole', ['a.txt', 'alp', 'TRUNCATED']]],
  ['cut after it', INVOICE.slice(0, -5), ['whole', A, ['document', '', 'TRUNCATED']]],
  ['not well-formed', ubl(`<a></b>${ALPHA}`), ['whole DAMAGED']],
  ['made of endless names', ubl(`<${'a'.repeat(5000)}/>`), ['whole UNSUPPORTED']],
  ['nested without end', ubl('<a>'.repeat(5000)), ['whole UNSUPPORTED']],
  [
    'not all base64',
    ubl(ublAttachment('YWxw*aGE=', 'filename="b.txt"') + ALPHA),
    ['whole', ['b.txt', 'alpha', 'DAMAGED'], A],
  ],
])('an invoice that is %s is flagged once', async (_, xml, rows) => {
  expect(await searched(xml)).toEqual(rows);
});

test('a large attachment streams, and one that goes unread does not spoil the next', async () => {
  const large = concat('\0', seeded('invoice').bytes(400_000));
  const invoice = Buffer.from(ublWith({ skipped: large, read: large, 'a.txt': 'alpha' }));
  const found = [];
  for await (const part of new MimeExpander(DOCUMENTS).streams(chunked(invoice, 1021)))
    if (part.depth > 0 && part.originalName !== 'skipped') found.push((await bytesOf(part.stream)).toString('hex'));
  expect(found).toEqual([large.toString('hex'), Buffer.from('alpha').toString('hex')]);
});

test("a slash in an attachment's name is no folder", async () => {
  for (const write of [ublWith, fatturaWith])
    expect(await embeddedIn(write({ 'Order 12/2026.txt': 'x' }))).toMatchObject([
      { path: 'Order 12_2026.txt', originalName: 'Order 12/2026.txt' },
    ]);
});
