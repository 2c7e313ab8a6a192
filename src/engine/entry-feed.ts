import { isUint8Array } from '#platform/bytes';
import { MemoryBacking } from '../io/backings/memory.js';
import { StreamBacking } from '../io/backings/stream.js';
import { asBuffer } from '../io/bytes.js';
import { Feed } from '../io/feed.js';
import { stop } from '../io/quiet.js';
import type { Entry, ExpanderPlugin } from '../plugins/contract.js';
import type { Surroundings } from './context.js';
import { asFault } from './faults.js';

function admit(bytes: unknown, plugin: ExpanderPlugin, { budget }: Surroundings): Buffer {
  if (!isUint8Array(bytes)) throw new TypeError('content must be a Uint8Array, or yield them');
  budget.addBytes(bytes.length);
  return plugin.stableBytes ? asBuffer(bytes) : Buffer.from(bytes);
}

function streamedFeed(chunks: AsyncIterable<Uint8Array>, plugin: ExpanderPlugin, surroundings: Surroundings): Feed {
  const { supervisor } = surroundings;
  let iterator: AsyncIterator<Uint8Array> | undefined;
  async function pull(): Promise<Buffer | undefined> {
    try {
      iterator ??= chunks[Symbol.asyncIterator]();
      const step = await iterator.next();
      return step.done ? undefined : admit(step.value, plugin, surroundings);
    } catch (thrown) {
      feed.error = asFault(thrown, plugin.name, supervisor);
      feed.isBrokenOff = true;
      return undefined;
    }
  }
  const feed = new Feed(new StreamBacking({ pull, cancel: () => stop(iterator) }), supervisor);
  return feed;
}

/** An entry's content, charged to the budget as it flows. A fault in it ends the bytes and sets the feed's `error`. */
export function entryFeed({ content, error }: Entry, plugin: ExpanderPlugin, surroundings: Surroundings): Feed {
  const feed = isUint8Array(content)
    ? new Feed(new MemoryBacking(admit(content, plugin, surroundings)), surroundings.supervisor)
    : streamedFeed(content, plugin, surroundings);
  if (error) feed.error = asFault(error, plugin.name, surroundings.supervisor);
  return feed;
}
