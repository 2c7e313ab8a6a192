import { type Habit, NameDecoder } from '../codecs/text/name-decoder.js';
import type { ExpandContext } from './contract.js';

/** The judge of one container's names. It knows the `filenameEncoding` option, and what lies around the container. */
export function nameDecoderFor(
  context: Partial<Pick<ExpandContext, 'filenameEncoding' | 'part'>>,
  habit: Habit,
): NameDecoder {
  return new NameDecoder(context.filenameEncoding, habit);
}
