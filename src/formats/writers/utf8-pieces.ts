/** A text in pieces of at most `most` bytes of UTF-8, none of which ends inside a character. */
export function utf8Pieces(text: string, most: number, encoding: BufferEncoding = 'utf8'): string[] {
  const bytes = Buffer.from(text);
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = Math.min(start + most, bytes.length);
    while ((bytes[end] & 0xc0) === 0x80) end--;
    pieces.push(bytes.toString(encoding, start, end));
  }
  return pieces;
}
