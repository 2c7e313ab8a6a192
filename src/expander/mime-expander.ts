import { isUint8Array } from '#platform/bytes';
import { pathOf } from '#platform/files';
import { isExpected } from '../engine/expectations.js';
import { describe } from '../engine/node.js';
import type { Goal } from '../engine/opening.js';
import {
  checkDepth,
  checkExpects,
  checkGuesser,
  checkOptions,
  checkSelect,
  demand,
  type Expectation,
  type ExtractInfo,
  type GuesserOption,
  type Info,
  limitsOf,
  type Options,
  type PackInfo,
} from '../engine/options.js';
import { type Part, readPart, type StreamedPart } from '../engine/part.js';
import type { Settings } from '../engine/settings.js';
import { Walk } from '../engine/walk.js';
import { TypeKnowledge, UNKNOWN } from '../guessers/type-knowledge.js';
import { lazy } from '../io/lazy.js';
import type { Input } from '../io/source.js';
import { eachMail, onlyMail } from '../mail/gather.js';
import type { Mail } from '../mail/mail.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { defaultPlugins } from '../plugins/index.js';
import { MimeType } from '../registry/mime-type.js';
import { sharedRegistry } from '../registry/shared-registry.js';
import { bareType } from '../registry/type-name.js';
import type { Extracted } from './extract.js';
import { loopOver, streamOver } from './loop.js';
import { packLeaves } from './pack/index.js';
import { streamParts } from './part-stream.js';

const DEFAULT_GUESSERS = Object.freeze(['magic', 'declared', 'filename', 'text'] as const);
const DEFAULT_SETTINGS: Settings = {
  expects: Object.freeze([]),
  depth: undefined,
  guessers: DEFAULT_GUESSERS,
  knowledge: new TypeKnowledge(sharedRegistry, defaultPlugins),
  passwords: undefined,
  keys: undefined,
  containers: false,
  documents: false,
  filenameEncoding: undefined,
  signatures: undefined,
  strict: false,
  limits: limitsOf(),
};

const extracting = lazy(() => import('./extract.js'));

async function* bufferParts(walk: Walk): AsyncGenerator<Part> {
  for (let leaf = await walk.next(); leaf; leaf = await walk.next()) yield readPart(leaf, walk);
}

/** Opens a mail or an archive and hands over every file inside. One expander serves any number of walks at once. */
export class MimeExpander {
  #settings = DEFAULT_SETTINGS;
  #guesser: GuesserOption = DEFAULT_GUESSERS;

  constructor(options?: Options) {
    this.init(options);
  }

  /** Lower-cases a type, drops its parameters, and drops `x-` from both halves. What is no type gives `undefined`. */
  static regulateType(type: string): string | undefined {
    return MimeType.simplified(type);
  }

