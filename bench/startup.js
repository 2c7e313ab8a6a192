import { execFileSync } from 'node:child_process';
import { judged, median, printTable } from './measure.js';

const ROUNDS = 31;
const PAIRS = [
  [
    'the package',
    "await import('mime-expander')",
    'postal-mime and file-type',
    "await Promise.all([import('postal-mime'), import('file-type')])",
  ],
  [
    './types and one lookup',
    "(await import('mime-expander/types')).bySuffix('a.gif')",
    'mime-types',
    "(await import('mime-types')).lookup('a.gif')",
  ],
];

function timeInFreshProcess(code) {
  const script = `const start = performance.now(); ${code}; console.log(performance.now() - start)`;
  return Number(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: new URL('..', import.meta.url) }),
  );
}

export function measureStartup() {
  const rows = PAIRS.map(([name, ourCode, peer, peerCode]) => {
    const samples = Array.from({ length: ROUNDS }, () => [ourCode, peerCode].map(timeInFreshProcess));
    const [ours, theirs] = [0, 1].map((column) => median(samples.map((sample) => sample[column])));
    return [name, judged(`${ours.toFixed(1)} ms`, ours <= theirs), peer, `${theirs.toFixed(1)} ms`];
  });
  printTable(['importing', 'time', 'peer', 'its time'], rows);
}
