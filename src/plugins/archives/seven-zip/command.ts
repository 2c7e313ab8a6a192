import { ByteReader } from '../../../io/byte-reader.js';
import { asBuffer } from '../../../io/bytes.js';
import { damaged, type ExpandError, isFault } from '../../../io/expand-error.js';
import { enforce, KIB, MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import { loadPeer, Runners } from './runners.js';
import type { Items, Outcome } from './worker.js';

/** What 7-Zip needs beside a dictionary and a list of members. */
const BASE_MEMORY = 32 * MIB;
/** An idle worker collects no garbage, so one that has grown past this is not kept. */
const LARGEST_KEPT_MEMORY = 96 * MIB;
/** How many workers may stand still, each in the middle of an archive, while the archives inside are read. */
const MOST_PAUSED = 2;

/** A file as 7-Zip is to see it. */
export interface Input {
  path: string;
  access: RandomAccess;
}

/** A line of 7-Zip's messages, with one byte in each character, or some content. */
export type Output = string | Buffer;

async function* converse(args: string[], inputs: Input[], runners: Runners, context: Context): AsyncGenerator<Items> {
  const { limits, signal } = context;
  const maxMemory = BASE_MEMORY + limits.maxPartBytes;
  const start = await loadPeer();
  signal?.throwIfAborted();
  const runner = runners.take(start);
  const load = async (file: number, position: number): Promise<number> => {
    const bytes = await inputs[file].access.read(position, runner.input.length);
    runner.input.set(bytes);
    return bytes.length;
  };
  let exit: { items: Items; outcome: Outcome; memory: number } | undefined;
  try {
    const files = inputs.map(({ path, access }) => ({ path, size: access.size }));
    runner.begin({ args, files, maxMemory, preloaded: await load(0, 0) });
    while (!exit) {
      const request = await runner.next(signal);
      if (request.kind === 'exit') exit = request;
      else if (request.kind === 'read') runner.reply(await load(request.file, request.position));
      else {
        runner.reply(0);
        yield request.items;
      }
    }
  } finally {
    await runners.giveBack(runner, exit !== undefined && exit.memory <= LARGEST_KEPT_MEMORY);
  }
  // The worker is free by now, so a small archive lends it to those inside it.
  yield exit.items;
  if (exit.outcome === 'memory') enforce(limits, 'maxPartBytes', maxMemory, "a decompressor's dictionary");
  if (exit.outcome !== 'done') throw damaged('7-Zip could not read the archive to its end');
}

async function* inLines(batches: AsyncIterable<Items>, { limits, count }: Context): AsyncGenerator<Output> {
  let line = '';
  for await (const items of batches) {
    if (overdue()) await breathe();
    for (const item of items) {
      if (typeof item === 'string') {
        const lines = (line + item).split('\n');
        for (const each of lines) enforce(limits, 'maxHeaderBytes', each.length - KIB, "a member's metadata");
        line = lines.pop() ?? '';
        yield* lines;
      } else {
        count({ bytes: item.length });
        yield asBuffer(item);
      }
    }
  }
}

/** Runs a command to its end before giving any of its output, which waits as a stream that must seek does. */
async function* storedFirst(outputs: AsyncIterable<Output>, context: Context): AsyncGenerator<Output> {
  /** Lines, and the lengths of the content between them. */
  const script: (string | number)[] = [];
  let fault: ExpandError | undefined;
  async function* content(): AsyncGenerator<Buffer> {
    try {
      for await (const output of outputs) {
        script.push(typeof output === 'string' ? output : output.length);
        if (typeof output !== 'string') yield output;
      }
    } catch (error) {
      if (!isFault(error)) throw error;
      fault = error;
    }
  }
  const held = await context.sourceOf(content()).seekable();
  try {
    const reader = new ByteReader(readRange(held, 0, held.size));
    for (const step of script) yield typeof step === 'string' ? step : await reader.read(step);
    if (fault) throw fault;
  } finally {
    await held.close();
  }
}

/** Runs a 7-Zip command on the first input. Content is charged to the limits as it is decoded, wanted or not. */
export async function* run(args: string[], inputs: Input[], context: Context): AsyncGenerator<Output> {
  const shared = context.forWalk?.(Runners);
  const runners = shared ?? new Runners();
  try {
    const outputs = inLines(converse(args, inputs, runners, context), context);
    yield* runners.busy >= MOST_PAUSED && args.includes('-so') ? storedFirst(outputs, context) : outputs;
  } finally {
    if (!shared) await runners.close();
  }
}

/** Content from `run` on its way to the engine, which will charge it, so that the first charge is taken back. */
export async function* chargedOnce(chunks: AsyncIterable<Buffer>, { count }: Context): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    count({ bytes: -chunk.length });
    yield chunk;
  }
}
