import { enforce, type Limits, MIB } from '../io/limits.js';
import type { Meter } from '../io/meter.js';
import { Work } from '../io/work.js';

/** Below this much output any ratio is harmless, and small files of zeros are common. */
const RATIO_FLOOR_BYTES = 256 * MIB;
/** An entry is work even if it is empty. It weighs what a tar's header does, which only compressed input can outdo. */
const ENTRY_BYTES = 512;
const RATIO_FLOOR_ENTRIES = 200_000;

/** What one walk has used, all levels summed. */
export class Budget {
  readonly work: Work;
  readonly #limits: Limits;
  readonly #input: Meter;
  #entries = 0;
  #bytes = 0;

  constructor(limits: Limits, input: Meter) {
    this.#limits = limits;
    this.#input = input;
    this.work = new Work(limits, input);
  }

  addEntries(count: number): void {
    this.#entries += count;
    enforce(this.#limits, 'maxParts', this.#entries, 'the number of entries');
    if (this.#entries <= RATIO_FLOOR_ENTRIES) return;
    const ratio = (this.#entries * ENTRY_BYTES) / this.#input.consumed;
    enforce(this.#limits, 'maxRatio', ratio, 'the ratio of entries to input');
  }

  addBytes(count: number): void {
    this.#bytes += count;
    enforce(this.#limits, 'maxTotalBytes', this.#bytes, 'the expanded size');
    if (this.#bytes > RATIO_FLOOR_BYTES)
      enforce(this.#limits, 'maxRatio', this.#bytes / this.#input.consumed, 'the ratio of output to input');
  }
}
