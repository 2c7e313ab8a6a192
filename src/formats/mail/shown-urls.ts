import { lazy } from '../../io/lazy.js';
import { KIB, MIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import type { HtmlReader } from './html.js';
import type { Reference, Resolver } from './references.js';
import type { Entity } from './structure.js';

/** HTML is always read in pieces of this length, so that the result does not depend on how it arrived. */
export const HTML_PIECE = 16 * KIB;
const MOST_WAITING = MIB;
const MOST_KEY_CHARACTERS = MIB;
/** What a document or a key weighs beyond its characters. */
const OVERHEAD = 64;

const loadResolver = lazy(() => import('./references.js'));

/** The URLs that a mail's HTML has shown so far. Most mails never ask, so the HTML waits unread for as long as it may. */
export class ShownUrls {
  readonly #work: Work;
  /** In lower case, each with whether it is shown as a picture. */
  readonly #keys = new Map<string, boolean>();
  #keyCharacters = 0;
  /** Each document's entity, followed by its pieces. */
  readonly #queue: (Entity | string)[] = [];
  #lastPiece = '';
  #waiting = 0;
  #resolver: Resolver | undefined;
  #reader: HtmlReader | undefined;
  #document: Entity | undefined;

  constructor(work: Work) {
    this.#work = work;
  }

  get isFull(): boolean {
    return this.#waiting > MOST_WAITING;
  }

  begin(entity: Entity, isCss: boolean): void {
    this.#queue.push(this.#lastPiece, entity);
    this.#lastPiece = isCss ? '<style>' : '';
    this.#waiting += OVERHEAD;
  }

  see(chunk: Buffer): void {
    for (let at = 0; at < chunk.length && this.#keyCharacters < MOST_KEY_CHARACTERS; ) {
      const end = Math.min(chunk.length, at + HTML_PIECE - this.#lastPiece.length);
      this.#lastPiece += chunk.toString('latin1', at, end);
      this.#waiting += end - at;
      at = end;
      if (this.#lastPiece.length < HTML_PIECE) return;
      this.#queue.push(this.#lastPiece);
      this.#lastPiece = '';
    }
  }

  async catchUp(): Promise<Resolver> {
    this.#resolver ??= new (await loadResolver()).Resolver(this.#work);
    this.#waiting = 0;
    for (const next of this.#queue.splice(0)) {
      if (overdue()) await breathe();
      if (typeof next === 'string') this.#reader?.write(next);
      else {
        this.#reader?.end();
        this.#document = next;
        this.#reader = this.#resolver.reader(next, (reference) => this.#note(reference));
      }
    }
    return this.#resolver;
  }

  /** Ask only between documents. */
  async shows(contentId: string | undefined, entity: Entity, onlyAsPicture: boolean): Promise<boolean> {
    this.#queue.push(this.#lastPiece);
    this.#lastPiece = '';
    const resolver = await this.catchUp();
    this.#reader?.end();
    this.#reader = undefined;
    return resolver.keysOfPart(contentId, entity, this.#document).some((key) => {
      const isPicture = this.#keys.get(key.toLowerCase());
      return onlyAsPicture ? isPicture : isPicture !== undefined;
    });
  }

  #note({ keys, use }: Reference): void {
    if (use === 'link' || this.#keyCharacters >= MOST_KEY_CHARACTERS) return;
    for (const key of keys.map((each) => each.toLowerCase())) {
      const known = this.#keys.get(key);
      if (known === undefined) this.#keyCharacters += key.length + OVERHEAD;
      // A copy, since a slice of a long string would keep all of it.
      if (!known) this.#keys.set(Buffer.from(key).toString(), use === 'picture');
    }
  }
}
