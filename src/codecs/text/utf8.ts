import { isUtf8 } from '#platform/bytes';

const SCRIPTS = ['Latin', 'Greek', 'Cyrillic', 'Armenian', 'Hebrew', 'Arabic', 'Syriac', 'Thaana', 'Nko'];
let oddPair: RegExp | undefined;

/** UTF-8 but for a stray byte or a cut character. Other charsets make sound sequences only now and then. */
export function isNearlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const high = bytes.toString('utf8').replace(/\p{ASCII}+/gu, '');
  return high.replaceAll('\ufffd', '').length >= high.length * 0.75;
}

/** Whether a word or two of another charset are valid UTF-8 by chance, as the GBK for 图片 is `ͼƬ`. */
export function isUtf8ByChance(text: string): boolean {
  if (text.length > 255 || !/[\u0100-\u07ff]/.test(text) || /[\u0800-\uffff]/.test(text)) return false;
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
