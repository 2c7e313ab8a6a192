import type { Context } from '../formats/entry.js';
import { lazy } from '../io/lazy.js';
import { DEFAULT_LIMITS } from '../io/limits.js';
import { ignore } from '../io/quiet.js';
import { Source } from '../io/source.js';
import { Work } from '../io/work.js';
import type { Clues, Entry, ExpandContext } from './contract.js';

export type { Context };

export type Expand = (source: Source, context: Context) => AsyncIterable<Entry>;

const ALONE: Omit<Context, 'work'> = {
  limits: DEFAULT_LIMITS,
  passwords: async () => [],
  keys: async () => [],
  nesting: 1,
  count: () => {},
  sourceOf: (chunks) => Source.from(chunks),
};

/** For reading outside a walk, under the default limits. */
export function standalone(work: Work): Context {
  const { limits, passwords, keys, nesting, count, sourceOf } = ALONE;
  return { limits, passwords, keys, nesting, count, sourceOf, work };
}

export function completed(context: ExpandContext | undefined): Context {
  return context?.count && context.keys && context.sourceOf && context.nesting && context.work
    ? (context as Context)
    : { ...ALONE, ...context, work: context?.work ?? new Work(context?.limits ?? DEFAULT_LIMITS) };
}

/** An `expand` whose code is loaded when its format first turns up. */
export function onFirstUse(
  load: () => Promise<Expand>,
): (source: Source, context?: ExpandContext) => AsyncIterable<Entry> {
  const loaded = lazy(load);
  async function* afterLoading(expand: Promise<Expand>, source: Source, context: Context): AsyncGenerator<Entry> {
    yield* (await expand)(source, context);
  }
  return (source, context) => {
    const expand = loaded();
    if (!(expand instanceof Promise)) return expand(source, completed(context));
    // The entries may never be asked for.
    expand.catch(ignore);
    return afterLoading(expand, source, completed(context));
  };
}

/** Whether a label names one of the plugin's types. Programs that make their own clues may know only the older name. */
export function isLabelled(clues: Clues): boolean {
  return clues.isLabelled || clues.isExpected;
}
