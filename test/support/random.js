import { createCipheriv, createHash } from 'node:crypto';

/** Numbers, bytes and prose that depend only on the seed. */
export function seeded(seed) {
  const stream = createCipheriv('aes-256-ctr', createHash('sha256').update(String(seed)).digest(), Buffer.alloc(16));
  const bytes = (length) => stream.update(Buffer.alloc(length));
  let state = bytes(4).readUInt32LE() | 1;
  const fraction = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const between = (low, high) => low + Math.floor(fraction() * (high - low + 1));
  const letter = () => 'etaoinshrdlcumwfgypbvkjxqz'[Math.floor(fraction() ** 2 * 26)];
  let words;
  /** Word frequencies fall off as in real prose, so that it compresses about threefold. */
  function text(length) {
    words ??= Array.from({ length: 4000 }, () => Array.from({ length: between(2, 9) }, letter).join(''));
    let result = '';
    while (result.length < length)
      result += words[Math.floor(words.length ** fraction()) - 1] + (fraction() < 0.09 ? '.\n' : ' ');
    return result.slice(0, length);
  }
  return { bytes, fraction, between, text, pick: (list) => list[between(0, list.length - 1)] };
}
