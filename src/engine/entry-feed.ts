import { isUint8Array } from '#platform/bytes';
import { MemoryBacking } from '../io/backings/memory.js';
import { StreamBacking } from '../io/backings/stream.js';
import { asBuffer } from '../io/bytes.js';
import { Feed } from '../io/feed.js';
import { stop } from '../io/quiet.js';
import type { Entry, ExpanderPlugin } from '../plugins/contract.js';
import type { Scope } from './scope.js';

function admit(bytes: unknown, plugin: ExpanderPlugin, { budget }: Scope): Buffer {
  if (!isUint8Array(bytes)) throw new TypeError('content must be a Uint8Array, or yield them');
  budget.addBytes(bytes.length);
  return plugin.stableBytes ? asBuffer(bytes) : Buffer.from(bytes);
}

/** An entry's content, charged to the budget as it flows. A fault in it ends the bytes and sets the feed's `error`. */
export function entryFeed(content: Entry['content'], plugin: ExpanderPlugin, scope: Scope): Feed {
  if (isUint8Array(content)) return new Feed(new MemoryBacking(admit(content, plugin, scope)), scope.supervisor);
  return streamedFeed(content, plugin, scope);
}

function streamedFeed(chunks: AsyncIterable<Uint8Array>, plugin: ExpanderPlugin, scope: Scope): Feed {
  let iterator: AsyncIterator<Uint8Array> | undefined;
  async function pull(): Promise<Buffer | undefined> {
    try {
      iterator ??= chunks[Symbol.asyncIterator]();
      const step = await iterator.next();
      return step.done ? undefined : admit(step.value, plugin, scope);
    } catch (thrown) {
      feed.error = scope.supervisor.faultOf(thrown, plugin.name);
      return undefined;
    }
  }
  const feed = new Feed(new StreamBacking({ pull, cancel: () => stop(iterator) }), scope.supervisor);
  return feed;
}
