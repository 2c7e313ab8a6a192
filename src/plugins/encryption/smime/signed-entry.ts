import type { Element } from '../../../formats/cms/ber-reader.js';
import type { ContentInfo } from '../../../formats/cms/content-info.js';
import { SignedContent } from '../../../formats/cms/signed-content.js';
import { failedBy, protectedBy, Verifier } from '../../../formats/cms/verify.js';
import { Faults } from '../../../formats/faults.js';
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
  const faults = new Faults();
  const held = await context.sourceOf(faults.until(ber.readOctets(element))).seekable();
  if (!faults.first) await faults.tolerate(verifier.read(ber));
  async function* content(): AsyncGenerator<Buffer> {
    try {
      yield* readRange(held, 0, held.size);
    } finally {
      await held.close();
    }
    faults.throwFirst();
    await end();
  }
  const signatures = faults.first ? [failedBy(faults.first)] : await verifier.check([new SignedContent(held, context)]);
  return { content: content(), protection: protectedBy(signatures, context) };
}
