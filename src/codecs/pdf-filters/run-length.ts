import type { ByteReader } from '../../io/byte-reader.js';
import { truncated } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';

const END = 128;
const LONGEST_RUN = 128;
const OUTPUT_BYTES = 64 * KIB;

/** ISO 32000, section 7.4.5. The end mark may be missing between runs. */
export async function* decodeRunLength(reader: ByteReader): AsyncGenerator<Buffer> {
  while ((await reader.fill(OUTPUT_BYTES)) || reader.buffer.length > 0) {
    const input = reader.buffer;
    const output = Buffer.allocUnsafe(OUTPUT_BYTES + LONGEST_RUN);
    let length = 0;
    let at = 0;
    while (length < OUTPUT_BYTES && at < input.length && input[at] !== END) {
      const code = input[at];
      const next = at + 2 + (code < END ? code : 0);
      if (next > input.length) break;
      if (code < END) while (++at < next) output[length++] = input[at];
      else for (let left = 257 - code; left > 0; left--) output[length++] = input[at + 1];
      at = next;
    }
    yield output.subarray(0, length);
    if (input[at] === END) return;
    if (at === 0) throw truncated('the run-length stream');
    reader.drop(at);
  }
}
