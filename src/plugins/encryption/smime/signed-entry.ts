import type { Element } from '../../../formats/cms/ber-reader.js';
import { type ContentInfo, readLastFields } from '../../../formats/cms/content-info.js';
import { SignedContent } from '../../../formats/cms/signed-content.js';
import { failedBy, protectedBy, Verifier } from '../../../formats/cms/verify.js';
import { type ExpandError, faultOf } from '../../../io/expand-error.js';
import { readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { StreamedEntry } from '../../sole-entry.js';

/** Holds the content of signed data until it has been checked. A fault is thrown after the bytes that came before it. */
export async function signedEntry(
  { ber, end }: ContentInfo,
  element: Element,
  context: Context,
): Promise<StreamedEntry> {
  const verifier = new Verifier(context);
  let fault: ExpandError | undefined;
  let hasSigners = false;
  async function* untilFault(): AsyncGenerator<Buffer> {
    try {
      yield* ber.readOctets(element);
      await readLastFields(ber, (field) => verifier.read(ber, field));
      hasSigners = true;
      await end();
    } catch (error) {
      fault = faultOf(error);
    }
  }
  const held = await context.sourceOf(untilFault()).seekable();
  async function* content(): AsyncGenerator<Buffer> {
    try {
      yield* readRange(held, 0, held.size);
    } finally {
      await held.close();
    }
    if (fault) throw fault;
  }
  const signatures =
    fault && !hasSigners ? [failedBy(fault)] : await verifier.check([new SignedContent(held, context)]);
  return { content: content(), protection: protectedBy(signatures, context) };
}
