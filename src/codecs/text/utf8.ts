import { isUtf8 } from '#platform/bytes';
import { eightBitSample } from './pieces.js';

const LONGEST_NAME = 255;
/** The chance that other bytes are valid UTF-8 falls about tenfold with each character. */
const MOST_BY_CHANCE = 4;
const SCRIPTS = ['Latin', 'Greek', 'Cyrillic', 'Armenian', 'Hebrew', 'Arabic', 'Syriac', 'Thaana', 'Nko'];
/** What stray bytes spell when they are read as UTF-8, and people do not write. */
const ODDITIES = [
  // Letters of two scripts side by side.
  ...SCRIPTS.map(
    (script) => `(?![ -~])\\p{sc=${script}}(?=[\xc0-\u07ff])(?![\u02b0-\u02ff\u0640]|\\p{sc=${script}})\\p{L}`,
  ),
  // One letter of an Eastern script in a Latin word.
  '[a-z](?!\\p{P})[\u0530-\u07ff](?![^ -~])',
  // A letter beside a rare sign.
  '[\u0100-\u07ff][¤¦¨¬¯¶¸¼-¾]|[¤¦¨¬¯¶¸¼-¾][\u0100-\u07ff]',
  // A mark with no letter under it, or no character at all.
  '^(?=[\u0300-\u1dff])\\p{M}|(?=[\u0100-\u1dff\\u{40000}-\\u{dffff}])\\p{Cn}',
  // A phonetic letter, or one of a rare script, that stands alone.
  '^[\u0180-\u02af\u0800-\u08ff\u1700-\u177f\u1800-\u1cff\ua000-\uabff\uf900-\ufaff](?![a-z])[ -~]*$',
];
let oddity: RegExp | undefined;

/** UTF-8 but for a stray byte or a cut character. Other charsets make sound sequences only now and then. */
export function isNearlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const high = eightBitSample(bytes)
    .toString('utf8')
    .replace(/[^\x80-\uffff]+/g, '');
  return high.replaceAll('\ufffd', '').length >= high.length * 0.75;
}

/** Whether a word or two of another charset are valid UTF-8 by chance, as the GBK for 图片 is `ͼƬ`. */
export function isUtf8ByChance(text: string): boolean {
  // Most text leaves here, and never pays for compiling the pattern.
  if (text.length > LONGEST_NAME || !/[\u0100-\u1dff\ua000-\uabff\ud8c0-\udb3f\uf900-\ufaff]/.test(text)) return false;
  if (text.replace(/[ -~]+/g, '').length > MOST_BY_CHANCE) return false;
  oddity ??= new RegExp(ODDITIES.join('|'), 'u');
  return oddity.test(text);
}
