import { deepStrictEqual } from 'node:assert';
import { fork } from 'node:child_process';
import { inTurns, judged, median, ms, printTable, ratioOf, repeated } from './measure.js';
import { peersFor } from './peers.js';
import { isInstalled } from './workloads.js';

const WARM_UP_TURNS = 5;

async function startRunner(workload, name, scale = 1) {
  const child = fork(new URL(workload.runner ?? 'runner.js', import.meta.url), [workload.name, name, `${scale}`]);
  const answer = () =>
    new Promise((resolve, reject) => {
      child.removeAllListeners('exit').once('message', resolve);
      child.once('exit', () => reject(new Error(`${name} stopped on ${workload.name}`)));
    });
  await answer();
  return { name, ask: (request) => child.send(request) && answer(), stop: () => child.kill() };
}

/** The median milliseconds of each runner, by name. */
function timesOf(runners, rounds) {
  return inTurns(Object.fromEntries(runners.map(({ name, ask }) => [name, () => ask('time')])), rounds, WARM_UP_TURNS);
}

async function withRunners(workload, names, work) {
  const runners = await Promise.all(names.map((name) => startRunner(workload, name)));
  try {
    return await work(runners);
  } finally {
    for (const runner of runners) runner.stop();
  }
}

/** Checks that every peer finds the same files as we do, and names the fastest. */
function fastestPeer(workload) {
  const names = peersFor(workload).map(([name]) => name);
  return withRunners(workload, ['ours', ...names], async ([ours, ...peers]) => {
    const expected = await ours.ask('files');
    for (const peer of peers) deepStrictEqual(await peer.ask('files'), expected, `${peer.name} found other files`);
    if (peers.length < 2) return names[0];
    const times = await timesOf(peers, 1);
    return names.toSorted((a, b) => times[a] - times[b])[0];
  });
}

async function speedRow(workload, { runs, rounds }) {
  const peer = await fastestPeer(workload);
  const names = ['ours', 'floor', peer, workload.isArchive && isInstalled('bsdtar') && 'bsdtar'].filter(Boolean);
  const times = await repeated(runs, () => withRunners(workload, names, (runners) => timesOf(runners, rounds)));
  const timeOf = (name) => ms(times[name] && median(times[name]));
  return [
    workload.name,
    timeOf('ours'),
    timeOf(peer),
    peer ? ratioOf(times[peer], times.ours) : '',
    timeOf('floor'),
    ratioOf(times.ours, times.floor, workload.most),
    timeOf('bsdtar'),
    peer ?? '',
  ];
}

export async function compareSpeed(workloads, repeats) {
  const rows = [];
  for (const workload of workloads) rows.push(await speedRow(workload, repeats));
  printTable(
    ['workload', 'ours', 'peer', 'times faster', 'floor', 'time over the floor', 'bsdtar', 'fastest peer'],
    rows,
  );
}

export async function compareSmallMails({ runs, rounds }) {
  const names = ['mail()', 'mail-parser-wasm'];
  const times = await repeated(runs, () =>
    withRunners({ name: 'small mails', runner: 'mail-runner.js' }, names, async (runners) => {
      deepStrictEqual(await runners[0].ask('subjects'), await runners[1].ask('subjects'));
      return timesOf(runners, rounds);
    }),
  );
  const [ours, theirs] = names.map((name) => times[name]);
  printTable(
    ['work', ...names, 'our time over theirs'],
    [['subject, sender and text of small mails', ms(median(ours)), ms(median(theirs)), ratioOf(ours, theirs, 1)]],
  );
}

export async function compareScales(workloads) {
  const rows = [];
  for (const workload of workloads) {
    const runners = await Promise.all([1, 10].map((scale) => startRunner(workload, 'ours', scale)));
    const { small, large } = await inTurns(
      { small: () => runners[0].ask('time'), large: () => runners[1].ask('time') },
      3,
      3,
    );
    const stall = await runners[1].ask('stall');
    for (const runner of runners) runner.stop();
    rows.push([
      workload.name,
      ms(small),
      ms(large),
      judged(`${(large / small).toFixed(1)}×`, large / small <= 12),
      judged(ms(stall), stall < 100),
    ]);
  }
  printTable(
    ['workload', 'time', 'at ten times the size', 'growth (at most 12×)', 'longest stall there (under 100 ms)'],
    rows,
  );
}
