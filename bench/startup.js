import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inTurns, median, printTable, ratioOf, repeated } from './measure.js';
import { Maker } from './workloads.js';

const ROUNDS = 21;
/** What is timed, our code, the peer and its code, and the most that our time may be over the peer's. */
const PAIRS = [
  [
    'importing, and one mail with a PDF and a zip',
    "await new (await import('mime-expander')).MimeExpander().mail(bytes)",
    'postal-mime',
    "await (await import('postal-mime')).default.parse(bytes)",
    1.2,
  ],
  [
    'importing the package',
    "await import('mime-expander')",
    'postal-mime and file-type',
    "await Promise.all([import('postal-mime'), import('file-type')])",
    1,
  ],
  [
    'importing ./types, and one lookup',
    "(await import('mime-expander/types')).bySuffix('a.gif')",
    'mime-types',
    "(await import('mime-types')).lookup('a.gif')",
    1,
  ],
];

/** Node's own start is left out, since it is the same for all. */
function timeInFreshProcess(code, file) {
  const script = `const bytes = process.getBuiltinModule('node:fs').readFileSync(process.argv[1]);
    const start = performance.now(); ${code}; console.log(performance.now() - start)`;
  const options = { cwd: new URL('..', import.meta.url) };
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', script, file], options));
}

export async function measureStartup(directory, { runs }) {
  const maker = new Maker('first mail');
  const file = join(directory, 'first.eml');
  const archive = maker.attachment('reports.zip', maker.zip(maker.textFiles(3, 4000)), 'application/zip');
  writeFileSync(file, maker.mail([maker.pdf('invoice.pdf', 50_000), archive]));
  const rows = [];
  for (const [name, ourCode, peer, peerCode, most] of PAIRS) {
    const contenders = {
      ours: () => timeInFreshProcess(ourCode, file),
      theirs: () => timeInFreshProcess(peerCode, file),
    };
    const { ours, theirs } = await repeated(runs, () => inTurns(contenders, ROUNDS, 1));
    rows.push([
      name,
      `${median(ours).toFixed(1)} ms`,
      peer,
      `${median(theirs).toFixed(1)} ms`,
      ratioOf(ours, theirs, most),
    ]);
  }
  printTable(['in a fresh process', 'time', 'peer', 'its time', 'our time over theirs'], rows);
}
