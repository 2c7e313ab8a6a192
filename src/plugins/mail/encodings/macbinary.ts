// What may be skipped: the header, a second header and a comment of the lengths that it states, what fills each up to
// a whole block, and padding at the end. Any other byte is flagged.
import { damaged, truncated } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { isPaddingBetween } from '../../text-blocks.js';
import { describeForks, readFork } from './forks.js';
import { hasSoundChecksum, isFirstVersion, MACBINARY_BLOCK, padded } from './recognize.js';

const WHAT = 'the MacBinary file';

function parseHeader(header: Buffer) {
  const seconds = header.readUInt32BE(95);
  return {
    name: header.subarray(2, 2 + Math.min(header[1], 63)),
    dataBytes: header.readUInt32BE(83),
    resourceBytes: header.readUInt32BE(87),
    modified: seconds > 0 ? new Date(Date.UTC(1904, 0) + seconds * 1000) : undefined,
    commentBytes: header.readUInt16BE(99),
    secondHeaderBytes: header.readUInt16BE(120),
  };
}

export async function* expandMacBinary(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const header = await access.read(0, MACBINARY_BLOCK);
  if (header.length < MACBINARY_BLOCK) throw truncated(WHAT);
  const { name, dataBytes, resourceBytes, modified, commentBytes, secondHeaderBytes } = parseHeader(header);
  const forks = await describeForks(name, context);
  const dataStart = MACBINARY_BLOCK + padded(secondHeaderBytes);
  const resourceStart = dataStart + padded(dataBytes);
  const isSound = isFirstVersion(header) || hasSoundChecksum(header);
  const error = isSound ? undefined : damaged(`the header of ${WHAT} fails its checksum`);
  yield { ...forks.data, modified, error, content: readFork(access, dataStart, dataBytes, WHAT) };
  if (resourceBytes > 0 && dataStart + dataBytes <= access.size)
    yield { ...forks.resources, modified, content: readFork(access, resourceStart, resourceBytes, WHAT) };
  if (!(await isPaddingBetween(access, resourceStart + padded(resourceBytes) + padded(commentBytes), access.size)))
    throw damaged(`unknown bytes follow ${WHAT}`);
}
