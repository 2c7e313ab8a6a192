// The one resolver of references (RFC 2392 and RFC 2557). A URL means a part if the two have a key in common.
import { KIB, MIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { type Attribute, type HtmlHandler, HtmlReader } from './html.js';
import type { Entity } from './structure.js';

const LONGEST_URL = 2 * KIB;
/** Each relative URL costs as much as its base. */
const LONGEST_BASE = 512;
const LONGEST_STYLE = MIB;
const WORK = 'resolving URLs';
const NO_BASE = 'thismessage:/';
const CID = /^\s*cid:/i;
/** Most URLs are absolute, and have no dots or backslashes to resolve. */
const RESOLVED = /^https?:\/\/[\w.-]+(?:\/(?!\.)[^/\\]*)+$/;
const ENCODED_BYTES = /(?:%[0-9a-f]{2}|[\x80-\xff])+/gi;
const CSS_URL = /\/\*.*?(?:\*\/|$)|url\(\s*(?:"([^"\n]*)|'([^'\n]*)|((?:\\.|[^\s"'()\\]){0,2048}))/dgis;
const CSS_ESCAPE = /\\(?:([0-9a-f]{1,4})\s?|(.))/gi;
const SRCSET_URL = /([^\s,](?:\S*[^\s,])?)(?:,+|[^,]*)/dg;
/** The attributes whose URL is shown, on any tag or on one. */
const SHOWING = new Set(['src', 'background', 'poster', 'object data', 'link href', 'image href', 'image xlink:href']);
const EMBEDDING_TAGS = new Set(['link', 'iframe', 'frame', 'object', 'embed']);

/** An attribute, or the text of a `style` element, which has no `quote`. */
export interface UrlHolder extends Pick<Attribute, 'value' | 'start' | 'end'> {
  quote: string | undefined;
  syntax: 'url' | 'srcset' | 'css';
}

export interface Reference {
  /** Best first. */
  keys: string[];
  /** A frame or a style sheet is `embedded`. A `link` shows nothing. */
  use: 'picture' | 'embedded' | 'link';
  holder: UrlHolder;
  /** Where it stands in its holder's value. */
  start: number;
  end: number;
}

function decodeBytes(run: string): string {
  const escaped = run.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  const bytes = Buffer.from(escaped.replaceAll('%', ''), 'hex');
  const text = bytes.toString();
  return text.includes('\ufffd') ? bytes.toString('latin1') : text;
}

/** Works out the keys of the parts and the URLs of one mail. */
export class Resolver {
  readonly #work: Work;
  readonly #bases = new WeakMap<Entity, string>();

  constructor(work: Work) {
    this.#work = work;
  }

  /** What an entity's relative URLs start from (RFC 2557, section 5). */
  baseOf(entity: Entity | undefined): string {
    if (!entity) return NO_BASE;
    let base = this.#bases.get(entity);
    if (base) return base;
    const outer = this.baseOf(entity.parent);
    const own = entity.base ?? entity.location;
    base = own && !CID.test(own) ? this.resolveBase(own, outer) : outer;
    this.#bases.set(entity, base);
    return base;
  }

  resolveBase(url: string, outer: string): string {
    const base = this.#resolve(url.replace(/^"|"$/g, ''), outer);
    return base && base.length <= LONGEST_BASE ? base : outer;
  }

  /** @param html the document beside it, from whose base some senders start a part's location too */
  keysOfPart(contentId: string | undefined, entity: Entity | undefined, html: Entity | undefined): string[] {
    const keys = contentId ? this.keysOfUrl(`cid:${contentId}`, NO_BASE) : [];
    if (!entity?.location) return keys;
    const outer = this.baseOf(entity.parent);
    const bases = new Set([entity.base ? this.baseOf(entity) : outer, this.baseOf(html)]);
    for (const base of bases) keys.push(...this.keysOfUrl(entity.location, base));
    return keys;
  }

  keysOfUrl(url: string, base: string): string[] {
    this.#work.spend(4 + Math.min(url.length, LONGEST_URL) / 128, WORK);
    if (!url || url.length > LONGEST_URL) return [];
    if (CID.test(url)) return [`cid:${this.#normalize(url.replace(CID, ''))}`];
    const absolute = this.#resolve(url, base) ?? url;
    return absolute === url ? [this.#normalize(url)] : [this.#normalize(absolute), this.#normalize(url)];
  }

  /** @param found is told of each URL in the document that may mean a part */
  reader(entity: Entity | undefined, found: (reference: Reference) => void): HtmlReader {
    return new HtmlReader(referenceFinder(this, this.baseOf(entity), found), this.#work);
  }

  /** One spelling for the ways in which senders write a URL: escaped or not, folded, or with an id's brackets. */
  #normalize(url: string): string {
    const decoded = url.replace(ENCODED_BYTES, (run) => {
      this.#work.spend(1 + run.length / 8, WORK);
      return decodeBytes(run);
    });
    return decoded.replace(/[\s<>]/g, '');
  }

  #resolve(url: string, base: string): string | undefined {
    if (url.length > LONGEST_URL) return undefined;
    if (RESOLVED.test(url)) return url;
    this.#work.spend(2 + (url.length + base.length) / 16, WORK);
    return URL.canParse(url, base) ? new URL(url, base).href : undefined;
  }
}

/** Finds the references of one HTML document, in its attributes and its CSS. */
function referenceFinder(resolver: Resolver, outerBase: string, found: (reference: Reference) => void): HtmlHandler {
  let ownBase: string | undefined;
  /** The text of the `style` element that is open. */
  let style: { value: string; end: number } | undefined;

  function search(holder: UrlHolder, use: Reference['use'] = 'picture'): void {
    for (const [start, end] of spansIn(holder)) {
      const written = holder.value.slice(start, end);
      const url = holder.syntax === 'css' && written.length <= LONGEST_URL ? unescapeCss(written) : written;
      found({ keys: resolver.keysOfUrl(url, ownBase ?? outerBase), use, holder, start, end });
    }
  }

  return {
    open(tag) {
      if (tag === 'style') style = { value: '', end: 0 };
    },
    attribute(tag, attribute) {
      const { name, value } = attribute;
      const isLink = name === 'href' || name === 'xlink:href';
      if (name === 'style' && value.includes('(')) search({ ...attribute, syntax: 'css' });
      else if (name === 'srcset') search({ ...attribute, syntax: 'srcset' });
      else if (SHOWING.has(name) || SHOWING.has(`${tag} ${name}`))
        search({ ...attribute, syntax: 'url' }, EMBEDDING_TAGS.has(tag) ? 'embedded' : 'picture');
      else if (isLink && CID.test(value)) search({ ...attribute, syntax: 'url' }, 'link');
      else if (isLink && tag === 'base') ownBase ??= resolver.resolveBase(value, outerBase);
    },
    text(text, end) {
      if (style && style.value.length <= LONGEST_STYLE) style = { value: style.value + text, end };
    },
    close() {
      if (style) search({ ...style, start: style.end - style.value.length, quote: undefined, syntax: 'css' });
      style = undefined;
    },
  };
}

/** Where the URLs stand in a value. */
function* spansIn({ value, syntax }: UrlHolder): Generator<[start: number, end: number]> {
  if (syntax === 'url') return yield [0, value.length];
  for (const { indices } of value.matchAll(syntax === 'css' ? CSS_URL : SRCSET_URL))
    yield indices?.[1] ?? indices?.[2] ?? indices?.[3] ?? [0, 0];
}

function unescapeCss(url: string): string {
  return url.replace(CSS_ESCAPE, (_, hex, character) => character ?? String.fromCharCode(Number.parseInt(hex, 16)));
}
