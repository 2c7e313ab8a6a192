// The worst input of each kind for the text codecs and the readers of documents. `size` is about what each inflates to.
import { gzipSync } from 'node:zlib';
import { concat, fields, files, latin1, mailOf, zip } from '../build.js';
import { calendar, ubl } from '../documents.js';
import { agileStreams, doc, docx, ppt, record } from '../office.js';
import { desktopSection, packagedSection } from '../onenote.js';
import { compoundFile } from '../outlook.js';
import { attaching, flateStream, packedPdfOf, pdfOf, skeleton, stream } from '../pdf.js';
import { seeded } from '../random.js';

const LARGE = 120 << 20;
const filled = (unit, size) => Buffer.alloc(size - (size % unit.length), latin1(unit));
const times = (count, make) => Array.from({ length: Math.ceil(count) }, (_, index) => make(index));
const copies = (bytes, count) => zip(files(Object.fromEntries(times(count, (index) => [`${index}`, bytes]))));
const searched = (bytes) => ({ input: gzipSync(bytes), options: { documents: true }, method: 'walk' });

/** A mail whose one body is compressed, so that a small input makes much text. */
function body(type, ...pieces) {
  const fieldsOfBody = `Content-Type: ${type}\r\n\r\n`;
  return { input: gzipSync(mailOf(concat(fieldsOfBody, ...pieces))), options: {}, method: 'mail' };
}

function judgedSubjects(size) {
  const random = seeded('names');
  const name = () => random.bytes(240).map((byte, at) => (at % 6 === 5 ? 0x20 : byte | 0xc0));
  // Each is judged afresh, since there are more different words than are remembered.
  const box = concat(times(110, () => concat('From a Thu Jan  1 00:00:00 2026\nSubject: ', name(), '\n\nx\n\n')));
  return { input: gzipSync(gzipSync(Buffer.alloc(size / 8, box))), options: {}, method: 'walk' };
}

function lockedPdf() {
  const hashes = `/O (${'o'.repeat(48)}) /U (${'u'.repeat(48)}) /OE (${'k'.repeat(32)}) /UE (${'k'.repeat(32)})`;
  const lock = `<< /Filter /Standard /V 5 /R 6 ${hashes} /CF << /StdCF << /CFM /AESV3 >> >> /EFF /StdCF >>`;
  return pdfOf({ ...attaching({ 'a.txt': stream('x') }), 5: lock }, { trailer: '/Encrypt 5 0 R' });
}

function storageOfEmptyStreams(count) {
  return doc(Object.fromEntries(times(count, (index) => [`s${index}`, ''])));
}

export const hostile = {
  'a body in UTF-7 that shifts at each character': (size = LARGE) =>
    body('text/plain; charset=utf-7', filled('+A-', size)),
  'an RTF body of empty groups': (size = LARGE) => body('text/rtf', '{\\rtf1 ', filled('\x80{}', size), '}'),
  'an RTF body that changes its font at each letter': (size = LARGE) =>
    body('text/rtf', '{\\rtf1{\\fonttbl\\f1\\fcharset128\\f2\\fcharset204}', filled('\\f1\xe9\\f2\xe9', size), '}'),
  'subjects in no stated charset': (size = LARGE) => judgedSubjects(size),
  'an RTF file of tiny objects': (size = LARGE) => searched(concat('{\\rtf1', filled('{\\objdata 00}', size), '}')),
  'an invoice of empty elements': (size = LARGE) => searched(ubl(filled('<a/>', size))),
  'relationships that dwarf their document': (size = LARGE) =>
    searched(docx({ 'word/_rels/a.rels': concat('<a>', filled('<b c=""/>', size), '</a>') })),
  'relationships in a deep folder': (size = LARGE) =>
    searched(
      docx({
        [`${'a/'.repeat(500)}_rels/a.rels`]: concat('<a>', filled('<Relationship Target="%"/>', size / 32), '</a>'),
      }),
    ),
  'a PDF whose numbers are followed by much white space': (size = LARGE) =>
    searched(
      packedPdfOf({
        ...skeleton(`/AF [${'<< /EF 4 0 R >>'.repeat(size >> 13)}]`),
        4: `1${' '.repeat(200_000)}x`,
        5: '/EF',
      }),
    ),
  'a calendar of tiny lines': (size = LARGE) => searched(concat(calendar(), filled('a\n', size))),
  'a calendar of links': (size = LARGE) => searched(concat(calendar(), filled('ATTACH;a;b:\n', size))),
  'a presentation of empty records': (size = LARGE) => searched(ppt(Buffer.alloc(size / 4), record(0x3e8, ''))),
  'compound files of empty streams': (size = LARGE) => searched(copies(storageOfEmptyStreams(1000), size / 128_000)),
  'Office files that no password fits': (size = LARGE) => ({
    ...searched(copies(compoundFile(agileStreams(latin1('x'), 'right', { rounds: size >> 10 })), 100)),
    options: { documents: true, passwords: ['wrong'] },
  }),
  'a PDF that leads to one object again and again': (size = LARGE) =>
    searched(pdfOf({ ...skeleton(`/AF [${'<< /EF 4 0 R >>'.repeat(size >> 14)}]`), 4: `[${'/a'.repeat(20_000)}]` })),
  'a PDF of trailers': (size = LARGE) => searched(concat('%PDF-1.7\n1 0 obj\n', filled('trailer ', size))),
  'a PDF with a predictor of single bits': (size = LARGE) =>
    searched(
      pdfOf(
        attaching({
          a: flateStream(Buffer.alloc(size), '/DecodeParms << /Predictor 2 /BitsPerComponent 1 /Columns 8000 >>'),
        }),
      ),
    ),
  'PDFs under the slowest encryption': (size = LARGE) => searched(copies(lockedPdf(), size >> 14)),
  'a OneNote section of empty records': (size = LARGE) =>
    searched(concat(packagedSection([]).subarray(0, 68), Buffer.alloc(size, fields(1, 0x05)))),
  'OneNote sections of many pictures': (size = LARGE) =>
    searched(copies(desktopSection(times(500, () => ({ content: 'x' }))), size / 100_000)),
  'a program full of signatures': (size = LARGE) => searched(concat('MZ\0\0', filled('MSCF\0\0\0\0', size))),
};
