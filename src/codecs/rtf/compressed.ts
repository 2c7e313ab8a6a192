import { hasAt, isPadding } from '../../io/bytes.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import { crc32 } from '../checksums.js';
import { STEP_BYTES } from '../history.js';

const HEADER_BYTES = 16;
const RING_BYTES = 4096;
/** A flag byte governs eight items, of at most 17 bytes each. */
const LONGEST_RUN = 8 * 17;
/** What the dictionary starts with ([MS-OXRTFCP], section 2.1.2.1). */
const PRESET =
  '{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}{\\f0\\fnil \\froman \\fswiss \\fmodern \\fscript \\fdecor MS Sans SerifSymbolArialTimes New RomanCourier{\\colortbl\\red0\\green0\\blue0\r\n\\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx';

/** Writers differ on whether either size counts the header, so the text is whole if it reaches one of them. */
function* uncompressed(bytes: Buffer): Generator<Buffer> {
  const [packedSize, rawSize] = [bytes.readUInt32LE(0), bytes.readUInt32LE(4)];
  const rest = bytes.subarray(HEADER_BYTES + rawSize);
  const isPadded = rest.length <= RING_BYTES && rest.every(isPadding);
  yield bytes.subarray(HEADER_BYTES, isPadded ? HEADER_BYTES + rawSize : undefined);
  if (bytes.length < Math.min(packedSize, rawSize + HEADER_BYTES)) throw truncated('the RTF body');
}

/** The RTF body of an Outlook message. */
export async function* decompressRtf(bytes: Buffer): AsyncGenerator<Buffer> {
  if (bytes.length < HEADER_BYTES) throw truncated('the compressed RTF');
  const end = bytes.readUInt32LE(0) + 4;
  const data = bytes.subarray(HEADER_BYTES, end);
  if (hasAt(bytes, 8, 'MELA')) return yield* uncompressed(bytes);
  if (!hasAt(bytes, 8, 'LZFu')) throw damaged('the compressed RTF has a bad header');

  const ring = Buffer.alloc(RING_BYTES);
  let head = ring.write(PRESET, 'latin1');
  for (let at = 0; at < data.length; ) {
    const output = Buffer.allocUnsafe(Math.min(STEP_BYTES, data.length * 9) + LONGEST_RUN);
    let length = 0;
    const put = (byte: number): void => {
      output[length++] = ring[head] = byte;
      head = (head + 1) % RING_BYTES;
    };
    while (at < data.length && length + LONGEST_RUN <= output.length) {
      for (let flags = data[at++] | 0x100; flags > 1 && at < data.length; flags >>= 1) {
        if ((flags & 1) === 0) {
          put(data[at++]);
          continue;
        }
        const reference = (data[at++] << 8) | data[at++];
        // A reference to the place being written ends the text.
        if (reference >> 4 === head) at = data.length;
        else
          for (let index = 0; index < (reference & 15) + 2; index++) put(ring[((reference >> 4) + index) % RING_BYTES]);
      }
    }
    yield output.subarray(0, length);
    if (overdue()) await breathe();
  }
  if (end > bytes.length) throw truncated('the compressed RTF');
  // This CRC-32 starts from zero and is not inverted at the end.
  if (~crc32(data, 0xffffffff) !== bytes.readInt32LE(12)) throw damaged('the compressed RTF fails its checksum');
}
