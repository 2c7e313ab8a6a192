import { isUint8Array } from 'node:util/types';
import { asBuffer } from '../io/bytes.js';
import { Feed } from '../io/feed.js';
import { ignore, type Upstream } from '../io/origin.js';
import type { Entry, ExpanderPlugin } from '../plugins/contract.js';
import type { Budget } from './budget.js';
import { asFault } from './faults.js';
import type { WalkSupervisor } from './supervisor.js';

/** An entry's content, charged to the budget as it flows. A fault in it ends the bytes and sets the feed's `error`. */
export function entryFeed(
  { content, error }: Entry,
  plugin: ExpanderPlugin,
  supervisor: WalkSupervisor,
  budget: Budget,
): Feed {
  const admit = (bytes: unknown): Buffer => {
    if (!isUint8Array(bytes)) throw new TypeError('content must be a Uint8Array, or yield them');
    budget.addBytes(bytes.length);
    return plugin.stableBytes ? asBuffer(bytes) : Buffer.from(bytes);
  };
  let iterator: AsyncIterator<Uint8Array> | undefined;
  const upstreamOf = (chunks: AsyncIterable<Uint8Array>): Upstream => ({
    async pull() {
      try {
        iterator ??= chunks[Symbol.asyncIterator]();
        const step = await iterator.next();
        return step.done ? undefined : admit(step.value);
      } catch (thrown) {
        feed.error = asFault(thrown, plugin.name, supervisor);
        return undefined;
      }
    },
    cancel: () => (async () => void (await iterator?.return?.()))().catch(ignore),
  });
  const feed: Feed = new Feed(isUint8Array(content) ? admit(content) : upstreamOf(content), supervisor);
  if (error) feed.error = asFault(error, plugin.name, supervisor);
  return feed;
}
