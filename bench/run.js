// npm run bench -- [speed] [scale] [memory] [hostile] [pdf] [startup] [names] [--workload NAME] [--rounds N] [--pdfs FOLDER]
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { measureHostile } from './hostile.js';
import { measureMemory } from './memory.js';
import { measureNames } from './names.js';
import { measurePdf } from './pdf.js';
import { compareScales, compareSpeed } from './speed.js';
import { measureStartup } from './startup.js';
import { isInstalled, WORKLOADS } from './workloads.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    pdfs: { type: 'string' },
    workload: { type: 'string', multiple: true },
    rounds: { type: 'string', default: '9' },
  },
});
const workloads = WORKLOADS.filter(({ name }) => values.workload?.includes(name) ?? true).filter(({ name, tool }) => {
  if (!tool || isInstalled(tool)) return true;
  console.log(`Skipping ${name}: ${tool} is not installed.`);
  return false;
});
const directory = mkdtempSync(join(tmpdir(), 'mime-expander-bench-'));
const sections = {
  speed: () => compareSpeed(workloads, Number(values.rounds)),
  scale: () => compareScales(workloads),
  memory: () => measureMemory(directory),
  hostile: () => measureHostile(directory),
  pdf: () => measurePdf(directory, Number(values.rounds), values.pdfs),
  startup: measureStartup,
  names: measureNames,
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
