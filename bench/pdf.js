// PDF bombs, and what the option `documents` costs on an inbox.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateRawSync, deflateSync } from 'node:zlib';
import { MimeExpander } from '../dist/index.js';
import { attachment, concat, latin1, mail, textPart } from '../test/support/build.js';
import { calendar, ciiWith, ubl, ublAttachment } from '../test/support/documents.js';
import { desktopSection } from '../test/support/onenote.js';
import { attaching, flateStream, packedPdfOf, pdfOf, skeleton, stream } from '../test/support/pdf.js';
import { seeded } from '../test/support/random.js';
import { measureHostile, times } from './hostile.js';
import { judged, longestStall, median, printTable } from './measure.js';

const FLATE = '/Filter /FlateDecode';
const MAILS = 200;

/** A Flate stream of `start` and then 4 GiB of zeros. It lacks only its checksum, which no reader gets to. */
function bomb(start = '') {
  const flushed = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
  const zeros = flushed(Buffer.alloc(64 << 20));
  return concat(latin1('\x78\x9c'), flushed(start), Array(64).fill(zeros), latin1('\x03\0'));
}

/** Each is small enough to be held, and is full of objects that are slow to parse. The catalog leads to them all. */
function manyObjectStreams() {
  const array = `[${'0 '.repeat(1 << 20)}]`;
  const data = deflateRawSync(array.repeat(16), { finishFlush: constants.Z_FULL_FLUSH });
  const objects = skeleton(`/EF null /All [${times(128 * 16, (index) => `${1000 + index} 0 R`).join(' ')}]`);
  for (let holder = 0; holder < 128; holder++) {
    const list = times(16, (index) => `${1000 + holder * 16 + index} ${index * array.length} `).join('');
    const head = deflateRawSync(list, { finishFlush: constants.Z_FULL_FLUSH });
    const entries = `/Type /ObjStm /N 16 /First ${list.length} ${FLATE}`;
    objects[10 + holder] = stream(concat(latin1('\x78\x9c'), head, data, latin1('\x03\0')), entries);
  }
  return withoutIndex(pdfOf(objects));
}

const withoutIndex = (bytes) => concat(bytes, 'startxref\n0\n%%EOF\n');
const oneFile = (data, entries) => pdfOf(attaching({ zeros: stream(data, entries) }));

const REFUSED = {
  '4 GiB in an attachment of a PDF': () => oneFile(bomb(), FLATE),
  'the same, deflated twice': () => oneFile(deflateSync(bomb()), '/Filter [/FlateDecode /FlateDecode]'),
  'the same, for a filter that gives nothing': () => oneFile(deflateSync(bomb()), '/Filter [/Fl /Fl /AHx]'),
  '4 GiB in an object stream': () =>
    packedPdfOf(skeleton(), (data, entries) => stream(bomb(data), `${entries} ${FLATE}`)),
  '4 GiB in 128 object streams': manyObjectStreams,
  '4 GiB in a stream of cross-references': () =>
    concat(
      '%PDF-1.7\n1 0 obj\n',
      stream(bomb(), `/Type /XRef /W [1 4 2] /Size 4 /Root 2 0 R ${FLATE}`),
      '\nendobj\nstartxref\n9\n%%EOF\n',
    ),
};

const numbered = (count, make) => Object.fromEntries(times(count, (index) => [10 + index, make(index)]));

const LINEAR = {
  'files in a PDF': [2000, (count) => pdfOf(attaching(numbered(count, () => stream('x'))))],
  'a chain of objects, without an index': [
    20_000,
    (count) =>
      withoutIndex(
        pdfOf({ ...skeleton('/EF null /Next 10 0 R'), ...numbered(count, (index) => `[${11 + index} 0 R]`) }),
      ),
  ],
  'strings that are never closed': [
    5000,
    (count) => withoutIndex(pdfOf({ ...skeleton('/EF null'), ...numbered(count, () => '(') })),
  ],
  'attachments of an invoice': [5000, (count) => ubl(ublAttachment('eA==').repeat(count))],
  'attachments of a calendar': [5000, (count) => calendar(times(count, () => 'ATTACH;VALUE=BINARY:eA==').join('\n'))],
  'files in a OneNote section': [1000, (count) => desktopSection(times(count, () => ({ name: 'a', content: 'x' })))],
};

