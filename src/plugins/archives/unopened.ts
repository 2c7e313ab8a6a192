import { hasAt } from '../../io/bytes.js';
import { unsupported } from '../../io/expand-error.js';
import type { Source } from '../../io/source.js';
import type { ExpanderPlugin } from '../contract.js';
import { inspect } from './inspect.js';

/** Archives, compressors and disks that we know and do not open. Packages and documents are not among them. */
const FORMATS: [name: string, type: string, offset: number, signature: string][] = [
  ['ACE', 'application/x-ace-compressed', 7, '**ACE**'],
  ['ALZip', 'application/x-alz', 0, 'ALZ\x01'],
  ['EGG', 'application/x-egg', 0, 'EGGA\0\x01'],
  ['FreeArc', 'application/x-freearc', 0, 'ArC\x01'],
  ['StuffIt', 'application/x-stuffit', 10, 'rLau'],
  ['StuffIt', 'application/x-stuffit', 0, 'StuffIt (c)1997'],
  ['StuffIt X', 'application/x-stuffitx', 0, 'StuffIt!'],
  ['zoo', 'application/x-zoo', 20, '\xdc\xa7\xc4\xfd'],
  ['ZPAQ', 'application/x-zpaq', 0, '7kSt\xa0\x31\x83\xd3'],
  ['rar 1.4', 'application/x-rar14', 0, 'RE~^\x07\0'],
  ['Apple Archive', 'application/x-apple-archive', 0, 'pbze\0\0'],
  ['pipable WIM', 'application/x-pipable-wim', 0, 'WLPWM\0\0\0'],
  ['lzop', 'application/x-lzop', 0, '\x89LZO\0\r\n\x1a\n'],
  ['lrzip', 'application/x-lrzip', 0, 'LRZI\0'],
  ['Snappy', 'application/x-snappy-framed', 0, '\xff\x06\0\0sNaPpY'],
  ['SZDD', 'application/x-ms-compress-szdd', 0, 'SZDD\x88\xf0\x27\x33'],
  ['KWAJ', 'application/x-ms-compress-kwaj', 0, 'KWAJ\x88\xf0\x27\xd1'],
  ['exFAT', 'application/x-exfat-image', 0, '\xeb\x76\x90EXFAT   '],
  ['QCOW', 'application/x-qemu-disk', 0, 'QFI\xfb\0\0\0'],
  ['VMDK', 'application/x-virtualbox-vmdk', 0, 'KDMV'],
  ['VDI', 'application/x-virtualbox-vdi', 64, '\x7f\x10\xda\xbe'],
  ['DAA', 'application/x-daa', 0, 'DAA\0\0\0\0\0\0\0\0\0\0\0\0\0'],
  ['ISZ', 'application/x-isz', 0, 'IsZ!'],
];
const LONGEST_HEAD = 128;

function formatOf(contents: Buffer): (typeof FORMATS)[number] | undefined {
  return FORMATS.find((format) => hasAt(contents, format[2], format[3]));
}

function refusal(nameOf: (source: Source) => Promise<string>): ExpanderPlugin['expand'] {
  return (source) => ({
    [Symbol.asyncIterator]: () => ({ next: async () => Promise.reject(unsupported(await nameOf(source))) }),
  });
}

/** They flag what they recognise, so that the files inside are not missed in silence. */
export const unopenedPlugins: ExpanderPlugin[] = [
  {
    name: 'unopened',
    types: [...new Set(FORMATS.map(([, type]) => type))],
    recognize: (contents, { isText }) => (isText ? undefined : formatOf(contents)?.[1]),
    expand: refusal(async (source) => `the ${formatOf(await source.peek(LONGEST_HEAD))?.[0] ?? 'container'} format`),
  },
  {
    name: 'dmg',
    types: ['application/x-apple-diskimage'],
    // Unless it is encrypted, it shows what it is only in its last 512 bytes.
    async identify(source) {
      if (hasAt(await source.peek(8), 0, 'encrcdsa')) return undefined;
      const trailer = await inspect(source, (access) => access.read(access.size - 512, 4));
      return hasAt(trailer, 0, 'koly') ? undefined : 'application/octet-stream';
    },
    expand: refusal(async () => "Apple's disk image format"),
  },
];
