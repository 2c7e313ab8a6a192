import { asBuffer } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import { enforce, KIB, MIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Context } from '../entry.js';
import { type Claim, enterPool, leavePool } from './pool.js';
import type { Runner } from './runner.js';
import { type Output, StoredOutput } from './stored-output.js';
import type { Items, Outcome } from './worker.js';

/** What 7-Zip needs beside a dictionary and a list of members. */
const BASE_MEMORY = 32 * MIB;
/** An idle worker collects no garbage, so one that has grown past this is not kept. */
const LARGEST_KEPT_MEMORY = 96 * MIB;
/** The work of a command, beside its instructions: its own, and that of making what it uses up. */
export const WORK = { command: 1250, instance: 10_000, worker: 50_000 };

interface Invocation {
  args: string[];
  /** The files that 7-Zip is to see. It is run on the first. */
  inputs: { path: string; access: RandomAccess }[];
  /** Set if it tries a password. Its work is then a guess until it gives content. */
  guesser?: { guess(units: number): void };
}

async function* converse({ args, inputs, guesser }: Invocation, claim: Claim, context: Context): AsyncGenerator<Items> {
  const { limits, signal, work } = context;
  const maxMemory = BASE_MEMORY + limits.maxPartBytes;
  let hasContent = false;
  const charge = (units: number): void =>
    guesser && !hasContent ? guesser.guess(units) : work.spend(units, 'running 7-Zip');
  const load = async ({ input }: Runner, file: number, position: number): Promise<number> => {
    const bytes = await inputs[file].access.read(position, input.length);
    input.set(bytes);
    return bytes.length;
  };
  let runner: Runner | undefined;
  let exit: { items: Items; outcome: Outcome; memory: number } | undefined;
  charge(WORK.command);
  try {
    runner = await enterPool(claim, signal);
    const files = inputs.map(({ path, access }) => ({ path, size: access.size }));
    await runner.begin({ args, files, maxMemory, preloaded: await load(runner, 0, 0) }, work);
    while (!exit) {
      const request = await runner.next(signal);
      charge(request.work);
      if (request.kind === 'exit') exit = request;
      else runner.reply(request.kind === 'read' ? await load(runner, request.file, request.position) : 0);
      if (request.kind !== 'output') continue;
      hasContent ||= request.items.some((item) => typeof item !== 'string');
      yield request.items;
    }
  } finally {
    await leavePool(claim, runner, exit !== undefined && exit.memory <= LARGEST_KEPT_MEMORY);
  }
  if (exit.memory > LARGEST_KEPT_MEMORY) charge(WORK.worker);
  else if (exit.memory > 0 || exit.outcome !== 'done') charge(WORK.instance);
  // The worker is free by now, so a small archive lends it to those inside it.
  yield exit.items;
  if (exit.outcome === 'memory') enforce(limits, 'maxPartBytes', maxMemory, "a decompressor's dictionary");
  if (exit.outcome !== 'done') throw damaged('7-Zip could not read the archive to its end');
}

/** @param isListing whether lines may come many in one string, which is far quicker */
async function* inLines(
  batches: AsyncIterable<Items>,
  isListing: boolean,
  { limits, count }: Context,
): AsyncGenerator<Output> {
  let line = '';
  for await (const items of batches) {
    if (overdue()) await breathe();
    for (const item of items) {
      if (typeof item === 'string') {
        const lines = (line + item).split('\n');
        for (const each of lines) enforce(limits, 'maxHeaderBytes', each.length - KIB, "a member's metadata");
        line = lines.pop() ?? '';
        yield* isListing && lines.length > 0 ? [lines.join('\n')] : lines;
      } else {
        count({ bytes: item.length });
        yield asBuffer(item);
      }
    }
  }
}

/** Runs a 7-Zip command. Content is charged to the limits as it is decoded, wanted or not. */
export async function* run(invocation: Invocation, context: Context): AsyncGenerator<Output> {
  const isListing = !invocation.args.includes('-so');
  let stored: StoredOutput | undefined;
  const claim: Claim = {
    size: invocation.inputs.reduce((sum, { access }) => sum + access.size, 0),
    hurry() {
      // Only content is read at the caller's pace. A call of `next` that is under way is answered first.
      if (!isListing) stored ??= new StoredOutput(outputs, context);
    },
  };
  const outputs = inLines(converse(invocation, claim, context), isListing, context);
  try {
    while (!stored) {
      const { done, value } = await outputs.next();
      if (done) return;
      yield value;
    }
    yield* stored.replay();
  } finally {
    await stored?.close();
    await outputs.return(undefined);
  }
}

/** Content from `run` on its way to the engine, which will charge it, so that the first charge is taken back. */
export async function* chargedOnce(chunks: AsyncIterable<Buffer>, { count }: Context): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    count({ bytes: -chunk.length });
    yield chunk;
  }
}
