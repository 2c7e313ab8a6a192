// Streams MIME entities (RFC 2045 and 2046). The same parts always give the same bytes.
import { EMPTY, join } from '../../io/bytes.js';
import { field, valueWords } from './mime-fields.js';

/** Neither base64 nor a header can hold a line that opens so. */
const BOUNDARY_PREFIX = '=_part_';
const LINE_BYTES = 57;
const LINE_CHARACTERS = 76;
const UNSAFE = new RegExp(`(^|\\n)[^\\n]{998}[^\\r\\n]|\\0|--${BOUNDARY_PREFIX}`);
const OVERLAP = 1000;

/** Its fields, an empty line, and its body. */
export type MimeEntity = AsyncIterable<Buffer>;

function base64Lines(bytes: Buffer): Buffer {
  const text = bytes.toString('base64');
  const lines = Math.ceil(text.length / LINE_CHARACTERS);
  const output = Buffer.allocUnsafe(text.length + lines * 2);
  // The text is put at the end, and each line is moved forward to its place.
  output.write(text, lines * 2, 'latin1');
  for (let from = lines * 2, to = 0; to < output.length; from += LINE_CHARACTERS) {
    const length = Math.min(LINE_CHARACTERS, output.length - from);
    output.copyWithin(to, from, from + length);
    to = output.writeUInt16BE(0x0d0a, to + length);
  }
  return output;
}

export async function* base64Entity(fields: string, content: AsyncIterable<Buffer>): MimeEntity {
  yield Buffer.from(`${fields}Content-Transfer-Encoding: base64\r\n\r\n`);
  let rest = EMPTY;
  for await (const chunk of content) {
    const bytes = join(rest, chunk);
    const whole = bytes.length - (bytes.length % LINE_BYTES);
    if (whole > 0) yield base64Lines(bytes.subarray(0, whole));
    rest = bytes.subarray(whole);
  }
  if (rest.length > 0) yield base64Lines(rest);
}

/** @param content must pass `isSafeUnencoded`, unless it is the whole body of a mail */
export async function* unencodedEntity(fields: string | Buffer, content: AsyncIterable<Buffer> | Buffer[]): MimeEntity {
  yield Buffer.concat([Buffer.from(fields), Buffer.from('\r\n')]);
  yield* content;
}

/** Whether bytes can lie in a multipart as they are: no line is too long, and none could end their part. */
export async function isSafeUnencoded(content: AsyncIterable<Buffer>): Promise<boolean> {
  let text = '';
  for await (const chunk of content) {
    text = text.slice(-OVERLAP) + chunk.toString('latin1');
    if (UNSAFE.test(text)) return false;
  }
  return true;
}

/** @param depth of the mail, whose multiparts all differ in their subtypes */
export async function* multipartEntity(
  subtype: string,
  depth: number,
  parts: MimeEntity[],
  parameters: Record<string, string | undefined> = {},
): MimeEntity {
  const boundary = `${BOUNDARY_PREFIX}${depth}_${subtype}`;
  let before = field('Content-Type', valueWords(`multipart/${subtype}`, { ...parameters, boundary }));
  for (const part of parts) {
    yield Buffer.from(`${before}\r\n--${boundary}\r\n`);
    yield* part;
    before = '';
  }
  yield Buffer.from(`\r\n--${boundary}--\r\n`);
}
