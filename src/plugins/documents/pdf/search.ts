import { damaged, unsupported } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { PdfDocument } from './document.js';
import { PRICE } from './file.js';
import { mentionsFiles } from './mentions.js';
import { ObjectTable } from './object-index.js';
import { type Dictionary, dictionaryOf, listOf, PdfStream, PdfString, Reference, type Value } from './objects.js';

/** The entries of a file specification that name a file, best first (ISO 32000, section 7.11.3). */
const NAME_KEYS = ['UF', 'F', 'Unix', 'DOS', 'Mac'];
/** A key names a file only if its specification does not, so past this many they are not kept. */
const MOST_KEYS = 100_000;
/** The names of all files are in memory at once. */
const MOST_FILES = 100_000;
/** A PDF has one form, and a damaged one may show those of earlier revisions. */
const MOST_FORMS = 16;

/** What may name each file, best first, by the number of its stream. */
type Files = Map<number, Value[]>;

/**
 * Finds every embedded file that the catalog leads to by any way: the name tree, `/AF`, annotations, actions and the
 * rest. What nothing leads to has been deleted, unless the way to it is damaged.
 */
export async function findFiles(document: PdfDocument): Promise<Files> {
  if (!(await mentionsFiles(document))) return new Map();
  const search = new Search(document);
  const root = document.index.trailer.get('Root');
  const catalog = dictionaryOf(await document.resolve(root));
  const names = dictionaryOf(await document.resolve(catalog.get('Names')));
  // The name tree is the list that a reader shows, so its order and its names come first.
  for (const start of [names.get('EmbeddedFiles'), catalog.get('AF'), catalog.get('Pages'), root])
    await search.from(start);
  if (catalog.size === 0 || (document.isRebuilt && search.metGap)) {
    document.isMisindexed = true;
    document.faults.note(damaged('some objects of the PDF are missing'));
  }
  if (document.faults.first && document.isRebuilt) {
    for (const number of document.index.numbers()) await search.from(new Reference(number, 0));
  }
  return search.finish();
}

class Search {
  /** Whether a reference led to no object. */
  metGap = false;
  readonly #files: Files = new Map();
  /** Streams that call themselves embedded files, whether or not a file specification names them. */
  readonly #streams: number[] = [];
  readonly #seen = new ObjectTable();
  /** The keys of name trees, by the number of the object that each stands for. */
  readonly #keys = new Map<number, PdfString>();
  /** The pieces of an XFA form, which call themselves so too, and the lists of them. */
  readonly #formPieces: Value[] = [];
  #waiting: number[] = [];
  #specifications: Dictionary[] = [];
  #isInNameTree = true;

  constructor(readonly document: PdfDocument) {}

  /** Breadth first, so that pages come in their order whatever links them. */
  async from(start: Value): Promise<void> {
    const { document } = this;
    this.#scan(start);
    await this.#addSpecified(undefined);
    while (this.#waiting.length > 0) {
      const level = this.#waiting;
      this.#waiting = [];
      for (const number of level) {
        // The search will start again on a rebuilt index.
        if (document.isMisindexed && !document.isRebuilt) return;
        const value = await document.object(number);
        if (value instanceof PdfStream && value.dictionary.get('Type') === 'EmbeddedFile') this.#streams.push(number);
        this.#scan(value);
        if (this.#specifications.length > 0) await this.#addSpecified(this.#keys.get(number));
      }
    }
    this.#isInNameTree = false;
  }

  async finish(): Promise<Files> {
    const pieces = new Set<number>();
    for (const form of this.#formPieces)
      for (const piece of [form, ...listOf(await this.document.resolve(form))])
        if (piece instanceof Reference) pieces.add(piece.number);
    for (const number of this.#streams)
      if (!pieces.has(number)) this.#add(new Reference(number, 0), [this.#keys.get(number)]);
    return this.#files;
  }

  #scan(value: Value): void {
    if (value instanceof Reference) this.#queue(value.number);
    else if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        const item = value[index];
        const key = this.#isInNameTree && value[index - 1];
        if (key instanceof PdfString && item instanceof Reference && this.#keys.size < MOST_KEYS)
          this.#keys.set(item.number, key);
        this.#scan(item);
      }
    } else if (value instanceof Map || value instanceof PdfStream) {
      const dictionary = dictionaryOf(value);
      if (dictionary.has('EF') || dictionary.has('RF')) this.#specifications.push(dictionary);
      if (dictionary.has('XFA') && this.#formPieces.length < MOST_FORMS) this.#formPieces.push(dictionary.get('XFA'));
      for (const item of dictionary.values()) this.#scan(item);
    }
  }

  #queue(number: number): void {
    if (!this.document.index.has(number)) this.metGap = true;
    else if (!this.#seen.get(number)) {
      this.#seen.set(number, 1);
      this.#waiting.push(number);
    }
  }

  async #addSpecified(treeKey: Value): Promise<void> {
    const { resolve } = this.document;
    for (const specification of this.#specifications.splice(0)) {
      this.document.file.spend(PRICE.object);
      if (overdue()) await breathe();
      const names = [...NAME_KEYS.map((key) => specification.get(key)), treeKey];
      // A font or a picture may happen to be called EF, but then its entry is no dictionary of these keys.
      const embedded = await resolve(specification.get('EF'));
      const related = await resolve(specification.get('RF'));
      for (const key of NAME_KEYS) {
        if (embedded instanceof Map)
          this.#add(embedded.get(key), key === 'F' ? names : [specification.get(key), ...names]);
        const pairs = related instanceof Map ? listOf(await resolve(related.get(key))) : [];
        for (let index = 0; index + 1 < pairs.length; index += 2) this.#add(pairs[index + 1], [pairs[index]]);
      }
    }
  }

  #add(stream: Value, names: Value[]): void {
    if (!(stream instanceof Reference) || this.#files.has(stream.number)) return;
    if (this.#files.size === MOST_FILES) throw unsupported('a PDF with over 100,000 files');
    this.#files.set(
      stream.number,
      names.filter((name) => name instanceof PdfString || name instanceof Reference),
    );
    enforce(this.document.context.limits, 'maxParts', this.#files.size, 'the number of entries');
  }
}
