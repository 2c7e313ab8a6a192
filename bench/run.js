// npm run bench -- [SECTION...] [--workload NAME] [--runs N] [--rounds N] [--pdfs FOLDER] [--mails FOLDER]
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { measureAccess } from './access.js';
import { compareCommand } from './command.js';
import { measureHostile, measureWorstInputs } from './hostile.js';
import { measureMemory } from './memory.js';
import { measureNames } from './names.js';
import { measurePdf } from './pdf.js';
import { compareRealMail } from './real-mail.js';
import { measureSevenZip } from './seven-zip.js';
import { compareScales, compareSmallMails, compareSpeed } from './speed.js';
import { measureStartup } from './startup.js';
import { measureStore } from './store.js';
import { isInstalled, WORKLOADS } from './workloads.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    mails: { type: 'string' },
    pdfs: { type: 'string' },
    workload: { type: 'string', multiple: true },
    runs: { type: 'string', default: '3' },
    rounds: { type: 'string', default: '7' },
  },
});
const workloads = WORKLOADS.filter(({ name }) => values.workload?.includes(name) ?? true).filter(({ name, tool }) => {
  if (!tool || isInstalled(tool)) return true;
  console.log(`Skipping ${name}: ${tool} is not installed.`);
  return false;
});
const repeats = { runs: Number(values.runs), rounds: Number(values.rounds) };
const directory = mkdtempSync(join(tmpdir(), 'mime-expander-bench-'));
const sections = {
  real: () => compareRealMail(directory, repeats, values.mails),
  speed: () => compareSpeed(workloads, repeats),
  mail: () => compareSmallMails(repeats),
  command: () => compareCommand(directory, repeats),
  scale: () => compareScales(workloads),
  memory: () => measureMemory(directory),
  access: () => measureAccess(directory, repeats),
  store: () => measureStore(directory),
  async hostile() {
    await measureHostile(directory);
    await measureWorstInputs();
  },
  pdf: () => measurePdf(directory, Number(values.rounds), values.pdfs),
  names: measureNames,
  '7z': () => measureSevenZip(directory),
  startup: () => measureStartup(directory, repeats),
};

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n`);
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(sections)) {
    if (!sections[name])
      throw new Error(`No section is called ${name}; there are ${Object.keys(sections).join(', ')}.`);
    await sections[name]();
  }
} finally {
  rmSync(directory, { recursive: true });
}
