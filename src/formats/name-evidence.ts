import type { Surroundings } from '../codecs/text/evidence.js';
import { type Habit, NameDecoder } from '../codecs/text/name-decoder.js';
import type { ExpandContext } from './entry.js';
import type { PartInfo } from './part-info.js';

/** The headers of a mail that was read here know more than their fields. */
interface Witness {
  surroundings?: Surroundings;
}

function surroundingsOf(part: PartInfo | undefined): Surroundings {
  const mail = (part?.message?.headers as Witness | undefined)?.surroundings;
  const text = `${part?.filename ?? ''} ${mail?.text ?? part?.message?.subject ?? ''}`;
  return { charsets: [part?.charset ?? '', ...(mail?.charsets ?? [])], languages: mail?.languages ?? [], text };
}

/** The judge of one container's names. It knows the `filenameEncoding` option, and what lies around the container. */
export function nameDecoderFor(
  context: Partial<Pick<ExpandContext, 'filenameEncoding' | 'part'>>,
  habit: Habit,
): NameDecoder {
  let surroundings: Surroundings | undefined;
  return new NameDecoder(context.filenameEncoding, habit, () => {
    surroundings ??= surroundingsOf(context.part);
    return surroundings;
  });
}
