import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deflateRawSync, gzipSync } from 'node:zlib';
import {
  attachment,
  concat,
  entity,
  hollowTar,
  mail,
  mailOf,
  multipart,
  nest,
  textPart,
  zip,
} from '../test/support/build.js';
import { judged, printTable } from './measure.js';
import { runScenario } from './memory.js';
import { isInstalled } from './workloads.js';

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const ZEROS = Buffer.alloc(64 << 20);
/** Streams end to end, 4 GiB in all. */
const repeated = (stream) => Buffer.concat(times(64, () => stream));
const zerosWith = (tool) => isInstalled(tool) && (() => repeated(execFileSync(tool, ['-c'], { input: ZEROS })));

function fanOut(levels, leaf) {
  return nest(levels, leaf, (content, level) => {
    const packed = deflateRawSync(content);
    return zip(times(16, (index) => ({ name: `${index}.${level > 0 ? 'zip' : 'bin'}`, content, packed })));
  });
}

function overlapping() {
  const content = ZEROS.subarray(0, 16 << 20);
  const packed = deflateRawSync(content);
  return zip(times(200, (index) => ({ name: `${index}`, content, packed, offset: index > 0 ? 0 : undefined })));
}

const REFUSED = {
  '4 GiB of zeros, gzip': () => repeated(gzipSync(ZEROS)),
  '4 GiB of zeros, bzip2': zerosWith('bzip2'),
  '4 GiB of zeros, xz': zerosWith('xz'),
  '4 GiB of zeros, zstd': zerosWith('zstd'),
  'zips that fan out to 1 MiB files': () => fanOut(6, ZEROS.subarray(0, 1 << 20)),
  'zips that fan out to tiny files': () => fanOut(7, 'x'),
  'overlapping zip members': overlapping,
  'a sparse tar member of 1 TiB': hollowTar,
  '200 gzips in one another': () => nest(200, 'x', (bytes) => gzipSync(bytes)),
  '5,000 nested multiparts': () => mailOf(nest(5000, textPart('x'), (bytes, level) => multipart([bytes], `b${level}`))),
  'an endless header': () => undefined,
};

/** Each takes a count, and is timed at that and at ten times that. */
const LINEAR = {
  'parameter continuations': [
    5000,
    (count) =>
      mail([
        entity(
          [`Content-Disposition: attachment${times(count, (index) => `;\r\n filename*${index}*=%41`).join('')}`],
          'x',
        ),
      ]),
  ],
  'lines that nearly match a boundary': [
    300_000,
    (count) => mail([textPart('--boundarx\r\n'.repeat(count))], 'boundary'),
  ],
  'encoded words in one name': [5000, (count) => mail([attachment('=?utf-8?q?a?= '.repeat(count), 'x')])],
  'base64 padded at every group': [
    100_000,
    (count) => mail([entity(['Content-Transfer-Encoding: base64'], 'QQ=='.repeat(count))]),
  ],
  'members of one name': [2000, (count) => zip(times(count, () => ({ name: 'a.txt', content: 'x', method: 0 })))],
  'gzip members': [5000, (count) => concat(times(count, () => gzipSync('x')))],
};

const BUILDERS = new URL('../test/support/hostile/', import.meta.url);
const RUNNER = fileURLToPath(new URL('hostile-runner.js', import.meta.url));
const COST_HEADS = ['time (under 5 s)', 'peak (under 800 MiB)'];
const costCells = ({ time, mebibytes }) => [
  judged(`${(time / 1000).toFixed(2)} s`, time < 5000),
  judged(`${mebibytes} MiB`, mebibytes < 800),
];

function runBuilder(url, name) {
  try {
    const result = JSON.parse(execFileSync(process.execPath, ['--expose-gc', RUNNER, url, name], { timeout: 120_000 }));
    return [name, result.outcome, ...costCells(result)];
  } catch (error) {
    return [name, judged(`ended with ${error.signal ?? error.status}`, false), '', ''];
  }
}

/** The worst input of each kind, from the builders in test/support/hostile, each in a process of its own. */
export async function measureWorstInputs() {
  const rows = [];
  for (const file of readdirSync(BUILDERS).sort()) {
    const { href } = new URL(file, BUILDERS);
    for (const name of Object.keys((await import(href)).hostile ?? {})) rows.push(runBuilder(href, name));
  }
  printTable(['the worst of each kind', 'read, or refused by', ...COST_HEADS], rows);
}

export function measureHostile(directory, refused = REFUSED, linear = LINEAR, scenario = 'bomb') {
  const file = join(directory, 'input');
  const run = (bytes) => {
    if (bytes) writeFileSync(file, bytes);
    return runScenario(bytes ? [scenario, file] : [scenario], ['--max-old-space-size=256']);
  };
  printTable(
    ['refused, with a 256 MiB heap', 'by', ...COST_HEADS],
    Object.entries(refused)
      .filter(([, make]) => make)
      .map(([name, make]) => {
        const result = run(make());
        return [name, judged(result.outcome, result.outcome.startsWith('max')), ...costCells(result)];
      }),
  );
  printTable(
    ['below the limits', 'count', 'time', 'at ten times the count'],
    Object.entries(linear).map(([name, [count, make]]) => {
      const [small, large] = [count, count * 10].map((size) => run(make(size)));
      return [
        name,
        count,
        `${small.time.toFixed(0)} ms`,
        judged(`${large.time.toFixed(0)} ms`, large.outcome.endsWith('leaves') && large.time < small.time * 12),
      ];
    }),
  );
}
