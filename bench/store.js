import { spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MimeExpander, Source } from '../dist/index.js';
import { msgFile, unicode } from '../test/support/outlook.js';
import { writePst } from '../test/support/pst/store.js';
import { seeded } from '../test/support/random.js';
import { judged, median, ms, printTable } from './measure.js';
import { runScenario } from './memory.js';

const MIB = 2 ** 20;
const MESSAGES_A_FOLDER = 256;

const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

/** Gives the number of its messages, and of the bytes in their bodies and files. */
function writeStore(file, mebibytes, attachmentBytes) {
  const random = seeded('store');
  const body = random.text(2000);
  const message = {
    properties: [
      [0x0037, unicode('Report')],
      [0x1000, unicode(body)],
    ],
    attachments: [msgFile('report.bin', random.bytes(attachmentBytes))],
  };
  const count = Math.ceil((mebibytes * MIB) / attachmentBytes);
  const folders = Array.from({ length: Math.ceil(count / MESSAGES_A_FOLDER) }, (_, index) => ({
    name: `Folder ${index}`,
    messages: Array(Math.min(MESSAGES_A_FOLDER, count - index * MESSAGES_A_FOLDER)).fill(message),
  }));
  const descriptor = openSync(file, 'w');
  writePst((bytes, position) => writeSync(descriptor, bytes, 0, bytes.length, position), { folders });
  closeSync(descriptor);
  return { count, size: count * (attachmentBytes + body.length) };
}

async function timed(work) {
  const start = performance.now();
  return { result: await work(), time: performance.now() - start };
}

const seconds = (time) => `${(time / 1000).toFixed(1)} s`;

/** The peak and the time of each way of streaming the store. */
async function streamed(file, { size }) {
  const cells = [];
  for (const scenario of ['streamsOfFile', 'streams', 'emlOfFile']) {
    const { result, time } = await timed(() => runScenario([scenario, file]));
    // Base64 makes four bytes of three.
    const isWhole = scenario === 'emlOfFile' ? result.bytes > (size * 4) / 3 : result.bytes === size;
    if (!isWhole) throw new Error(`${scenario}: ${result.bytes} bytes arrived for ${size}`);
    cells.push(judged(`${result.mebibytes} MiB`, result.mebibytes <= 200), seconds(time));
  }
  return cells;
}

async function measureAccess(file, { count }) {
  const expander = new MimeExpander();
  const walk = await timed(() => expander.walk(Source.file(file), () => {}));
  const times = [];
  for (let run = 0; run < 5; run++) {
    const { result, time } = await timed(() => expander.part(Source.file(file), String(count)));
    if (!result || result.error) throw new Error('the last message did not arrive');
    times.push(time);
  }
  const share = walk.time / median(times);
  printTable(
    ['going to a message of the PST', 'a full walk', 'the last, by its id', 'share (at most 1/20)'],
    [[`${count} messages`, ms(walk.time), ms(median(times)), judged(`1/${share.toFixed(0)}`, share >= 20)]],
  );
}

/** `readpst` is in Debian's package pst-utils. */
async function measureExport(file, directory) {
  const output = join(directory, 'exported');
  const rows = [];
  for (const [name, program, ...args] of [
    ['mime-expander --eml', process.execPath, COMMAND, '--eml', '-o', output, file],
    ['readpst -e', 'readpst', '-q', '-e', '-j', '0', '-o', output, file],
  ]) {
    mkdirSync(output);
    const { result, time } = await timed(() => spawnSync(program, args, { stdio: 'ignore' }));
    rmSync(output, { recursive: true });
    rows.push([name, result.error?.code === 'ENOENT' ? 'not installed' : judged(seconds(time), result.status === 0)]);
  }
  printTable(['the PST as folders of .eml, in one process', 'time'], rows);
}

export async function measureStore(directory, mebibytes = 1024) {
  const file = join(directory, 'store.pst');
  const rows = [];
  let store;
  for (const [name, attachmentBytes] of [
    ['four large files', (mebibytes * MIB) / 4],
    ['files of 64 KiB', MIB / 16],
  ]) {
    store = writeStore(file, mebibytes, attachmentBytes);
    rows.push([name, `${Math.round(statSync(file).size / MIB)} MiB`, ...(await streamed(file, store))]);
  }
  const peaks = ['peak from a file (at most 200)', 'peak from a stream', 'peak as .eml'];
  printTable(['a PST through streams', 'size', ...peaks.flatMap((peak) => [peak, 'time'])], rows);
  await measureAccess(file, store);
  await measureExport(file, directory);
}
