import { isFault } from '../io/expand-error.js';
import { lazy } from '../io/lazy.js';

const rtf = lazy(() => import('../codecs/rtf/content.js'));

/** As much of the text as can be read. The body itself is among the mail's parts. */
export async function textOfRtf(body: Buffer): Promise<string> {
  let text = '';
  try {
    for await (const piece of (await rtf()).contentOfRtf([body], 'text')) text += piece;
  } catch (error) {
    if (!isFault(error)) throw error;
  }
  return text;
}
