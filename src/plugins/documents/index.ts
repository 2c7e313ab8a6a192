import { ZIP } from '../../codecs/magic-numbers.js';
import { openingText } from '../../codecs/text/plain-text.js';
import { COMPOUND_SIGNATURE } from '../../formats/compound/signatures.js';
import { hasAt } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import { type Context, type Expand, onFirstUse } from '../context.js';
import type { Clues, Entry, ExpanderPlugin } from '../contract.js';
import { mayBeInvoice } from './xml/recognize.js';

type Recognize = (contents: Buffer, clues: Clues) => string | undefined;

const PDF = 'application/pdf';
const CALENDAR = 'text/calendar';
/** Some programs write an event or a task with no calendar around it. */
const CALENDAR_START = /BEGIN:V(CALENDAR|EVENT|TODO|JOURNAL)/;
const CALENDAR_OPENING = new RegExp(`^\\s*${CALENDAR_START.source}[ \\t]*[\\r\\n]`, 'i');
/** The GUID that a section begins with. A notebook's table of contents has another, and holds no files. */
const ONENOTE_SECTION = '\xe4\x52\x5c\x7b\x8c\xd8\xa7\x4d\xae\xb1\x53\x78\xd0\x29\x96\xd3';
/** Word opens whatever starts so, under any name. */
const RTF_OPENING = /^(\xef\xbb\xbf)?\s*\{\\rt/;
const OFFICE_PACKAGE =
  /^application\/vnd\.(openxmlformats-officedocument\.|ms-(word|excel|powerpoint|visio)\.|(visio|ms-officetheme)$)/;
const OPEN_DOCUMENT = /^application\/vnd\.(oasis\.opendocument|sun\.xml)\./;
/** An installer is a compound file too, but no document. */
const INSTALLER = /^application\/x-(msi|ms-installer)$/;

/** A document may come under any label, so each plugin takes every type and `recognize` chooses. */
function searcher(name: string, recognize: Recognize, load: () => Promise<Expand>): ExpanderPlugin {
  return { name, types: ['*/*'], isForDocuments: true, stableBytes: true, recognize, expand: onFirstUse(load) };
}

function seeking(search: (access: RandomAccess, context: Context) => AsyncIterable<Entry>): Expand {
  return async function* (source, context) {
    const access = await source.seekable();
    try {
      yield* search(access, context);
    } finally {
      await access.close();
    }
  };
}

const pdf: Recognize = (contents, { declaredType, isText }) => {
  if (declaredType === PDF) return contents.includes('%PDF-') || contents.includes(' obj') ? PDF : undefined;
  // Readers look this far for the header, whatever stands before it.
  const head = contents.toString('latin1', 0, KIB);
  const start = head.search(/%[PF]DF-\d/);
  // Some text only quotes a PDF.
  return start >= 0 && (start === 0 || !isText) && /\d\s+obj/.test(head.slice(start)) ? PDF : undefined;
};

const invoice: Recognize = (contents) => (mayBeInvoice(contents) ? 'application/xml' : undefined);

const calendar: Recognize = (contents, { declaredType }) => {
  const isLabelled = declaredType === CALENDAR && CALENDAR_START.test(contents.toString('latin1'));
  return isLabelled || CALENDAR_OPENING.test(openingText(contents, 256)) ? CALENDAR : undefined;
};

const oneNote: Recognize = (contents) => (hasAt(contents, 0, ONENOTE_SECTION) ? 'application/onenote' : undefined);

/** `.doc`, `.xls`, `.ppt` and their kin, and the newer formats where they have a password. */
const office97: Recognize = (contents, { contentType = '' }) =>
  hasAt(contents, 0, COMPOUND_SIGNATURE) && !INSTALLER.test(contentType) ? contentType : undefined;

const openXml: Recognize = (contents, { contentType = '' }) =>
  OFFICE_PACKAGE.test(contentType) && contents.includes(ZIP.local) && !hasAt(contents, 0, COMPOUND_SIGNATURE)
    ? contentType
    : undefined;

const openDocument: Recognize = (contents, { contentType = '' }) =>
  OPEN_DOCUMENT.test(contentType) && hasAt(contents, 0, ZIP.prefix) ? contentType : undefined;

const rtf: Recognize = (contents) =>
  RTF_OPENING.test(contents.toString('latin1', 0, 32)) ? 'application/rtf' : undefined;

/** An archive may follow any binary file but a zip. A script may be text for longer than is in view. */
const trailing: Recognize = (contents, { isText }) =>
  contents.length > 0 && (isText ? hasAt(contents, 0, '#!') : !hasAt(contents, 0, ZIP.local))
    ? 'application/octet-stream'
    : undefined;

export const documentPlugins: ExpanderPlugin[] = [
  searcher('pdf', pdf, async () => seeking((await import('./pdf/pdf-reader.js')).searchPdf)),
  searcher('invoice', invoice, async () => (await import('./xml/invoice-reader.js')).expandInvoice),
  searcher('icalendar', calendar, async () => (await import('./icalendar/calendar-reader.js')).expandCalendar),
  searcher('onenote', oneNote, async () => seeking((await import('./onenote/section-reader.js')).searchSection)),
  searcher('Office 97', office97, async () => seeking((await import('./office/compound-document.js')).searchCompound)),
  searcher('Office Open XML', openXml, async () => seeking((await import('./office/open-xml.js')).searchOpenXml)),
  searcher('OpenDocument', openDocument, async () => seeking((await import('./office/open-document.js')).searchOdf)),
  searcher('RTF', rtf, async () => seeking((await import('./office/rtf-objects.js')).searchRtf)),
  searcher('trailing archive', trailing, async () => seeking((await import('./trailing/search.js')).searchForArchives)),
];
