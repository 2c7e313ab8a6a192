import type { ByteReader } from '../../io/byte-reader.js';
import { damaged, unsupported } from '../../io/expand-error.js';
import { KIB, MIB } from '../../io/limits.js';

const TIFF = 2;
const FIRST_PNG = 10;
const LAST_PNG = 15;
const LONGEST_ROW_BYTES = MIB;
const BATCH_BYTES = 64 * KIB;
/** Method 0 predicts nothing. */
const [SUB, UP, AVERAGE, PAETH] = [1, 2, 3, 4];

interface Prediction {
  predictor: number;
  colors: number;
  bits: number;
  columns: number;
}

function paeth(left: number, above: number, corner: number): number {
  const fromLeft = Math.abs(above - corner);
  const fromAbove = Math.abs(left - corner);
  const fromCorner = Math.abs(left + above - 2 * corner);
  if (fromLeft <= fromAbove && fromLeft <= fromCorner) return left;
  return fromAbove <= fromCorner ? above : corner;
}

/** @param last the row above the first */
function undoPng(input: Buffer, last: Buffer, pixelBytes: number): Buffer {
  const rowBytes = last.length;
  const output = Buffer.allocUnsafe(rowBytes + input.length);
  let to = last.copy(output);
  for (let at = 0; at < input.length; ) {
    const method = input[at++];
    if (method > PAETH) throw damaged('a row of the stream has an unknown predictor');
    for (let column = 0; column < rowBytes && at < input.length; column++, to++) {
      const left = column < pixelBytes ? 0 : output[to - pixelBytes];
      const above = output[to - rowBytes];
      let guess = 0;
      if (method === SUB) guess = left;
      else if (method === UP) guess = above;
      else if (method === AVERAGE) guess = (left + above) >> 1;
      else if (method === PAETH)
        guess = paeth(left, above, column < pixelBytes ? 0 : output[to - rowBytes - pixelBytes]);
      output[to] = input[at++] + guess;
    }
  }
  return output.subarray(rowBytes, to);
}

function undoTiff(input: Buffer, rowBytes: number, { colors, bits, columns }: Prediction): Buffer {
  const output = Buffer.from(input);
  const mask = (1 << bits) - 1;
  for (let row = 0; row < output.length; row += rowBytes) {
    const end = Math.min(row * 8 + colors * columns * bits, output.length * 8 - bits + 1);
    for (let bit = row * 8 + colors * bits; bit < end; bit += bits) {
      const at = bit >> 3;
      const leftBit = bit - colors * bits;
      if (bits === 16) {
        output.writeUInt16BE((output.readUInt16BE(at) + output.readUInt16BE(leftBit >> 3)) & mask, at);
        continue;
      }
      const shift = 8 - bits - (bit & 7);
      const sum = (output[at] >> shift) + (output[leftBit >> 3] >> (8 - bits - (leftBit & 7)));
      output[at] = (output[at] & ~(mask << shift)) | ((sum & mask) << shift);
    }
  }
  return output;
}

/** Undoes the PNG and TIFF predictors (ISO 32000, section 7.4.4.4). The last row may be short. */
export async function* undoPrediction(reader: ByteReader, prediction: Prediction): AsyncGenerator<Buffer> {
  const { predictor, colors, bits, columns } = prediction;
  const rowBytes = Math.ceil((colors * bits * columns) / 8);
  const isPng = predictor >= FIRST_PNG && predictor <= LAST_PNG;
  if (!(isPng || predictor === TIFF) || ![1, 2, 4, 8, 16].includes(bits) || rowBytes < 1)
    throw damaged('the stream has an impossible predictor');
  if (rowBytes > LONGEST_ROW_BYTES) throw unsupported('a predictor with rows of over 1 MiB');
  const storedBytes = rowBytes + Number(isPng);
  let last: Buffer = Buffer.alloc(rowBytes);
  for (;;) {
    const input = await reader.read(Math.ceil(BATCH_BYTES / storedBytes) * storedBytes);
    if (input.length === 0) return;
    const output = isPng ? undoPng(input, last, Math.ceil((colors * bits) / 8)) : undoTiff(input, rowBytes, prediction);
    last = output.subarray(-rowBytes);
    yield output;
  }
}
