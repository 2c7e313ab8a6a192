import { type ExpandError, isFault, splitVolume } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import { run } from './command.js';
import { faultOf, type Member } from './listing.js';

/** A member starts: `-` if it is written out, `T` if 7-Zip has already given up on it. */
const STARTS = /^[-T] (.*)$/s;
const COMPLAINT = /^ERROR: (.*?)(?: : |$)/s;
const UNLISTED = { isFile: true, isLocked: false, isSplit: false, modified: Number.NaN };

/** One pass over the whole archive, so that a solid one is decoded once. */
export class Extraction {
  /** What is wrong with the archive as a whole; complete once `next` has given `undefined`. */
  fault: ExpandError | undefined;
  /** What is wrong with the current member; known once `content` has ended. */
  complaint: string | undefined;
  readonly #output: AsyncGenerator<string | Buffer>;
  /** The listed members that have not come yet, by name, last first. */
  readonly #awaited = new Map<string, Member[]>();
  #nextName: string | undefined;
  #hasEnded = false;
  #hasStarted = false;
  #section = '';

  constructor(format: string, password: string, members: Member[], access: RandomAccess, context: Context) {
    // With `-bb3` each member's name is printed before its content.
    this.#output = run(
      ['x', '-so', '-bb3', '-bso2', '-bsp0', `-t${format}`, `-p${password}`],
      [{ path: '/archive', access }],
      context,
    );
    for (const member of members.toReversed()) {
      if (!this.#awaited.get(member.name)?.push(member)) this.#awaited.set(member.name, [member]);
    }
  }

  /** Listed members that 7-Zip never came to. */
  get missed(): Member[] {
    return [...this.#awaited.values()].flat().reverse();
  }

  async next(): Promise<Member | undefined> {
    while (await this.#pull());
    const name = this.#nextName;
    if (name === undefined) return undefined;
    this.#nextName = this.complaint = undefined;
    const listed =
      this.#awaited.get(name)?.pop() ?? (name.endsWith('/') ? this.#awaited.get(name.slice(0, -1))?.pop() : undefined);
    return listed ?? { ...UNLISTED, name };
  }

  async *content(): AsyncGenerator<Buffer> {
    for (let chunk = await this.#pull(); chunk; chunk = await this.#pull()) yield chunk;
  }

  async close(): Promise<void> {
    await this.#output.return(undefined);
  }

  /** The next chunk of the current member. */
  async #pull(): Promise<Buffer | undefined> {
    try {
      while (this.#nextName === undefined && !this.#hasEnded) {
        const { done, value } = await this.#output.next();
        if (done) this.#hasEnded = true;
        else if (typeof value === 'string') this.#note(value);
        else return value;
      }
    } catch (error) {
      if (!isFault(error)) throw error;
      this.#hasEnded = true;
      this.fault ??= error;
      this.complaint ??= 'Data Error';
    }
    return undefined;
  }

  #note(line: string): void {
    // An archive's comment is printed between braces, and may hold anything.
    if (this.#section === '{') this.#section = line === '}' ? '' : '{';
    else if (line === '{' || line === 'ERRORS:' || line === '') this.#section = line;
    else if (STARTS.test(line)) {
      this.#nextName = line.slice(2);
      this.#hasStarted = true;
    } else if (/^(Multivolume = \+|Volume Index = [1-9]|ERROR = Missing volume)/.test(line))
      this.fault = splitVolume('rar or cab');
    else if (this.#section === 'ERRORS:') this.fault ??= faultOf(line);
    else if (this.#hasStarted) this.complaint ??= COMPLAINT.exec(line)?.[1];
    else if (/^(Open ERROR|ERROR:)/.test(line)) this.complaint = 'Cannot open the archive';
  }
}
