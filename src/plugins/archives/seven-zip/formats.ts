import { CABINET, RAR, SEVEN_ZIP } from '../../../codecs/magic-numbers.js';
import { hasAt } from '../../../io/bytes.js';
import * as signatures from './signatures.js';

export interface Format {
  /** 7-Zip's name for it. */
  name: string;
  type: string;
  matches(contents: Buffer, isText: boolean): boolean;
  /** It parts folders with a backslash, and may hold names in a code page of DOS. */
  isFromDos?: boolean;
  /** It holds partitions or a file system, into which 7-Zip is left to go down by itself. */
  isDisk?: boolean;
}

const LONGEST_HEADER = 256;

const beginsWith = (signature: string) => (contents: Buffer) => hasAt(contents, 0, signature);

export const RAW_DISK = 'application/x-raw-disk-image';
export const SEVEN_Z: Format = { name: '7z', type: 'application/x-7z-compressed', matches: beginsWith(SEVEN_ZIP) };
export const VHD: Format = {
  name: 'vhd',
  type: 'application/x-virtualbox-vhd',
  matches: beginsWith('conectix\0\0'),
  isDisk: true,
};
const AR: Format = { name: 'ar', type: 'application/x-archive', matches: signatures.beginsAr };

export const FORMATS: readonly Format[] = [
  SEVEN_Z,
  { name: 'rar', type: 'application/vnd.rar', matches: beginsWith(`${RAR}\0`), isFromDos: true },
  { name: 'rar5', type: 'application/vnd.rar', matches: beginsWith(`${RAR}\x01`) },
  {
    name: 'cab',
    type: 'application/vnd.ms-cab-compressed',
    matches: (contents, isText) => !isText && hasAt(contents, 0, CABINET),
    isFromDos: true,
  },
  // On a disc that has both, ISO 9660 may list only a note that UDF is needed.
  {
    name: 'udf',
    type: 'application/x-iso9660-image',
    matches: (contents) => signatures.hasDescriptor(contents, 'NSR02', 'NSR03'),
  },
  {
    name: 'iso',
    type: 'application/x-iso9660-image',
    matches: (contents) => signatures.hasDescriptor(contents, 'CD001'),
  },
  { name: 'cpio', type: 'application/x-cpio', matches: signatures.beginsCpio },
  AR,
  { name: 'lzh', type: 'application/x-lzh-compressed', matches: signatures.beginsLzh, isFromDos: true },
  { name: 'arj', type: 'application/x-arj', matches: signatures.beginsArj, isFromDos: true },
  { name: 'wim', type: 'application/x-ms-wim', matches: beginsWith('MSWIM\0\0\0') },
  VHD,
  {
    name: 'vhdx',
    type: 'application/x-vhdx',
    matches: (contents, isText) => !isText && hasAt(contents, 0, 'vhdxfile'),
    isDisk: true,
  },
  { name: 'fat', type: RAW_DISK, matches: signatures.beginsFat },
  { name: 'ntfs', type: RAW_DISK, matches: signatures.beginsNtfs },
  { name: 'mbr', type: RAW_DISK, matches: signatures.beginsPartitionedDisk, isDisk: true },
];

export function formatOf(contents: Buffer, isText = false): Format | undefined {
  // Every other format has a zero or a control in its first header.
  if (isText && contents.length > LONGEST_HEADER) return AR.matches(contents, true) ? AR : undefined;
  return FORMATS.find((format) => format.matches(contents, isText));
}

/** A file that 7-Zip's `-v` has cut into pieces. Only the first has a signature. */
export function isNumberedPiece(filename: string | undefined): boolean {
  return filename !== undefined && /\.7z\.\d{3}$/i.test(filename.slice(-7));
}
