// Inputs whose memory is measured, each in a process of its own. `node bench/scenarios.js NAME [FILE]` walks one.
import { createReadStream, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { MimeExpander, Source } from '../dist/index.js';
import { longestStall } from './measure.js';

const expander = new MimeExpander();

async function drain(input, onChunk, walker = expander) {
  let bytes = 0;
  for await (const part of walker.streams(input)) {
    for await (const chunk of part.stream) {
      bytes += chunk.length;
      if (await onChunk?.(bytes)) return bytes;
    }
  }
  return bytes;
}

const SCENARIOS = {
  streams: async (file) => ({ bytes: await drain(createReadStream(file)) }),
  streamsOfFile: async (file) => ({ bytes: await drain(Source.file(file)) }),
  emlOfFile: async (file) => ({ bytes: await drain(Source.file(file), undefined, new MimeExpander({ eml: true })) }),

  async mails(file) {
    let bytes = 0;
    for await (const { text } of expander.mails(createReadStream(file))) bytes += text.length;
    return { bytes };
  },

  async buffer(file) {
    const input = readFileSync(file);
    return { stall: await longestStall(() => drain(input)) };
  },

  /** How far the input has been read once a reader has rested after its first megabyte. */
  async slowReader(file) {
    const input = createReadStream(file);
    await drain(input, async (bytes) => bytes > 1e6 && (await setTimeout(1000, true)));
    return { bytes: input.bytesRead };
  },

  documentBomb: (file) => SCENARIOS.bomb(file, new MimeExpander({ documents: true })),

  async bomb(file, walker = expander) {
    async function* endlessHeader() {
      for (const line = Buffer.from('Received: by example.org\r\n'.repeat(1000)); ; ) yield line;
    }
    const start = performance.now();
    const outcome = await walker.walk(file ? readFileSync(file) : Readable.from(endlessHeader())).then(
      (count) => `${count} leaves`,
      (error) => /limits\.(\w+)/.exec(error.message)?.[1] ?? error.message,
    );
    return { outcome, time: performance.now() - start };
  },
};

const [name, file] = process.argv.slice(2);
const result = await SCENARIOS[name](file);
// The figure that Node reports starts at the parent's, on Linux.
const peak =
  process.platform === 'linux'
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1])
    : process.resourceUsage().maxRSS;
console.log(JSON.stringify({ ...result, mebibytes: Math.round(peak / 1024) }));
