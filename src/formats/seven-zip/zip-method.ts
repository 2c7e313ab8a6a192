import { ZIP } from '../../codecs/magic-numbers.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { truncated, unsupported } from '../../io/expand-error.js';
import { memoryAccess } from '../../io/random-access.js';
import type { Context } from '../entry.js';
import { Faults } from '../faults.js';
import { joinedAccess } from '../joined-access.js';
import type { Member } from '../zip/records.js';
import { decodeOneStream } from './one-stream.js';
import { requirePeer } from './runner.js';

const LOCAL_BYTES = 31;
const CENTRAL_BYTES = 47;
const END_BYTES = 22;
const LARGEST_SIZE = 2 ** 32 - 2 - LOCAL_BYTES;
/** The general purpose bits that belong to the method, such as implode's size of window and number of trees. */
const METHOD_FLAGS = 0b110;

/** What goes before and after some packed data to make a zip of it alone (APPNOTE 4.3.7, 4.3.12 and 4.3.16). */
function frameOf({ method, flags, size = 0, crc = 0 }: Member, packedSize: number): [before: Buffer, after: Buffer] {
  const local = Buffer.alloc(LOCAL_BYTES);
  local.write(`${ZIP.local}\x14`);
  local.writeUInt16LE(flags & METHOD_FLAGS, 6);
  local.writeUInt16LE(method, 8);
  local.writeUInt32LE(crc >>> 0, 14);
  local.writeUInt32LE(packedSize, 18);
  local.writeUInt32LE(size, 22);
  local.write('\x01\0\0\0a', 26);
  const central = Buffer.alloc(CENTRAL_BYTES);
  central.write(`${ZIP.central}\x14`);
  local.copy(central, 6, 4, 30);
  central.write('a', 46);
  const end = Buffer.alloc(END_BYTES);
  end.write(`${ZIP.end}\0\0\0\0\x01\0\x01`);
  end.writeUInt32LE(CENTRAL_BYTES, 12);
  end.writeUInt32LE(LOCAL_BYTES + packedSize, 16);
  return [local, Buffer.concat([central, end])];
}

/** The content of a zip member in shrink, implode or PPMd. Its size and checksum are the caller's to check. */
export async function* unpackWithSevenZip(
  packed: ByteReader,
  context: Context,
  member: Member,
): AsyncGenerator<Buffer> {
  if (member.size === undefined) throw truncated('the zip');
  requirePeer();
  // What precedes a fault of the decryption is still decoded.
  const faults = new Faults();
  const data = await context.sourceOf(faults.until(packed.stream())).seekable();
  try {
    if (Math.max(member.size, data.size) > LARGEST_SIZE) throw unsupported('a member of 4 GiB in this method');
    const [before, after] = frameOf(member, data.size).map(memoryAccess);
    yield* decodeOneStream('zip', joinedAccess([before, data, after]), context, /^CRC|after the end/);
    faults.throwFirst();
  } finally {
    await data.close();
  }
}
