import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { CATALOG } from '../../fixtures/catalog.js';
import {
  attachment,
  concat,
  entity,
  latin1,
  mail,
  mailOf,
  mbox,
  multipart,
  quotedPrintable,
  tarHeader,
  textPart,
} from '../support/build.js';
import { SAMPLE_ITEMS } from '../support/outlook-items.js';
import { seeded } from '../support/random.js';
import { ENVELOPES, SIGNED } from './encrypted.js';

const ODD_MAIL = mail([
  multipart(
    [entity(['Content-Transfer-Encoding: quoted-printable'], quotedPrintable('Grüße '.repeat(40)))],
    'in',
    'digest',
  ),
  entity(["Content-Disposition: attachment; filename*0*=utf-8''%C3; filename*1*=%A4; size=1", 'Content-ID: <a>'], 'x'),
  attachment('=?shift_jis?B?gqA=?= =?utf-8?Q?=C3=A4?=.eml', mail([textPart('x', 'text/html; charset=koi8-r')], 'c')),
  entity(
    ['Content-Type: message/rfc822'],
    latin1(
      'From: "a" (b) <a@b>, =?utf-8?q?c_<c@d>?=\r\nTo: e: f@g;\r\nDate: 1 Jul 02 1:02 JST\r\nSubject: \xd1\xf7\xe5\xf2\r\n' +
        'Content-Type: text/html; name="\x95\\\x8e\x86"\r\n\r\n<meta charset=iso-2022-kr>\x1b$)C\x0e0!\x0f',
    ),
  ),
  textPart('text\r\nbegin 644 a.txt\r\n%86QP:&$`\r\n`\r\nend\r\n'),
]);

const BOUNCE = mailOf(
  multipart(
    [
      textPart('<p>Not <a href="x">sent</a><ul><li>a</ul><blockquote><img src="cid:a" style="b:url(a)">', 'text/html'),
      entity(['Content-Type: image/gif', 'Content-ID: <a>'], 'GIF89a'),
      textPart('Final-Recipient: rfc822; a@b.c\r\nAction: failed\r\nStatus: 5.1.1\r\n', 'message/delivery-status'),
      textPart('Message-ID: <a@b> (c)\r\n', 'text/rfc822-headers'),
    ],
    'b',
    'report',
  ),
);
const MARKED = mbox(
  ['X-Gmail-Labels: a,"b, ""c""",Starred', 'X-Mozilla-Status: 0009', 'Status: RO\r\nX-Failed-Recipients: a@b.c'].map(
    (field) => concat(field, '\r\n', BOUNCE),
  ),
);

export const SAMPLES = [
  ...Object.entries(CATALOG).map(([name, { usesPeer }]) => {
    const bytes = readFileSync(new URL(`../../fixtures/files/${name}`, import.meta.url));
    // A change to compressed bytes would seldom reach the parser of what is inside.
    return /\.(tgz|(iso|img|vhdx?)\.gz)$/.test(name)
      ? { name: `${name}.raw`, bytes: gunzipSync(bytes), isSlow: usesPeer }
      : { name, bytes, isSlow: usesPeer };
  }),
  {
    name: 'standard.docx',
    bytes: readFileSync(new URL('../../fixtures/files/standard.docx', import.meta.url)),
    isSlow: true,
  },
  ...Array(6).fill({ name: 'odd.eml', bytes: ODD_MAIL }),
  ...Array(3).fill({ name: 'bounce.eml', bytes: BOUNCE }),
  { name: 'marked.mbox', bytes: MARKED },
  ...ENVELOPES,
  ...SIGNED,
  ...Object.entries(SAMPLE_ITEMS).map(([name, bytes]) => ({ name, bytes })),
];

const NUMBERS = [
  '\0\0\0\0',
  '\xff\xff\xff\xff',
  '\xfe\xff\xff\xff',
  '\xff\xff\xff\x7f',
  '\0\0\0\x80',
  '\x01\0',
  '\xff\xff',
  '\x80',
];
const WORDS = [
  '\r\n',
  '\n\n',
  '--',
  '=',
  '"',
  ';',
  '*',
  '\\',
  '=?',
  '?=',
  '\nFrom ',
  '-1',
  '99999999999999999999',
  'PK\x03\x04',
];
const splice = (bytes, at, length, piece) => concat(bytes.subarray(0, at), piece, bytes.subarray(at + length));
const overwrite = (bytes, at, piece) => splice(bytes, at, piece.length, piece);

const MUTATIONS = [
  (bytes, at, random) => overwrite(bytes, at, Buffer.of(bytes[at] ^ (1 << random.between(0, 7)))),
  (bytes, at, random) => overwrite(bytes, at, Buffer.of(bytes[at] + random.between(-4, 4))),
  (bytes, at, random) => overwrite(bytes, at, random.bytes(random.between(1, 4))),
  (bytes, at, random) => overwrite(bytes, at, latin1(random.pick(NUMBERS))),
  (bytes, at, random) => overwrite(bytes, at & ~3, latin1(random.pick(NUMBERS))),
  (bytes, at, random) => splice(bytes, at, random.between(0, 2), latin1(random.pick(WORDS))),
  (bytes, at, random) => splice(bytes, at, random.between(1, 40), ''),
  (bytes, at, random) => splice(bytes, at, 0, bytes.subarray(random.between(0, at), at).subarray(0, 600)),
  (bytes, at, random) => overwrite(bytes, at, random.pick(SAMPLES).bytes.subarray(at, at + random.between(1, 99))),
  (bytes, at) => bytes.subarray(0, at),
];

/** A tar header that fails its checksum is never parsed, so a changed one is summed again. */
function resummed(bytes) {
  const copy = Buffer.from(bytes);
  for (let at = 0; at + 512 <= copy.length; at += 512) {
    const block = copy.subarray(at, at + 512);
    if (block.toString('latin1', 257, 262) !== 'ustar') continue;
    tarHeader({ name: '', size: 0, patch: (header) => block.copy(header) && header.fill(' ', 148, 156) }).copy(block);
  }
  return copy;
}

/** The same arguments give the same case. */
export function caseOf(seed, only, turn) {
  const random = seeded(`${seed} ${turn}`);
  const named = SAMPLES.filter(({ name }) => new RegExp(only).test(name));
  // Starting 7-Zip, or hashing a password, takes as long as hundreds of other cases.
  const quick = named.filter(({ isSlow }) => !isSlow);
  let { name, bytes } = random.pick(quick.length > 0 && random.fraction() > 0.01 ? quick : named);
  for (let count = random.pick([1, 1, 1, 2, 3, 8]); count > 0; count--) {
    // Headers and directories lie at the ends.
    const offset = Math.floor(bytes.length * random.fraction() ** random.pick([1, 1, 3, 9]));
    bytes = random.pick(MUTATIONS)(
      bytes,
      random.fraction() < 0.7 ? offset : Math.max(0, bytes.length - 1 - offset),
      random,
    );
  }
  return { name, bytes: /tar$|tgz/.test(name) ? resummed(bytes) : bytes, chunkBytes: random.pick([0, 0, 0, 61, 1021]) };
}
