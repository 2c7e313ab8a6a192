// Archives and compressed streams that ask for much work and give few bytes.
import { gzipSync } from 'node:zlib';
import { concat, fields, tar, zip } from '../build.js';
import { rar4, rar5, rar5Lock } from '../rar.js';
import { aesCoder, DEFLATE, sevenZip, WIDE_LZMA } from '../seven-zip.js';
import { extraField, member } from '../zip-layout.js';

const hex = (text) => Buffer.from(text, 'hex');
const repeated = (bytes, count) => Buffer.alloc(bytes.length * count, bytes);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const named = (count, make) => times(count, (index) => ({ name: `${index}.txt`, ...make(index) }));

/** A deflate stream of `count` pairs of blocks, each of which has its own codes and nothing else. */
const emptyTables = (count) =>
  concat(repeated(hex('04c0810800000000207feb43001c880000000000f2b73e'), count), hex('0300'));
const EMPTY_LZMA = hex('0083fffbffffc0000000');
const AES_FIELD = extraField(concat(fields(2, 2), 'AE', fields(1, 3, 2, 0)), 0x9901);

/** Each takes the number of times that its step is repeated, and comes with the number that makes it hostile. */
export const REPEATS = {
  'empty gzip members': [(count) => repeated(gzipSync(''), count), 5e6],
  'deflate blocks that hold only tables': [
    (count) => concat(hex('1f8b0800000000000003'), emptyTables(count * 4), Buffer.alloc(8)),
    2e6,
  ],
  'zip members that hold only tables': [
    (count) => zip(times(Math.ceil(count / 500), (index) => member(`${index}`, '', { packed: emptyTables(2000) }))),
    1e6,
  ],
  'Deflate64 blocks that hold only tables': [
    (count) => zip([member('a', '', { method: 9, packed: emptyTables(count) })]),
    2e6,
  ],
  'empty bzip2 streams': [(count) => repeated(hex('425a683917724538509000000000'), count), 5e6],
  'bzip2 streams of one byte': [
    (count) => repeated(hex('425a683931415926535919939b6b00000001002000200021184682ee48a70a120332736d60'), count),
    2e6,
  ],
  'empty xz streams': [
    (count) => repeated(hex('fd377a585a000000ff12d941000000001cdf442106729e7a010000000000595a'), count),
    3e6,
  ],
  'LZMA2 chunks of one byte': [
    (count) => concat(hex('fd377a585a000000ff12d9410200210116000000742fe5a3'), repeated(hex('01000061'), count)),
    2e7,
  ],
  'empty lzip members': [
    (count) => repeated(concat('LZIP\x01\x0c', EMPTY_LZMA, fields(4, 0, 8, 0, 8, 36)), count),
    3e6,
  ],
  'zip members with the largest LZMA tables': [
    (count) => {
      const packed = concat(fields(2, 0, 2, 5, 1, 44, 4, 4096), EMPTY_LZMA);
      return zip(times(count, (index) => member(`${index}`, '', { method: 14, packed })));
    },
    5e4,
  ],
  'LZ4 blocks of one byte': [(count) => concat(hex('04224d18604082'), repeated(hex('0100008061'), count)), 2e7],
  'empty zstd blocks': [(count) => concat(hex('28b52ffd0000'), Buffer.alloc(count * 3)), 3e7],
  'zstd frames that each change the window': [
    (count) => repeated(hex('28b52ffd00000900006128b52ffd000809000061'), count),
    5e6,
  ],
  'zip members that each need a key': [
    (count) => {
      const locked = { method: 99, flags: 1, extra: AES_FIELD, packed: Buffer.alloc(29) };
      return zip(times(count, (index) => member(`${index}`, 'a', locked)));
    },
    5e4,
  ],
  '7z folders that each need a key': [
    (count) => sevenZip(named(count, (index) => ({ packed: Buffer.alloc(16), coder: aesCoder(24, index) }))),
    200,
  ],
  '7z folders with the largest LZMA tables': [
    (count) => sevenZip(named(count, () => ({ packed: Buffer.alloc(8), size: 1, coder: WIDE_LZMA }))),
    5e4,
  ],
  'a 7z member that holds only tables': [
    (count) => sevenZip([{ name: 'a', packed: emptyTables(count * 4), size: 1, coder: DEFLATE }]),
    1e6,
  ],
  'small 7z archives': [(count) => tar(named(count, () => ({ content: sevenZip([{ name: 'a', packed: 'a' }]) }))), 5e4],
  'rar 4 members that each need a key': [
    (count) => rar4(named(count, (index) => ({ content: Buffer.alloc(16), salt: fields(8, index) }))),
    2000,
  ],
  'rar 5 members that each need a key': [
    (count) => rar5(named(count, (index) => ({ content: Buffer.alloc(16), extra: rar5Lock(24, index) }))),
    200,
  ],
  'rar 5 members that each claim a dictionary of 256 MiB': [
    (count) => rar5(named(count, () => ({ content: Buffer.alloc(16), compression: (11 << 10) | (3 << 7) }))),
    25e4,
  ],
};

// Packed twice, they earn next to no allowance by their size.
export const hostile = Object.fromEntries(
  Object.entries(REPEATS).map(([name, [build, count]]) => [
    name,
    () => ({ input: gzipSync(gzipSync(build(count))), options: { passwords: ['secret'] }, method: 'walk' }),
  ]),
);
