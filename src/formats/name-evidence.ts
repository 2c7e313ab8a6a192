import type { LocaleHints, UsualCodePages } from '../codecs/text/evidence.js';
import { NameDecoder } from '../codecs/text/name-decoder.js';
import type { ExpandContext } from './entry.js';
import type { PartInfo } from './part-info.js';

type JudgeContext = Partial<Pick<ExpandContext, 'filenameEncoding' | 'work'>> & {
  part?: Partial<Pick<PartInfo, 'message' | 'filename' | 'charset'>>;
};

/** The headers of a mail that was read here know more than their fields. */
interface HeadersWithHints {
  localeHints?: LocaleHints;
}

function localeHintsOf(part: JudgeContext['part']): LocaleHints {
  const mail = (part?.message?.headers as HeadersWithHints | undefined)?.localeHints;
  const text = `${part?.filename ?? ''} ${mail?.text ?? part?.message?.subject ?? ''}`;
  return { charsets: [part?.charset ?? '', ...(mail?.charsets ?? [])], languages: mail?.languages ?? [], text };
}

/** The judge of one container's names. It knows the `filenameEncoding` option, and what lies around the container. */
export function nameDecoderFor({ filenameEncoding, part, work }: JudgeContext, usual: UsualCodePages): NameDecoder {
  let hints: LocaleHints | undefined;
  return new NameDecoder(filenameEncoding, usual, () => (hints ??= localeHintsOf(part)), work);
}

/** The charset of a body that has no usable label, judged as names are. `undefined` for ASCII and Unicode. */
export function judgeBodyCharset(body: Buffer, { part, work }: JudgeContext): Promise<string | undefined> {
  return nameDecoderFor({ part, work }, 'ansi').judgeText(body);
}
