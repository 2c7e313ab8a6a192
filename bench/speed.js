import { deepStrictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { crc32 } from 'node:zlib';
import { MimeExpander } from '../dist/index.js';
import { inTurns, judged, longestStall, printTable } from './measure.js';
import { peersFor } from './peers.js';
import { build, isInstalled } from './workloads.js';

const expander = new MimeExpander();
const ms = (time) => (time === undefined ? '' : `${time.toFixed(0)} ms`);
const ratio = (value) => `${value.toFixed(1)}×`;

/** Mail bodies have no name, and the peers merge them, so only files are compared. */
function ours(bytes, _name, onFile) {
  return expander.walk(bytes, (part) => {
    if (part.error) throw part.error;
    if (part.originalName) onFile(part.originalName, part.body);
  });
}

function runner(expand, inputs, workload, onFile = () => {}) {
  return async () => {
    for (const input of inputs)
      await expand(input, workload.isArchive ? `input.${workload.name}` : 'input.eml', onFile);
  };
}

async function filesFound(expand, inputs, workload) {
  const found = [];
  await runner(expand, inputs, workload, (name, bytes) =>
    found.push(`${basename(name)} ${bytes.length} ${crc32(bytes)}`),
  )();
  return found.sort();
}

export async function compareSpeed(workloads, rounds) {
  const rows = [];
  for (const workload of workloads) {
    const { inputs, floor } = build(workload);
    const peers = peersFor(workload);
    const expected = await filesFound(ours, inputs, workload);
    for (const [name, expand] of peers)
      deepStrictEqual(await filesFound(expand, inputs, workload), expected, `${name} found other files`);
    const bsdtar =
      workload.isArchive && isInstalled('bsdtar')
        ? [() => spawnSync('bsdtar', ['-xOf', '-'], { input: inputs[0], stdio: ['pipe', 'ignore', 'ignore'] })]
        : [];
    const decodeBare = () => {
      for (const step of floor) step();
    };
    // After a fork every page of this process faults again, which would be charged to whoever ran next.
    const [inProcess, forking] = workload.tool ? [[], [decodeBare]] : [[decodeBare], []];
    const runners = [ours, ...peers.map(([, expand]) => expand)].map((expand) => runner(expand, inputs, workload));
    const [ourTime, ...rest] = [
      ...(await inTurns([...runners, ...inProcess], rounds)),
      ...(await inTurns([...forking, ...bsdtar], rounds)),
    ];
    const [floorTime, bsdtarTime] = rest.splice(peers.length);
    const peerTime = peers.length > 0 ? Math.min(...rest) : undefined;
    const overFloor = ourTime / floorTime;
    rows.push([
      workload.name,
      ms(ourTime),
      ms(peerTime),
      peerTime
        ? judged(ratio(peerTime / ourTime), peerTime / ourTime >= workload.goal)
        : judged(`${ratio(overFloor)} native time`, !(overFloor > workload.nativeGoal)),
      workload.goal ? ratio(workload.goal) : workload.nativeGoal ? `at most ${workload.nativeGoal}×` : '',
      peerTime ? `${ms(floorTime)} (${ratio(peerTime / floorTime)})` : ms(floorTime),
      ms(bsdtarTime),
      peers[rest.indexOf(peerTime)]?.[0] ?? '',
    ]);
  }
  printTable(['workload', 'ours', 'peer', 'ratio', 'goal', 'floor', 'bsdtar', 'fastest peer'], rows);
}

export async function compareScales(workloads) {
  const rows = [];
  for (const workload of workloads) {
    const [small, large] = [1, 10].map((scale) => runner(ours, build(workload, scale).inputs, workload));
    const [smallTime, largeTime] = await inTurns([small, large], 5);
    const stall = await longestStall(large);
    rows.push([
      workload.name,
      ms(smallTime),
      ms(largeTime),
      judged(ratio(largeTime / smallTime), largeTime / smallTime <= 12),
      judged(ms(stall), stall < 100),
    ]);
  }
  printTable(
    ['workload', 'time', 'at ten times the size', 'growth (at most 12×)', 'longest stall there (under 100 ms)'],
    rows,
  );
}