/** Pages of tagged text with a font, and a picture on every fourth, as a word processor or a billing program writes them. */
function realisticPdf(random, isInvoice) {
  const pages = times(isInvoice ? 2 : random.pick([1, 1, 2, 3, 8, 40]), (page) => 100 + 50 * page);
  const objects = isInvoice ? attaching({ 'factur-x.xml': flateStream(ciiWith({})) }, '/AF [10 0 R]') : skeleton();
  const references = (numbers) => numbers.map((number) => `${number} 0 R`).join(' ');
  objects[2] = `<< /Type /Pages /Kids [${references(pages)}] /Count ${pages.length} >>`;
  objects[3] = `<< /Type /Font /Subtype /TrueType /Widths [${times(224, () => random.between(200, 900)).join(' ')}] /FontDescriptor << /FontFile2 4 0 R >> >>`;
  objects[4] = flateStream(concat(random.bytes(20_000), random.text(30_000)));
  for (const [index, page] of pages.entries()) {
    const tags = times(40, (tag) => page + 3 + tag);
    const picture = index % 4 === 0 ? `/XObject << /Im1 ${page + 2} 0 R >>` : '';
    objects[page] =
      `<< /Type /Page /Parent 2 0 R /Contents ${page + 1} 0 R /Resources << /Font << /F1 3 0 R >> ${picture} >> /K [${references(tags)}] >>`;
    objects[page + 1] = flateStream(`BT /F1 11 Tf (${random.text(6000)}) Tj ET`);
    if (picture) objects[page + 2] = stream(random.bytes(60_000), '/Subtype /Image /Filter /DCTDecode');
    for (const tag of tags) objects[tag] = `<< /Type /StructElem /S /P /Pg ${page} 0 R /K ${tag - page} >>`;
  }
  return random.pick([pdfOf, packedPdfOf])(objects);
}

function inboxes(folder) {
  const random = seeded('pdf');
  const made = (isInvoice) => times(MAILS, () => realisticPdf(random, isInvoice));
  if (!folder) return { 'PDFs without files': made(false), 'Factur-X invoices': made(true) };
  const names = readdirSync(folder).filter((name) => /\.pdf$/i.test(name));
  return { 'the PDFs of --pdfs': names.map((name) => readFileSync(join(folder, name))) };
}

async function costOn(pdfs, rounds) {
  const mails = pdfs.map((bytes) => mail([textPart('Please see the attachment.'), attachment('a.pdf', bytes)]));
  async function walkAll(expander) {
    const start = performance.now();
    let leaves = 0;
    for (const each of mails) leaves += await expander.walk(each);
    return { time: performance.now() - start, leaves };
  }
  const [plain, searching] = [false, true].map((documents) => new MimeExpander({ documents }));
  const files = (await walkAll(searching)).leaves - (await walkAll(plain)).leaves;
  const samples = [];
  while (samples.length < rounds) samples.push([await walkAll(plain), await walkAll(searching)]);
  const [without, withOption] = [0, 1].map((column) => median(samples.map((sample) => sample[column].time)));
  const stall = await longestStall(() => walkAll(searching));
  return [
    `${pdfs.length}, ${(pdfs.reduce((sum, { length }) => sum + length, 0) / 2 ** 20).toFixed(0)} MiB`,
    files,
    `${without.toFixed(0)} ms`,
    `${withOption.toFixed(0)} ms`,
    `${((withOption - without) / pdfs.length).toFixed(2)} ms`,
    judged(`${stall.toFixed(0)} ms`, stall < 100),
  ];
}

/** @param folder has PDFs to measure in place of those that are made here */
export async function measurePdf(directory, rounds, folder) {
  measureHostile(directory, REFUSED, LINEAR, 'documentBomb');
  const rows = [];
  for (const [name, pdfs] of Object.entries(inboxes(folder))) rows.push([name, ...(await costOn(pdfs, rounds))]);
  printTable(
    ['mails with', 'PDFs', 'files found', 'without documents', 'with it', 'more for each PDF', 'longest stall'],
    rows,
  );
}
