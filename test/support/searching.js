import { listing, partsOf } from './walk.js';

export const DOCUMENTS = { documents: true };

/** The rows of `listing` under `documents`. The input itself is `'whole'`, or `'whole CODE'` if it is flagged. */
export async function searched(input, options, filename = 'document') {
  const bytes = Buffer.from(input);
  const rows = await listing(bytes, { ...DOCUMENTS, ...options }, { filename });
  return rows.map(([path, body, code]) => {
    if (body === bytes.toString('latin1')) return code ? `whole ${code}` : 'whole';
    return code ? [path, body, code] : [path, body];
  });
}

/** The parts that follow the document. */
export const embeddedIn = async (input, options, info) =>
  (await partsOf(Buffer.from(input), { ...DOCUMENTS, ...options }, info)).slice(1);