  /** Sets every option; those left out get their defaults. The constructor calls it, and subclasses may override it. */
  init(options: Options = {}): this {
    checkOptions(options);
    const {
      plugins,
      mimeTypes,
      passwords,
      keys,
      filenameEncoding,
      strict = false,
      containers = false,
      documents = false,
    } = options;
    const knowledge =
      plugins || mimeTypes
        ? new TypeKnowledge(mimeTypes ?? sharedRegistry, [...(plugins ?? defaultPlugins)])
        : DEFAULT_SETTINGS.knowledge;
    this.#settings = {
      ...DEFAULT_SETTINGS,
      knowledge,
      passwords,
      keys,
      containers: typeof containers === 'boolean' ? containers : [...containers],
      documents,
      filenameEncoding,
      signatures: options.signatures === true ? {} : options.signatures || undefined,
      strict,
      limits: limitsOf(options.limits),
    };
    this.expects = options.expects;
    this.depth = options.depth;
    this.guesser = options.guesser;
    return this;
  }

  /** What is handed over whole. To change it, assign a new array. */
  get expects(): readonly Expectation[] {
    return this.#settings.expects;
  }

  set expects(expects: readonly Expectation[] | undefined) {
    checkExpects(expects);
    this.#settings = { ...this.#settings, expects: Object.freeze([...(expects ?? [])]) };
  }

  /** How many levels are opened; `undefined` for all. */
  get depth(): number | undefined {
    return this.#settings.depth;
  }

  set depth(depth: number | undefined) {
    checkDepth(depth);
    this.#settings = { ...this.#settings, depth };
  }

  /** Who is asked for each part's type. To change it, assign a new value. */
  get guesser(): GuesserOption {
    return this.#guesser;
  }

  set guesser(guesser: GuesserOption | undefined) {
    checkGuesser(guesser);
    const guessers = Object.freeze([guesser ?? DEFAULT_GUESSERS].flat());
    this.#guesser = typeof guesser === 'function' || typeof guesser === 'string' ? guesser : guessers;
    this.#settings = { ...this.#settings, guessers };
  }

  /** Calls back with each leaf, depth first, and awaits each call. Resolves to the number of leaves. */
  walk(input: Input, callback?: (part: Part) => unknown, info?: Info): Promise<number> {
    return this.#run(this.#settings, input, info, async (walk) => {
      demand(callback === undefined || typeof callback === 'function', 'callback', 'a function');
      let count = 0;
      for (let leaf = await walk.next(); leaf; leaf = await walk.next()) {
        const read = readPart(leaf, walk);
        const part = read instanceof Promise ? await read : read;
        const result = callback?.(part);
        if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function')
          await walk.supervisor.race(result);
        count++;
      }
      return count;
    });
  }

  /** The same leaves as `walk` gives, for a `for await` loop. */
  parts(input: Input, info?: Info): AsyncIterableIterator<Part> {
    return loopOver(input, this.#starter(info), bufferParts);
  }

  /** The same leaves as streams, in flat memory. One that is not read when the loop advances is skipped, unverified. */
  streams(input: Input, info?: Info): AsyncIterableIterator<StreamedPart> {
    return loopOver(input, this.#starter(info), streamParts);
  }

  /** Writes every leaf below `directory`, which it makes. It overwrites nothing and writes nowhere else. */
  extract(input: Input, directory: string | URL, info?: ExtractInfo): Promise<Extracted[]> {
    return this.#run(this.#settings, input, info, async (walk) => {
      demand(directory instanceof URL || (typeof directory === 'string' && directory), 'directory', 'a path');
      checkSelect(info?.select);
      return (await extracting()).extractAll(walk, pathOf(directory), info?.select);
    });
  }

  /** The leaves as one archive, under the names that `extract` gives them. A limit errors the stream. */
  pack(input: Input, info?: PackInfo): ReadableStream<Uint8Array> {
    return streamOver(input, this.#starter(info), (walk) => packLeaves(walk, info));
  }

  /** One whole mail, in any of its stored forms. `depth` counts from the mail. */
  mail(input: Input, info?: Info): Promise<Mail> {
    return this.#run(this.#settings, input, info, onlyMail, 'mail');
  }

  /** Each outermost mail of a mailbox, a store or an archive. A fault outside every mail rejects the loop at its end. */
  mails(input: Input, info?: Info): AsyncIterableIterator<Mail> {
    return loopOver(input, this.#starter(info, 'mails'), eachMail);
  }

  /** The input itself, typed and unopened. A mail has its `headers` and its `message`. */
  createMedia(input: Input, info?: Info): Promise<Part> {
    return this.#run({ ...this.#settings, depth: 0 }, input, info, async (walk) => {
      const leaf = await walk.next();
      demand(leaf, 'input', 'its own one leaf');
      const part = await readPart(leaf, walk);
      await walk.next();
      return part;
    });
  }

  /** The type that a part with these contents and labels would get. */
  async guessTypeOf(contents: Uint8Array | string, info?: Info): Promise<string> {
    demand(typeof contents === 'string' || isUint8Array(contents), 'contents', 'a Uint8Array or a string');
    const bytes = typeof contents === 'string' ? Buffer.from(contents) : contents;
    return this.#run({ ...this.#settings, depth: 0 }, bytes, info, async (walk) => {
      const leaf = await walk.next();
      await walk.next();
      return leaf?.info.type ?? UNKNOWN;
    });
  }

  /** Whether an input of this type would be handed over whole because of `expects`. */
  isExpected(type: string): boolean {
    demand(typeof type === 'string', 'type', 'a string');
    const known = this.#settings.knowledge.about(type);
    const part = describe({}, '0', undefined);
    return (
      known !== undefined &&
      [known.type, bareType(type) ?? type].some((name) => isExpected({ ...part, type: name }, this.expects))
    );
  }

  /** The plugin that opens this type, if one does. */
  pluginFor(type: string): ExpanderPlugin | undefined {
    demand(typeof type === 'string', 'type', 'a string');
    const known = this.#settings.knowledge.about(type);
    return known?.plugin ?? (this.#settings.documents ? known?.searchers[0] : undefined);
  }

  async #run<T>(
    settings: Settings,
    input: Input,
    info: Info | undefined,
    work: (walk: Walk) => Promise<T>,
    goal?: Goal,
  ): Promise<T> {
    const walk = new Walk(settings, input, info, goal);
    try {
      return await work(walk);
    } catch (error) {
      throw walk.fail(error);
    } finally {
      await walk.close();
    }
  }

  #starter(info: Info | undefined, goal?: Goal): (input: Input) => Walk {
    return (input) => new Walk(this.#settings, input, info, goal);
  }
}
