import { isUint8Array } from '#platform/bytes';
import { pathOf } from '#platform/files';
import { TypeKnowledge, UNKNOWN } from '../guessers/type-knowledge.js';
import { type Input, Source } from '../io/source.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { defaultPlugins } from '../plugins/index.js';
import { MimeType } from '../registry/mime-type.js';
import { sharedRegistry } from '../registry/shared-registry.js';
import { bareType } from '../registry/type-name.js';
import { isExpected } from './expectations.js';
import { type Extracted, type ExtractInfo, extractAll } from './extract.js';
import { describe } from './node.js';
import {
  checkDepth,
  checkExpects,
  checkGuesser,
  checkOptions,
  demand,
  type Expectation,
  type GuesserOption,
  type Info,
  limitsOf,
  type Options,
} from './options.js';
import { type Part, readPart, type StreamedPart } from './part.js';
import { streamParts } from './part-stream.js';
import type { Settings } from './settings.js';
import { Walk } from './walk.js';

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
  strict: false,
  limits: limitsOf(),
};

/** Takes charge of a stream at once, so that it cannot fail unheard before the loop starts. A wrong input rejects then. */
function adopted(input: Input): Input {
  try {
    return Source.from(input);
  } catch {
    return input;
  }
}

async function* bufferParts(walk: Walk): AsyncGenerator<Part> {
  try {
    for (let leaf = await walk.next(); leaf; leaf = await walk.next()) yield readPart(leaf, walk);
  } catch (error) {
    throw walk.fail(error);
  } finally {
    await walk.close();
  }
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
    return this.#iterate(adopted(input), info, bufferParts);
  }

  /** The same leaves as streams, in flat memory. One that is not read when the loop advances is skipped, unverified. */
  streams(input: Input, info?: Info): AsyncIterableIterator<StreamedPart> {
    return this.#iterate(adopted(input), info, streamParts);
  }

  /** Writes every leaf below `directory`, which it makes. It overwrites nothing and writes nowhere else. */
  extract(input: Input, directory: string | URL, info?: ExtractInfo): Promise<Extracted[]> {
    return this.#run(this.#settings, input, info, (walk) => {
      demand(directory instanceof URL || (typeof directory === 'string' && directory), 'directory', 'a path');
      demand(info?.select === undefined || typeof info.select === 'function', 'select', 'a function');
      return extractAll(walk, pathOf(directory), info?.select);
    });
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
  ): Promise<T> {
    const walk = new Walk(settings, input, info);
    try {
      return await work(walk);
    } catch (error) {
      throw walk.fail(error);
    } finally {
      await walk.close();
    }
  }

  async *#iterate<T>(
    input: Input,
    info: Info | undefined,
    leaves: (walk: Walk) => AsyncGenerator<T>,
  ): AsyncGenerator<T> {
    yield* leaves(new Walk(this.#settings, input, info));
  }
}
