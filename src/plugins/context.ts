import { DEFAULT_LIMITS } from '../io/limits.js';
import { Source } from '../io/source.js';
import type { Entry, ExpandContext } from './contract.js';

/** A context with its gaps filled, as when a plugin is used alone. */
export type Context = Required<Pick<ExpandContext, 'limits' | 'passwords' | 'nesting' | 'count' | 'sourceOf'>> &
  Partial<ExpandContext>;

export type Expand = (source: Source, context: Context) => AsyncIterable<Entry>;

const ALONE: Context = {
  limits: DEFAULT_LIMITS,
  passwords: async () => [],
  nesting: 1,
  count: () => {},
  sourceOf: (chunks) => Source.from(chunks),
};

export function completed(context: ExpandContext | undefined): Context {
  return context?.count && context.sourceOf && context.nesting ? (context as Context) : { ...ALONE, ...context };
}

/** An `expand` whose code is loaded when its format first turns up. */
export function onFirstUse(
  load: () => Promise<Expand>,
): (source: Source, context?: ExpandContext) => AsyncIterable<Entry> {
  let expand: Expand | undefined;
  async function* loadThenExpand(source: Source, context: Context): AsyncGenerator<Entry> {
    expand = await load();
    yield* expand(source, context);
  }
  return (source, context) => (expand ?? loadThenExpand)(source, completed(context));
}
