import type { ByteReader } from '../../io/byte-reader.js';

/** @param encoding `utf-16le` or `utf-16be` */
export async function* utf16ToUtf8(reader: ByteReader, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of reader.stream()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}
