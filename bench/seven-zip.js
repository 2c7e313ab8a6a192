import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tar } from '../test/support/build.js';
import { judged, median, printTable } from './measure.js';

const ROUNDS = 7;
const SCRIPT = `import { MimeExpander, Source } from 'mime-expander';
  const start = performance.now();
  await new MimeExpander().walk(Source.file(process.argv[1]));
  console.log(performance.now() - start);`;

/** Starting 7-Zip is most of what a small archive costs, so the archives of one walk must share that. */
export function measureSevenZip(directory) {
  const content = readFileSync(new URL('../fixtures/files/solid.7z', import.meta.url));
  const [one, hundred] = [1, 100].map((length) => {
    const file = join(directory, `${length}.tar`);
    writeFileSync(file, tar(Array.from({ length }, (_, index) => ({ name: `${index}.7z`, content }))));
    const cwd = new URL('..', import.meta.url);
    const walk = () => Number(execFileSync(process.execPath, ['--input-type=module', '-e', SCRIPT, file], { cwd }));
    return median(Array.from({ length: ROUNDS }, walk));
  });
  const ratio = judged((hundred / one).toFixed(1), hundred <= one * 10);
  printTable(
    ['in a fresh process', 'one', 'a hundred', 'times as long (at most 10)'],
    [['small 7z in a tar', `${one.toFixed(0)} ms`, `${hundred.toFixed(0)} ms`, ratio]],
  );
}
