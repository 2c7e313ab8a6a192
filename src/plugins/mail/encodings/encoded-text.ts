import { unsupported } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { type Marks, type Section, sectionsOf } from '../../text-blocks.js';

/** A block costs this much even if it gives no file. */
const UNITS_PER_SECTION = 80;

type OpenBlock = (block: AsyncIterable<Buffer>, kind: Section['kind']) => AsyncIterable<Entry>;

/** The files in each block of some text. The text around them is a part too, unless it is blank. */
export async function* expandEncodedText(
  text: RandomAccess,
  context: Context,
  marks: Marks,
  open: OpenBlock,
): AsyncGenerator<Entry> {
  for await (const { start, length, kind } of sectionsOf(text, marks)) {
    context.work.spend(UNITS_PER_SECTION, 'finding encoded files in a text');
    if (kind === 'text' && length === text.size) throw unsupported('encoded text without its opening line');
    const content = readRange(text, start, length);
    if (kind === 'text') yield { content, impliedType: 'text/plain', charset: context.part?.charset, keepsName: true };
    else yield* open(content, kind);
  }
}
