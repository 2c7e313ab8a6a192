import { pathOf } from '#platform/files';
import { isExpected } from '../engine/expectations.js';
import { describe } from '../engine/node.js';
import {
  checkDepth,
  checkExpects,
  checkGuesser,
  checkOptions,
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
import { Policy } from '../engine/policy.js';
import type { Settings } from '../engine/settings.js';
import { type Plan, startWalk } from '../engine/start.js';
import type { Leaf } from '../engine/steps.js';
import type { Walk } from '../engine/walk.js';
import { TypeKnowledge } from '../guessers/type-knowledge.js';
import { lazy } from '../io/lazy.js';
import { type Input, Source } from '../io/source.js';
import { EmlPolicy } from '../mail/eml-policy.js';
import { eachMail, onlyMail } from '../mail/gather.js';
import type { Mail } from '../mail/mail.js';
import { plainBytesOf, plainMailOf } from '../mail/plain-mail.js';
import { MailPolicy } from '../mail/policy.js';
import type { ExpanderPlugin } from '../plugins/contract.js';
import { defaultPlugins } from '../plugins/index.js';
import { MimeType } from '../registry/mime-type.js';
import { sharedRegistry } from '../registry/shared-registry.js';
import { bareType } from '../registry/type-name.js';
import type { Extracted } from './extract.js';
import { nextLeaf } from './leaves.js';
import { loopOver, streamOver } from './loop.js';
import { packLeaves } from './pack/index.js';

/** Set by the build. A page gains more from loading less. */
declare const HAS_SHORTCUTS: boolean;

const DEFAULT_GUESSERS = Object.freeze(['magic', 'declared', 'filename', 'text'] as const);
const DEFAULT_SETTINGS: Settings = {
  expects: Object.freeze([]),
  depth: undefined,
  guessers: DEFAULT_GUESSERS,
  knowledge: new TypeKnowledge(sharedRegistry, defaultPlugins),
  passwords: undefined,
  keys: undefined,
  containers: false,
  asksUser: false,
  documents: false,
  eml: false,
  filenameEncoding: undefined,
  signatures: undefined,
  strict: false,
  limits: limitsOf(),
};

const streaming = lazy(() => import('./part-stream.js'));
const extracting = lazy(() => import('./extract.js'));

function leavesPlan(settings: Settings): Plan {
  return { policy: settings.eml ? new EmlPolicy(settings) : new Policy(settings) };
}

async function run<T>(
  settings: Settings,
  input: Input,
  info: Info | undefined,
  plan: Plan,
  work: (walk: Walk) => Promise<T>,
): Promise<T> {
  const walk = startWalk(settings, input, info, plan);
  try {
    return await work(walk);
  } catch (error) {
    throw walk.fail(error);
  } finally {
    await walk.close();
  }
}

async function* streamParts(walk: Walk): AsyncGenerator<StreamedPart> {
  yield* (await streaming()).streamParts(walk);
}

async function* bufferParts(walk: Walk): AsyncGenerator<Part> {
  for (let leaf = await nextLeaf(walk); leaf; leaf = await nextLeaf(walk)) yield readPart(leaf, walk);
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
      eml: options.eml ?? false,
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
    const asksUser = [expects, this.#settings.containers].flat().some((test) => typeof test === 'function');
    this.#settings = { ...this.#settings, expects: Object.freeze([...(expects ?? [])]), asksUser };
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
    const guessers = guesser === undefined ? DEFAULT_GUESSERS : Object.freeze([guesser].flat());
    this.#guesser = typeof guesser === 'function' || typeof guesser === 'string' ? guesser : guessers;
    this.#settings = { ...this.#settings, guessers };
  }

  /** Calls back with each leaf, depth first, and awaits each call. Resolves to the number of leaves. */
  walk(input: Input, callback?: (part: Part) => unknown, info?: Info): Promise<number> {
    return run(this.#settings, input, info, leavesPlan(this.#settings), async (walk) => {
      demand(callback === undefined || typeof callback === 'function', 'callback', 'a function');
      let count = 0;
      for (let leaf = await nextLeaf(walk); leaf; leaf = await nextLeaf(walk)) {
        const part = await readPart(leaf, walk);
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
    return loopOver(input, this.#starter(info, true), streamParts);
  }

  /** Writes every leaf below `directory`, which it makes. It overwrites nothing and writes nowhere else. */
  extract(input: Input, directory: string | URL, info?: ExtractInfo): Promise<Extracted[]> {
    return run(this.#settings, input, info, leavesPlan(this.#settings), async (walk) => {
      demand(directory instanceof URL || (typeof directory === 'string' && directory), 'directory', 'a path');
      return (await extracting()).extractAll(walk, pathOf(directory));
    });
  }

  /** The leaves as one archive, under the names that `extract` gives them. A limit errors the stream. */
  pack(input: Input, info?: PackInfo): ReadableStream<Uint8Array> {
    return streamOver(input, this.#starter(info), (walk) => packLeaves(walk, info));
  }

  /** The part of that id, as a walk gives it, with nothing opened that is not on the way. A container comes whole. */
  part(input: Input, id: string, info?: Info): Promise<Part | undefined> {
    const plan = { ...leavesPlan(this.#settings), target: { id } };
    return run(this.#settings, input, info, plan, async (walk) => {
      for (let step = await walk.next(); step; step = await walk.next())
        if (step.kind === 'leaf' && step.info.id === id) return readPart(step, walk);
      return undefined;
    });
  }

  /** One whole mail, in any of its stored forms. `depth` counts from the mail. */
  async mail(input: Input, info?: Info): Promise<Mail> {
    const settings = this.#settings;
    if (HAS_SHORTCUTS && settings.knowledge.isBuiltIn && settings.guessers === DEFAULT_GUESSERS) {
      const bytes = plainBytesOf(input, info, settings);
      const plain = bytes && (await plainMailOf(bytes, settings, info?.signal));
      if (plain) return plain;
    }
    const policy = new MailPolicy(settings);
    return run(settings, input, info, { policy, impliedType: 'message/rfc822' }, (walk) => onlyMail(walk, policy));
  }

  /** Each outermost mail of a mailbox, a store or an archive. A fault outside every mail rejects the loop at its end. */
  mails(input: Input, info?: Info): AsyncIterableIterator<Mail> {
    const settings = this.#settings;
    const policy = new MailPolicy(settings);
    const start = (adopted: Input): Walk => startWalk(settings, adopted, info, { policy });
    return loopOver(input, start, (walk) => eachMail(walk, policy));
  }

  /** The input itself, typed and unopened. A mail has its `headers` and its `message`. */
  createMedia(input: Input, info?: Info): Promise<Part> {
    return this.#unopened(input, info, async (leaf, walk) => {
      const part = await readPart(leaf, walk);
      await walk.next();
      return part;
    });
  }

  /** The type that a part with these contents and labels would get. A stream is read no further than that takes. */
  async guessTypeOf(contents: Input, info?: Info): Promise<string> {
    // Any string is content here, also one that looks like a path.
    const source = Source.of(typeof contents === 'string' ? Buffer.from(contents) : contents, 'contents');
    return this.#unopened(source, info, (leaf) => leaf.info.type);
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

  #unopened<T>(input: Input, info: Info | undefined, read: (leaf: Leaf, walk: Walk) => T | Promise<T>): Promise<T> {
    const settings = { ...this.#settings, depth: 0 };
    return run(settings, input, info, { policy: new Policy(settings), target: { id: '0' } }, async (walk) => {
      const leaf = await walk.next();
      demand(leaf?.kind === 'leaf', 'input', 'one file');
      return read(leaf, walk);
    });
  }

  #starter(info: Info | undefined, maySkip = false): (input: Input) => Walk {
    return (input) => startWalk(this.#settings, input, info, { ...leavesPlan(this.#settings), maySkip });
  }
}
