import { zstdEngines } from '#platform/zlib';
import { EMPTY } from '../../io/bytes.js';
import { MIB } from '../../io/limits.js';
import { ignore } from '../../io/quiet.js';
import type { History } from '../history.js';
import { ZSTD } from '../magic-numbers.js';
import { BlockDecoder, LARGEST_BLOCK } from './block.js';
import { badBlock } from './entropy.js';
import { XxHash64 } from './xxhash64.js';

export const BLOCK = { raw: 0, run: 1, compressed: 2 };
export const HAS_CHECKSUM = 4;
const LARGEST_WINDOW_BITS = 30;
/** `ZSTD_d_windowLogMax`. Unless it is set, a window of more than 128 MiB is refused. */
const WINDOW_PARAMETER = 100;

export interface Block {
  header: Buffer;
  kind: number;
  /** As the header states it. */
  length: number;
  data: Buffer;
}

/** Decodes the blocks of one frame. All else that can be wrong with a frame is found by its reader. */
export interface FrameDecoder {
  decode(block: Block): Promise<Buffer>;
  fits(checksum: Buffer): Promise<boolean>;
  close?(): void;
}

/** @param isLenient whether it must overlook what Node's decoder does, so that every runtime gives the same */
export function scriptDecoder(output: History, hasChecksum: boolean, isLenient: boolean): FrameDecoder {
  const decoder = new BlockDecoder(isLenient);
  const hash = hasChecksum ? new XxHash64() : undefined;
  let size = 0;
  return {
    async decode({ kind, length, data }) {
      if (kind === BLOCK.compressed) decoder.decode(data, output, size);
      else output.append(kind === BLOCK.run ? Buffer.alloc(length, data[0]) : data);
      const chunk = output.flush();
      hash?.update(chunk);
      size += chunk.length;
      return chunk;
    },
    fits: async (checksum) => checksum.readUInt32LE() === hash?.digestLow(),
  };
}

/**
 * Node's decoder, if it has one, for a frame with a checksum. It drops the output of a call that fails, so it gets a block at a time. It gets a
 * header of our making, which states only what it needs.
 */
export function nativeDecoder(window: number): FrameDecoder | undefined {
  const bits = Math.ceil(Math.log2(Math.max(window, LARGEST_BLOCK)));
  if (bits > LARGEST_WINDOW_BITS) return undefined;
  const params = { [WINDOW_PARAMETER]: LARGEST_WINDOW_BITS };
  const engine = zstdEngines()?.({ chunkSize: MIB, readableHighWaterMark: MIB, params });
  if (!engine) return undefined;
  let start: Buffer = Buffer.concat([Buffer.from(ZSTD, 'latin1'), Buffer.of(HAS_CHECKSUM, (bits - 10) << 3)]);
  let settle: (isSound: boolean) => void = ignore;
  // A write that fails is never called back.
  engine.on('error', () => settle(false));
  const accepts = (bytes: Buffer) =>
    new Promise<boolean>((resolve) => {
      settle = resolve;
      engine.write(bytes, (error) => resolve(!error));
    });
  return {
    async decode({ header, data }) {
      const bytes = Buffer.concat([start, header, data]);
      start = EMPTY;
      if (!(await accepts(bytes))) throw badBlock();
      return engine.read() ?? EMPTY;
    },
    fits: accepts,
    close: () => engine.destroy(),
  };
}
