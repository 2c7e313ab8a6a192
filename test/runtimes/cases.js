import { readFileSync } from 'node:fs';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { CATALOG, SPECIAL } from '../../fixtures/catalog.js';
import { attachment, concat, files, mailOf, multipart, textPart, zip } from '../support/build.js';
import { seeded } from '../support/random.js';

export const fixture = (name) => readFileSync(new URL(`../../fixtures/files/${name}`, import.meta.url));

const MIB = 1 << 20;
const noise = seeded('runtimes').bytes(MIB);
const caseOf = (name, bytes, options, ways) => ({ name, filename: name.split(',')[0], bytes, options, ways });

function changed(bytes, share) {
  const copy = Buffer.from(bytes);
  copy[Math.floor(bytes.length * share)] ^= 0x55;
  return copy;
}

function withFaults(name, bytes, options, ways) {
  const faulty = {
    cut: bytes.subarray(0, Math.floor(bytes.length * 0.6)),
    changed: changed(bytes, 0.4),
    'with trailing bytes': concat(bytes, 'trailing bytes'),
  };
  return [
    caseOf(name, bytes, options, ways),
    ...Object.entries(faulty).map(([fault, copy]) => caseOf(`${name}, ${fault}`, copy, options, ['parts'])),
  ];
}

const FIXTURES = Object.entries({ ...CATALOG, ...SPECIAL }).map(([name, { passwords, options }]) => ({
  name,
  options: { passwords, limits: { maxTotalBytes: 20 * MIB }, ...options },
}));

/** Bombs, images of disks and many rounds of hashing. */
const isSlow = (name) => /^zeros\.|\.(img|vhdx?)\.gz$|^(agile|standard)\.docx$/.test(name);

/** Every fixture as it is. */
export const soundCases = () => FIXTURES.map(({ name, options }) => caseOf(name, fixture(name), options, ['walk']));

/** The fixtures that need a peer, and two that need none. */
export const peerCases = () =>
  soundCases().filter(
    ({ name }) => CATALOG[name]?.usesPeer || /\.(gpg|asc)$|^(winmail\.dat|tree\.tar\.gz)$/.test(name),
  );

/** Every fixture, sound and faulty, and inputs that are large enough to be inflated piece by piece. */
export function allCases() {
  const prose = Buffer.from(noise.toString('hex').repeat(3));
  const zeros = Buffer.alloc(20 * MIB);
  const bomb = concat(Array(15).fill(gzipSync(zeros)));
  return [
    ...FIXTURES.flatMap(({ name, options }) =>
      isSlow(name) ? caseOf(name, fixture(name), options, ['walk']) : withFaults(name, fixture(name), options),
    ),
    ...FIXTURES.filter(({ options }) => options.passwords).map(({ name, options }) =>
      caseOf(`${name}, with a wrong password`, fixture(name), { ...options, passwords: ['wrong'] }, ['walk']),
    ),
    ...withFaults('prose.gz', gzipSync(prose), {}, ['file']),
    ...withFaults('prose.zip', zip(files({ 'prose.txt': prose, noise })), {}, ['file', 'zip']),
    ...withFaults(
      'many.zip',
      zip(Array.from({ length: 300 }, (_, n) => ({ name: `${n}.txt`, content: `${n} `.repeat(n) }))),
    ),
    caseOf(
      'bad-block.gz',
      concat(gzipSync('').subarray(0, 10), deflateRawSync(prose, { finishFlush: 2 }), [[0xff]]),
      {},
      ['walk'],
    ),
    caseOf('bomb.gz', bomb, {}, ['walk']),
    caseOf('bomb.zip', zip(files({ zeros })), { limits: { maxPartBytes: MIB } }, ['walk', 'parts']),
    caseOf(
      'spooled.zip.gz',
      gzipSync(zip(Array.from({ length: 9 }, (_, n) => ({ name: `${n}`, content: noise, method: 0 })))),
      { limits: { maxPartBytes: 2 * MIB } },
      ['parts'],
    ),
    caseOf(
      'charsets.eml',
      mailOf(
        multipart(
          ['koi8-r', 'shift_jis', 'gb18030', 'utf-7', 'utf-32', 'ucs-2'].map((charset) =>
            textPart(noise.subarray(0, 400), `text/plain; charset=${charset}`),
          ),
        ),
      ),
    ),
    caseOf('large.eml', mailOf(multipart([textPart('Hello'), attachment('noise.bin', noise)]))),
  ];
}
