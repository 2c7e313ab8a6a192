import { KIB } from '../../../io/limits.js';
import { onFirstUse } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';

const PDF = 'application/pdf';
/** Readers look this far for the header, whatever stands before it. */
const HEADER_WITHIN_BYTES = KIB;
const HEADER = /%[PF]DF-\d/;
const OBJECT = /\d\s+obj/;

export const pdfPlugin: ExpanderPlugin = {
  name: 'pdf',
  // What stands before the header may have given it any type.
  types: ['*/*'],
  isForDocuments: true,
  stableBytes: true,
  recognize(contents, { declaredType, isText }) {
    if (declaredType === PDF) return contents.includes('%PDF-') || contents.includes(' obj') ? PDF : undefined;
    const head = contents.toString('latin1', 0, HEADER_WITHIN_BYTES);
    const start = head.search(HEADER);
    // Some text only quotes a PDF.
    return start >= 0 && (start === 0 || !isText) && OBJECT.test(head.slice(start)) ? PDF : undefined;
  },
  expand: onFirstUse(async () => (await import('./pdf-reader.js')).expandPdf),
};
