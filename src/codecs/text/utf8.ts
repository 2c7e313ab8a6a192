import { isUtf8 } from '#platform/bytes';

const SCRIPTS = ['Latin', 'Greek', 'Cyrillic', 'Armenian', 'Hebrew', 'Arabic', 'Syriac', 'Thaana', 'Nko'];
/** One character alone, from the blocks of small scripts and rare ideographs that three or four stray bytes spell. */
const LONE_RARITY =
  /^\p{ASCII}*[\u0800-\u1dff\u2c00-\u2dff\u3400-\u4dbf\ua000-\uabff\ue000-\uefff\uf100-\uf8fe\uf900-\ufaff\u{10000}-\u{1cfff}\u{20000}-\u{10ffff}]\p{ASCII}*$/u;
/** A mark with no letter under it, or a phonetic letter that stands alone. */
const NO_WORD = /^(?=[\u0300-\u07ff])\p{M}|^[\u0180-\u02af](?![\p{L}\p{M}])\p{ASCII}*$/u;
let oddPair: RegExp | undefined;

/** UTF-8 but for a stray byte or a cut character. Other charsets make sound sequences only now and then. */
export function isNearlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const high = bytes.toString('utf8').replace(/\p{ASCII}+/gu, '');
  return high.replaceAll('\ufffd', '').length >= high.length * 0.75;
}

/** Whether a word or two of another charset are valid UTF-8 by chance, as the GBK for 图片 is `ͼƬ`. */
export function isUtf8ByChance(text: string): boolean {
  if (text.length > 255) return false;
  if (LONE_RARITY.test(text) || NO_WORD.test(text)) return true;
  if (!/[\u0100-\u07ff]/.test(text) || /[\u0800-\uffff]/.test(text)) return false;
  // Letters of two scripts side by side, a letter beside a rare sign, or no character at all.
  oddPair ??= new RegExp(
    [
      ...SCRIPTS.map((script) => `(?![ -~])\\p{sc=${script}}(?![ -\xbf\u02b0-\u02ff\u0640]|\\p{sc=${script}})\\p{L}`),
      '[\u0100-\u07ff][¤¦¨¬¯¶¸¼-¾]|[¤¦¨¬¯¶¸¼-¾][\u0100-\u07ff]|\\p{Cn}',
    ].join('|'),
    'u',
  );
  return oddPair.test(text);
}
