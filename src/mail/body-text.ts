import { isUtf8 } from '#platform/bytes';
import { charsetsFor } from '../codecs/text/charsets.js';
import { canonical } from '../codecs/text/labels.js';
import { ownCharsetOf } from '../codecs/text/own-charset.js';
import { eightBitSample, PIECE_BYTES, piecesOf } from '../codecs/text/pieces.js';
import { StringBuilder } from '../codecs/text/string-builder.js';
import type { Part } from '../engine/part.js';
import { isText } from '../formats/mail/roles.js';
import { judgeBodyCharset } from '../formats/name-evidence.js';
import { faultOf } from '../io/expand-error.js';
import { andThen, lazy } from '../io/lazy.js';
import { unwrapped } from './flowed.js';
import { pause, type Task } from './task.js';

const FLOWED = /;\s*format\s*=\s*"?flowed/i;
/** Any 8-bit byte but the quotes, dashes, blanks and signs that Western text has among its ASCII. */
const LETTER_OF_SOME_CHARSET =
  /[\x81-\x84\x86-\x90\x98\x9a-\x9f\xa1\xa5\xa6\xa8\xaa\xac\xaf\xb1-\xb3\xb5\xb6\xb8-\xba\xbc\xbe-\xff]/g;
/** In a text longer than a name, a letter or two are strays that say nothing of its language. */
const FEWEST_LETTERS = 4;
const LONGEST_NAME = 255;

const rtf = lazy(() => import('../codecs/rtf/content.js'));

/** The label by which to decode a part: the stated one, unless that says nothing of its 8-bit bytes. */
async function charsetOf(part: Part, task: Task): Promise<string | undefined> {
  const { body } = part;
  const label = (canonical(part.charset) ? undefined : ownCharsetOf(body, part.type)) ?? part.charset;
  if (isUtf8(body)) return label;
  const sample = eightBitSample(body);
  const isUsable =
    canonical(label) === 'utf8'
      ? /[\u0080-\ufffc]/.test(sample.toString())
      : (await charsetsFor(label)).knows(label ?? '');
  if (isUsable) return label;
  const letters = new Set(sample.toString('latin1').match(LETTER_OF_SOME_CHARSET));
  if (letters.size < (body.length > LONGEST_NAME ? FEWEST_LETTERS : 1)) return label;
  return (await judgeBodyCharset(sample, { part: { message: part.message }, work: task.work })) ?? label;
}

async function* piecesOfText(part: Part, label: string, task: Task): AsyncGenerator<string> {
  if (label.endsWith('/rtf')) return yield* (await rtf()).contentOfRtf(piecesOf(part.body), 'text', task.work);
  const charset = await charsetOf(part, task);
  yield* (await charsetsFor(charset)).decodeInPieces(part.body, charset, task.work);
}

/** Broken RTF gives as much text as can be read. The body itself is among the mail's parts. */
async function decode(part: Part, label: string, task: Task): Promise<string> {
  const text = new StringBuilder();
  try {
    for await (const piece of piecesOfText(part, label, task)) {
      text.add(piece);
      await pause(task);
    }
  } catch (error) {
    task.supervisor.check();
    faultOf(error);
  }
  return text.toString();
}

/** A body's plain text, its markup, or the text of its RTF. */
export function textOfBody(part: Part, label: string, task: Task): string | Promise<string> {
  const charset = canonical(part.charset);
  const needsNoJudge = charset === 'windows1252' || (!charset.startsWith('utf7') && isUtf8(part.body));
  const isQuick = part.size <= PIECE_BYTES && isText(label) && needsNoJudge;
  const text = isQuick ? part.text() : decode(part, label, task);
  const contentType = label === 'text/plain' && part.headers.get('content-type');
  return contentType && FLOWED.test(contentType) ? andThen(text, (all) => unwrapped(all, contentType, task)) : text;
}
