// Writers for two methods that no current tool writes (APPNOTE 5.1 and 5.3). They store every byte as a literal.

/** Fields of `width` bits, the lowest bit first. */
function packBits(values, width) {
  const bytes = Buffer.alloc(Math.ceil((values.length * width) / 8));
  for (let at = 0; at < values.length * width; at++)
    bytes[at >> 3] |= ((values[Math.floor(at / width)] >> (at % width)) & 1) << (at & 7);
  return bytes;
}

/** For up to 250 bytes, after which the codes would have to grow. */
export const shrunk = (content) => ({ content, method: 1, packed: packBits(content, 9) });

/** With three trees, in each of which all codes have one length. */
export function imploded(content) {
  const tree = (codes, bits) => [codes / 16 - 1, ...Array(codes / 16).fill(0xf0 + bits - 1)];
  const reversed = (byte) => Number.parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2);
  const literals = [...content].map((byte) => (reversed(255 - byte) << 1) | 1);
  const trees = Buffer.from([...tree(256, 8), ...tree(64, 6), ...tree(64, 6)]);
  return { content, method: 6, flags: 4, packed: Buffer.concat([trees, packBits(literals, 9)]) };
}
