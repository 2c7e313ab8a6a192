import { COMPOUND_SIGNATURE } from '../../../formats/compound/signatures.js';
import { hasAt } from '../../../io/bytes.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { rtfPlugin } from '../rtf/index.js';

const OFFICE_PACKAGE =
  /^application\/vnd\.(openxmlformats-officedocument\.|ms-(word|excel|powerpoint|visio)\.|(visio|ms-officetheme)$)/;
const OPEN_DOCUMENT = /^application\/vnd\.(oasis\.opendocument|sun\.xml)\./;
/** An installer is a compound file too, but no document. */
const INSTALLER = /^application\/x-(msi|ms-installer)$/;

/** Each of these formats has dozens of types, so the plugins take any and `recognize` chooses. */
const searcher = { types: ['*/*'], isForDocuments: true, stableBytes: true };

/** `.doc`, `.xls`, `.ppt` and their kin, and the newer formats where they have a password. */
const compoundDocumentPlugin: ExpanderPlugin = {
  ...searcher,
  name: 'Office 97',
  recognize: (contents, { contentType = '' }) =>
    hasAt(contents, 0, COMPOUND_SIGNATURE) && !INSTALLER.test(contentType) ? contentType : undefined,
  expand: onFirstUse(async () => (await import('./compound-document.js')).searchCompoundDocument),
};

const openXmlPlugin: ExpanderPlugin = {
  ...searcher,
  name: 'Office Open XML',
  recognize: (contents, { contentType = '' }) =>
    OFFICE_PACKAGE.test(contentType) && contents.includes('PK\x03\x04') && !hasAt(contents, 0, COMPOUND_SIGNATURE)
      ? contentType
      : undefined,
  expand: onFirstUse(async () => (await import('./open-xml.js')).searchOpenXml),
};

const openDocumentPlugin: ExpanderPlugin = {
  ...searcher,
  name: 'OpenDocument',
  recognize: (contents, { contentType = '' }) =>
    OPEN_DOCUMENT.test(contentType) && hasAt(contents, 0, 'PK') ? contentType : undefined,
  expand: onFirstUse(async () => (await import('./open-document.js')).searchOpenDocument),
};

export const officePlugins: ExpanderPlugin[] = [compoundDocumentPlugin, openXmlPlugin, openDocumentPlugin, rtfPlugin];
