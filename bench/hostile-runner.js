// `node --expose-gc bench/hostile-runner.js URL NAME` builds one hostile input, reads it, and prints what that took.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { ExpandError, MimeExpander } from '../dist/index.js';

const [url, name] = process.argv.slice(2);
const { input, options, info, method = 'walk' } = await (await import(url)).hostile[name]();

// On Linux the peak can be reset, so that it leaves out what the builder needed.
const hasProc = existsSync('/proc/self/clear_refs');
globalThis.gc();
if (hasProc) writeFileSync('/proc/self/clear_refs', '5');

const expander = new MimeExpander(options);
const METHODS = {
  walk: () => expander.walk(input, () => {}, info),
  async mail() {
    const mail = await expander.mail(input, info);
    return [await mail.plainText(), mail.htmlWithImages(), mail.bounces];
  },
};
const cpuBefore = process.cpuUsage();
const start = performance.now();
const outcome = await METHODS[method]().then(
  () => 'read',
  (error) => {
    if (!(error instanceof ExpandError)) throw error;
    return /limits\.(\w+)/.exec(error.message)?.[1] ?? error.code;
  },
);
const time = performance.now() - start;
const { user, system } = process.cpuUsage(cpuBefore);
const peak = hasProc
  ? /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]
  : process.resourceUsage().maxRSS;
console.log(JSON.stringify({ outcome, time, cpu: (user + system) / 1000, mebibytes: Math.round(peak / 1024) }));
