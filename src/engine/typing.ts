import { BUILT_IN_GUESSERS } from '../guessers/index.js';
import { type Labels, SAMPLE_BYTES, Sample } from '../guessers/sample.js';
import { UNKNOWN } from '../guessers/type-knowledge.js';
import { Source } from '../io/source.js';
import { asFault } from './faults.js';
import type { Node } from './node.js';
import type { Settings } from './settings.js';
import type { WalkSupervisor } from './supervisor.js';

/** Whether a node's content is locked or in a form that we do not read, so that there is nothing to open. */
export function isWithheld({ feed }: Pick<Node, 'feed'>): boolean {
  return !feed.isBrokenOff && (feed.error?.code === 'ENCRYPTED' || feed.error?.code === 'UNSUPPORTED');
}

/** Finds the type of each node in one walk. Most need no waiting, and then cost no promise. */
export class Typing {
  readonly #settings: Settings;
  readonly #supervisor: WalkSupervisor;
  readonly #extraInfo: object;

  constructor(settings: Settings, supervisor: WalkSupervisor, extraInfo: object) {
    this.#settings = settings;
    this.#supervisor = supervisor;
    this.#extraInfo = extraInfo;
  }

  typeOf(node: Node): string | Promise<string> {
    if (node.expand) return this.#accept(node.contentType) ?? UNKNOWN;
    const { bytes } = node.feed;
    if (bytes) return this.#fromHead(node, bytes.length > SAMPLE_BYTES ? bytes.subarray(0, SAMPLE_BYTES) : bytes);
    return node.feed.peek(SAMPLE_BYTES).then((head) => this.#fromHead(node, head));
  }

  #fromHead(node: Node, head: Buffer): string | Promise<string> {
    const guessed = this.#guess(node, head, { filename: node.name, contentType: node.contentType });
    const needsLook = (type: string): boolean =>
      Boolean(this.#settings.knowledge.about(type)?.plugin?.identify) && !isWithheld(node);
    if (typeof guessed !== 'string')
      return guessed.then((type) => (needsLook(type) ? this.#identify(node, head, type) : type));
    return needsLook(guessed) ? this.#identify(node, head, guessed) : guessed;
  }

  #guess(node: Node, head: Buffer, labels: Labels): string | Promise<string> {
    const lacksContent = head.length === 0 && node.feed.error !== undefined;
    const sample = new Sample(head, labels, this.#settings.knowledge, lacksContent);
    sample.origin.isBody = node.info.role === 'body';
    sample.origin.isInput = node.isTop;
    sample.origin.isLocked = node.feed.error?.code === 'ENCRYPTED';
    return this.#ask(sample, 0);
  }

  #ask(sample: Sample, first: number): string | Promise<string> {
    const { guessers } = this.#settings;
    const { contents, filename, contentType } = sample;
    for (let index = first; index < guessers.length; index++) {
      const guesser = guessers[index];
      const answer =
        typeof guesser === 'string'
          ? BUILT_IN_GUESSERS[guesser](sample)
          : guesser(contents, { ...this.#extraInfo, filename, contentType });
      if (answer && typeof (answer as Promise<unknown>).then === 'function') {
        return this.#supervisor.race(answer).then((settled) => this.#accept(settled) ?? this.#ask(sample, index + 1));
      }
      const type = this.#accept(answer);
      if (type) return type;
    }
    return UNKNOWN;
  }

  #accept(answer: unknown): string | undefined {
    if (!answer) return undefined;
    const type = this.#settings.knowledge.about(String(answer))?.type;
    if (!type)
      throw new TypeError(`guesser must give a type such as 'text/plain', not ${JSON.stringify(String(answer))}`);
    return type === UNKNOWN ? undefined : type;
  }

  async #identify(node: Node, head: Buffer, guessed: string): Promise<string> {
    const { knowledge } = this.#settings;
    const plugin = knowledge.about(guessed)?.plugin;
    let type = guessed;
    try {
      const answer = await this.#supervisor.race(
        plugin?.identify?.(Source.over(node.feed, true), { filename: node.name }),
      );
      type = (answer && knowledge.about(answer)?.type) || guessed;
    } catch (error) {
      // The guess stands, and `expand` will meet the fault if it matters.
      asFault(error, plugin?.name ?? '', this.#supervisor);
    }
    if (type !== UNKNOWN) return type;
    const unlabelled = await this.#guess(node, head, {});
    return unlabelled === guessed ? UNKNOWN : unlabelled;
  }
}
