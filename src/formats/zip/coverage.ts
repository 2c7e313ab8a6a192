export type Range = [start: number, end: number];

export const DESCRIPTOR_LENGTHS = [12, 16, 20, 24];

/** Which bytes of a zip its listed members take. */
export class Coverage {
  /** Whether members may be followed by descriptors, which are then no gaps. */
  #hasDescriptors = false;
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  #isInOrder = true;

  add(start: number, end: number, isStreamed: boolean): void {
    this.#hasDescriptors ||= isStreamed;
    this.#isInOrder &&= start >= (this.#ends.at(-1) ?? 0);
    this.#starts.push(start);
    this.#ends.push(end);
  }

  /** What no member takes. The last gap starts with the directory. */
  gaps(directoryStart: number, size: number): { gaps: Range[]; hasOverlap: boolean } {
    const [starts, ends] = [this.#starts, this.#ends].map((all) =>
      this.#isInOrder ? all : Float64Array.from(all).sort(),
    );
    const gaps: Range[] = [];
    let hasOverlap = false;
    let end = 0;
    for (let index = 0; index < starts.length; end = ends[index++]) {
      const length = starts[index] - end;
      const isDescriptor = this.#hasDescriptors && index > 0 && DESCRIPTOR_LENGTHS.includes(length);
      if (length > 0 && !isDescriptor) gaps.push([end, starts[index]]);
      // Two names for the same bytes hide nothing.
      else if (length < 0 && (starts[index] !== starts[index - 1] || ends[index] !== end)) hasOverlap = true;
    }
    if (end < directoryStart) gaps.push([end, directoryStart]);
    gaps.push([Math.max(end, directoryStart), size]);
    return { gaps, hasOverlap };
  }
}
