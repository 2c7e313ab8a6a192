import { isPadding } from '../../io/bytes.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';

// Layouts are those of [MS-OXTNEF], section 2.1.3.

const WHAT = 'the TNEF';
const FILE_HEADER_BYTES = 6;
const ATTRIBUTE_HEADER_BYTES = 9;
const SUM_BYTES = 2;
const LEVEL = { message: 1, attachment: 2 };

export const ID = {
  originalClass: 0x0600,
  from: 0x8000,
  subject: 0x8004,
  sent: 0x8005,
  messageClass: 0x8008,
  body: 0x800c,
  data: 0x800f,
  title: 0x8010,
  modified: 0x8013,
  startsAttachment: 0x9002,
  messageList: 0x9003,
  recipients: 0x9004,
  attachmentList: 0x9005,
  codePage: 0x9007,
};

/**
 * What a TNEF may hold without a part or a flag. These attributes are dates, ids, a meeting's details, an attachment's icon
 * and the format's version. Properties other than the bodies and an attachment's data describe the mail, and are no
 * files. Padding may follow the last attribute.
 */
const SKIPPED = [
  ...[0x0000, 0x0001, 0x0002, 0x0006, 0x0007, 0x0008, 0x0009],
  ...[0x8006, 0x8007, 0x8009, 0x800a, 0x800b, 0x800d, 0x8011, 0x8012, 0x8020, 0x9001, 0x9006],
];
export const KNOWN_IDS: ReadonlySet<number> = new Set([...Object.values(ID), ...SKIPPED]);

export interface Range {
  start: number;
  length: number;
}

export interface Attribute extends Range {
  isOfAttachment: boolean;
  id: number;
}

async function isBlankFrom(access: RandomAccess, position: number): Promise<boolean> {
  for await (const chunk of readRange(access, position, access.size - position))
    if (!chunk.every(isPadding)) return false;
  return true;
}

/** Where each attribute lies. It throws where the next one cannot be found. */
export async function* attributesOf(access: RandomAccess): AsyncGenerator<Attribute> {
  if (access.size < FILE_HEADER_BYTES + ATTRIBUTE_HEADER_BYTES) throw truncated(WHAT);
  for (let position = FILE_HEADER_BYTES; position !== access.size; ) {
    const header = await access.read(position, ATTRIBUTE_HEADER_BYTES);
    const hasLevel = header[0] === LEVEL.message || header[0] === LEVEL.attachment;
    if (!hasLevel && position < access.size && (await isBlankFrom(access, position))) return;
    if (header.length < ATTRIBUTE_HEADER_BYTES) throw truncated(WHAT);
    if (!hasLevel) throw damaged(`${WHAT} has a broken attribute`);
    const [start, length] = [position + ATTRIBUTE_HEADER_BYTES, header.readUInt32LE(5)];
    yield { isOfAttachment: header[0] === LEVEL.attachment, id: header.readUInt16LE(1), start, length };
    position = start + length + SUM_BYTES;
  }
}

/** An attribute's bytes, checked against the sum that follows them. */
export async function* contentOf(access: RandomAccess, { start, length }: Attribute): AsyncGenerator<Buffer> {
  let sum = 0;
  for await (const chunk of readRange(access, start, length)) {
    for (let at = 0; at < chunk.length; at++) sum = (sum + chunk[at]) & 0xffff;
    yield chunk;
  }
  const stated = await access.read(start + length, SUM_BYTES);
  if (stated.length < SUM_BYTES) throw truncated(WHAT);
  if (stated.readUInt16LE() !== sum) throw damaged(`an attribute of ${WHAT} fails its checksum`);
}

/** Year, month, day, hour, minute and second, with the month counted from 0. They state no zone. */
export function dateFieldsOf(bytes: Buffer): [number, number, ...number[]] | undefined {
  if (bytes.length < 12) return undefined;
  const [year, month, ...rest] = Array.from({ length: 6 }, (_, index) => bytes.readUInt16LE(index * 2));
  return [year, month - 1, ...rest];
}

/** After four 16-bit numbers, of which the third is the name's length: the name, then `SMTP:` and the address. */
export function senderIn(bytes: Buffer): { name: Buffer; address: Buffer } | undefined {
  if (bytes.length < 8) return undefined;
  const addressAt = 8 + bytes.readUInt16LE(4);
  const address = bytes.subarray(addressAt);
  return { name: bytes.subarray(8, addressAt), address: address.subarray(address.indexOf(':') + 1) };
}
