import { deepStrictEqual } from 'node:assert';
import { fork } from 'node:child_process';
import { judged, median, printTable } from './measure.js';
import { peersFor } from './peers.js';
import { isInstalled } from './workloads.js';

const WARM_UP_TURNS = 5;

const ms = (time) => (time === undefined ? '' : `${time.toFixed(0)} ms`);
const ratio = (value) => `${value.toFixed(1)}×`;

async function startRunner(workload, name, scale = 1) {
  const child = fork(new URL('runner.js', import.meta.url), [workload.name, name, `${scale}`]);
  const answer = () =>
    new Promise((resolve, reject) => {
      child.removeAllListeners('exit').once('message', resolve);
      child.once('exit', () => reject(new Error(`${name} stopped on ${workload.name}`)));
    });
  await answer();
  return { name, ask: (request) => child.send(request) && answer(), stop: () => child.kill() };
}

/** The median milliseconds of each runner. */
async function inTurns(runners, rounds) {
  const samples = runners.map(() => []);
  for (let round = 0; round < WARM_UP_TURNS + rounds; round++) {
    for (const [index, runner] of runners.entries()) samples[index].push(await runner.ask('time'));
  }
  return samples.map((times) => median(times.slice(WARM_UP_TURNS)));
}

async function speedRow(workload, rounds) {
  const peers = peersFor(workload).map(([name]) => name);
  const names = ['ours', ...peers, 'floor', ...(workload.isArchive && isInstalled('bsdtar') ? ['bsdtar'] : [])];
  const runners = await Promise.all(names.map((name) => startRunner(workload, name)));
  const expected = await runners[0].ask('files');
  for (const peer of runners.slice(1, 1 + peers.length)) {
    deepStrictEqual(await peer.ask('files'), expected, `${peer.name} found other files`);
  }
  const [ours, ...peerTimes] = await inTurns(runners, rounds);
  for (const runner of runners) runner.stop();
  const [floor, bsdtar] = peerTimes.splice(peers.length);
  const { name, goal, nativeGoal } = workload;
  if (peers.length === 0) {
    const overNative = judged(`${ratio(ours / floor)} native time`, !(ours / floor > nativeGoal));
    return [name, ms(ours), '', overNative, nativeGoal ? `at most ${nativeGoal}×` : '', ms(floor), ms(bsdtar), ''];
  }
  const peer = Math.min(...peerTimes);
  const overPeer = judged(ratio(peer / ours), peer / ours >= goal);
  const fastest = peers[peerTimes.indexOf(peer)];
  return [
    name,
    ms(ours),
    ms(peer),
    overPeer,
    ratio(goal),
    `${ms(floor)} (${ratio(peer / floor)})`,
    ms(bsdtar),
    fastest,
  ];
}

export async function compareSpeed(workloads, rounds) {
  const rows = [];
  for (const workload of workloads) rows.push(await speedRow(workload, rounds));
  printTable(['workload', 'ours', 'peer', 'ratio', 'goal', 'floor', 'bsdtar', 'fastest peer'], rows);
}

export async function compareScales(workloads) {
  const rows = [];
  for (const workload of workloads) {
    const runners = await Promise.all([1, 10].map((scale) => startRunner(workload, 'ours', scale)));
    const [small, large] = await inTurns(runners, 5);
    const stall = await runners[1].ask('stall');
    for (const runner of runners) runner.stop();
    rows.push([
      workload.name,
      ms(small),
      ms(large),
      judged(ratio(large / small), large / small <= 12),
      judged(ms(stall), stall < 100),
    ]);
  }
  printTable(
    ['workload', 'time', 'at ten times the size', 'growth (at most 12×)', 'longest stall there (under 100 ms)'],
    rows,
  );
}
