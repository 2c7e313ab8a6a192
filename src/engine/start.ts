import { readRange } from '../io/random-access.js';
import { type Input, Source } from '../io/source.js';
import type { Entry, ExpanderPlugin } from '../plugins/contract.js';
import { Budget } from './budget.js';
import { Node } from './node.js';
import { checkId, checkInfo, type Info } from './options.js';
import type { Policy } from './policy.js';
import { Route } from './route.js';
import type { Settings } from './settings.js';
import { WalkSupervisor } from './supervisor.js';
import { Walk } from './walk.js';

/** What a way of walking asks of its walk. */
export interface Plan {
  policy: Policy;
  /** The type of an input that has no label. */
  impliedType?: string;
  /** Set if one part alone is wanted. */
  target?: { id: string };
  /** Whether the caller may leave parts unread. */
  maySkip?: boolean;
}

/** Volumes are joined where they lie in one container, so those of `Source.volumes` are the children of the input. */
function openerOfVolumes(files: readonly File[]): ExpanderPlugin {
  return {
    name: 'volumes',
    types: [],
    replacesContainer: true,
    stableBytes: true,
    async *expand(source): AsyncGenerator<Entry> {
      const access = await source.seekable();
      let start = 0;
      for (const { name, size } of files) {
        yield { filename: name, statedSize: size, content: readRange(access, start, size) };
        start += size;
      }
    },
  };
}

export function startWalk(
  settings: Settings,
  input: Input,
  info: Info = {},
  { policy, impliedType, target, maySkip }: Plan,
): Walk {
  const source = Source.from(input);
  const feed = source.lend();
  try {
    checkInfo(info);
    if (target) checkId(target.id, 'id');
  } catch (error) {
    void feed.close();
    throw error;
  }
  const { filename = source.origin.filename, contentType = source.origin.contentType, after } = info;
  const { callerMemory, volumes } = source.origin;
  const supervisor = new WalkSupervisor(settings.limits);
  feed.supervisor = supervisor;
  const scope = {
    supervisor,
    budget: new Budget(settings.limits, feed.meter),
    settings,
    info,
    readsEnvelopes: policy.readsEnvelopes,
    readsAll: !maySkip && !target && !info.select,
    callerMemory,
  };
  const node = new Node(scope, '0', { filename, contentType, impliedType }, feed);
  if (volumes) node.volume = { state: 'listed', plugin: openerOfVolumes(volumes) };
  const id = target?.id ?? after;
  return new Walk(node, policy, id === undefined ? undefined : new Route(id, !target));
}
