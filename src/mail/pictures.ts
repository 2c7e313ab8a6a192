import { LONGEST_STRING, StringBuilder } from '../codecs/text/string-builder.js';
import type { Part } from '../engine/part.js';
import { escapeHtml } from '../formats/mail/html.js';
import { type Reference, Resolver, type UrlHolder } from '../formats/mail/references.js';
import type { Multipart } from '../formats/mail/structure.js';
import { ExpandError } from '../io/expand-error.js';
import { enforce, type Limits } from '../io/limits.js';
import type { Markup } from './bodies.js';
import { pause, readInPieces, type Task } from './task.js';
import type { OwnPart } from './wrappers.js';

/** For keeping a reference and for filling it in later, which cannot pause. */
const UNITS_PER_REFERENCE = 30;
const CHARACTERS_PER_UNIT = 2;

/** A place in the mail's `html` that names pictures. */
interface Slot {
  holder: UrlHolder;
  offset: number;
  urls: { start: number; end: number; picture: Part }[];
}

function escapeUrl(url: string, syntax: UrlHolder['syntax']): string {
  if (syntax === 'css')
    return url.replace(/[\\"'()<>\s]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `);
  return syntax === 'srcset' ? url.replace(/\s|^,|,$/g, encodeURIComponent) : url;
}

function dataUrlOf({ type, body, size }: Part): string {
  if ((size / 3 + type.length + 8) * 4 > LONGEST_STRING)
    throw new ExpandError('LIMIT', 'a picture is too large for a data: URL; give htmlWithImages a URL for it');
  return `data:${type};base64,${body.toString('base64')}`;
}

/** Where a mail's HTML shows its pictures. It holds only parts, so that a mail which is kept does not keep the walk. */
export class Pictures {
  readonly shown = new Set<Part>();
  readonly #slots: Slot[] = [];

  static async find(markup: Markup[], candidates: OwnPart[], task: Task): Promise<Pictures> {
    const pictures = new Pictures();
    const resolver = new Resolver(task.work);
    // Each multipart's own pictures, and under `undefined` those of the whole mail. Letter case only breaks a tie.
    const indexes = new Map<Multipart | undefined, Map<string, Part>>();
    for (const { part, entity } of [...candidates].reverse()) {
      const keys = resolver.keysOfPart(part.contentId, entity, markup[0].body.entity);
      for (const around of [entity?.parent, undefined]) {
        const index = indexes.get(around) ?? new Map<string, Part>();
        for (const key of keys) index.set(key, part).set(` ${key.toLowerCase()}`, part);
        indexes.set(around, index);
      }
      await pause(task);
    }
    for (const { body, text, offset } of markup) {
      let around = body.entity?.parent;
      while (around && !indexes.has(around)) around = around.parent;
      const lookUp = (key: string): Part | undefined =>
        indexes.get(around)?.get(key) ?? indexes.get(undefined)?.get(key);
      const reader = resolver.reader(body.entity, (reference) => {
        const { keys } = reference;
        const picture = [...keys, ...keys.map((key) => ` ${key.toLowerCase()}`)].map(lookUp).find(Boolean);
        if (picture) pictures.#add(reference, picture, offset, task);
      });
      await readInPieces(text, reader, task);
    }
    return pictures;
  }

  /** References that name no picture stay as they are. */
  fillIn(html: string, limits: Limits, urlOf?: (picture: Part) => string | undefined): string {
    const known = new Map<Part, string>();
    const result = new StringBuilder();
    let copied = 0;
    for (const { holder, offset, urls } of this.#slots) {
      const { value, syntax } = holder;
      const quote = holder.quote === '' ? '"' : holder.quote;
      const escaped = (text: string): string => (quote ? escapeHtml(text, quote) : text);
      result.add(html.slice(copied, offset + holder.start) + (quote ? `=${quote}` : ''));
      let at = 0;
      for (const { start, end, picture } of urls) {
        const url = known.get(picture) ?? urlOf?.(picture) ?? dataUrlOf(picture);
        known.set(picture, url);
        // One picture may be shown any number of times.
        enforce(limits, 'maxPartBytes', result.length + url.length, 'the HTML with its pictures');
        result.add(escaped(value.slice(at, start)));
        result.add(escaped(escapeUrl(url, syntax)));
        at = end;
      }
      result.add(escaped(value.slice(at)) + (quote ?? ''));
      copied = offset + holder.end;
    }
    result.add(html.slice(copied));
    return result.toString();
  }

  #add({ holder, start, end, use }: Reference, picture: Part, offset: number, { work }: Task): void {
    const isNew = this.#slots.at(-1)?.holder !== holder;
    work.spend(UNITS_PER_REFERENCE + (isNew ? holder.value.length / CHARACTERS_PER_UNIT : 0), 'placing pictures');
    if (isNew) this.#slots.push({ holder, offset, urls: [] });
    this.#slots.at(-1)?.urls.push({ start, end, picture });
    if (use !== 'link') this.shown.add(picture);
  }
}
