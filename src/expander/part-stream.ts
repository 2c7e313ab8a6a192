import { readableClass } from '#platform/streams';
import { Description, type StreamedPart } from '../engine/part.js';
import type { Leaf } from '../engine/steps.js';
import type { Walk } from '../engine/walk.js';
import { ignore } from '../io/quiet.js';
import { nextLeaf } from './leaves.js';

/** A leaf's bytes, pulled only as they are read. */
class LeafStream extends readableClass() {
  readonly #read: () => Promise<Buffer | null>;
  readonly #destinations = new Set<unknown>();

  constructor(read: () => Promise<Buffer | null>) {
    // With nothing buffered, an error cannot overtake the bytes that were recovered before it.
    super({ highWaterMark: 0 });
    this.#read = read;
    // A stranger's bad checksum must not crash a server that only pipes; `part.error` tells of it too.
    this.on('error', ignore);
  }

  override _read(): void {
    this.#read().then(
      (chunk) => this.push(chunk),
      (error) => this.destroy(error),
    );
  }

  override pipe<T extends NodeJS.WritableStream>(destination: T, options?: { end?: boolean }): T {
    this.#destinations.add(destination);
    return super.pipe(destination, options);
  }

  override unpipe(destination?: NodeJS.WritableStream): this {
    if (destination) this.#destinations.delete(destination);
    else this.#destinations.clear();
    super.unpipe(destination);
    this.emit('pause');
    return this;
  }

  /** Resolves once nobody is reading any longer, so that a `pipe` which was not awaited is not cut short. */
  async idle(): Promise<void> {
    while (!this.destroyed && (this.readableFlowing || this.#destinations.size > 0)) {
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          this.off('close', wake).off('pause', wake);
          resolve();
        };
        this.on('close', wake).on('pause', wake);
      });
    }
  }
}

class OpenPart extends Description implements StreamedPart {
  readonly stream: LeafStream;

  constructor(leaf: Leaf, walk: Walk) {
    walk.verify(leaf);
    super(leaf.info);
    const chunks = leaf.feed.chunks();
    this.stream = new LeafStream(async () => {
      try {
        const step = await chunks.next();
        if (!step.done || this.stream.destroyed) return step.value ?? null;
        walk.verify(leaf);
      } catch (error) {
        throw walk.fail(error);
      } finally {
        this.error = leaf.info.error;
      }
      // Bytes that are locked, or a container that is handed over whole, have all arrived.
      if (leaf.feed.error) throw this.error;
      return null;
    });
  }
}

/** Hands out each leaf of a walk as a stream. */
export async function* streamParts(walk: Walk): AsyncGenerator<StreamedPart> {
  let part: OpenPart | undefined;
  try {
    for (let leaf = await nextLeaf(walk); leaf; leaf = await nextLeaf(walk)) {
      part = new OpenPart(leaf, walk);
      yield part;
      await walk.supervisor.race(part.stream.idle());
      part.stream.destroy();
    }
  } finally {
    part?.stream.destroy();
  }
}
