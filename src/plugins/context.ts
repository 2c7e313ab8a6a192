import { lazy } from '../io/lazy.js';
import { DEFAULT_LIMITS } from '../io/limits.js';
import { ignore } from '../io/quiet.js';
import { Source } from '../io/source.js';
import type { Clues, Entry, ExpandContext } from './contract.js';

/** A context with its gaps filled, as when a plugin is used alone. */
export type Context = Required<
  Pick<ExpandContext, 'limits' | 'passwords' | 'keys' | 'nesting' | 'count' | 'sourceOf'>
> &
  Partial<ExpandContext>;

export type Expand = (source: Source, context: Context) => AsyncIterable<Entry>;

const ALONE: Context = {
  limits: DEFAULT_LIMITS,
  passwords: async () => [],
  keys: async () => [],
  nesting: 1,
  count: () => {},
  sourceOf: (chunks) => Source.from(chunks),
};

export function completed(context: ExpandContext | undefined): Context {
  return context?.count && context.keys && context.sourceOf && context.nesting
    ? (context as Context)
    : { ...ALONE, ...context };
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
