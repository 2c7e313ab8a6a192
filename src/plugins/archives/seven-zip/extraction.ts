import { complaintIn, faultIn } from '../../../formats/seven-zip/complaints.js';
import type { Output } from '../../../formats/seven-zip/stored-output.js';
import { damaged, type ExpandError, faultOf, missingVolume, splitVolume } from '../../../io/expand-error.js';
import { type Reading, runOn } from './input.js';
import type { Member } from './member.js';

/** A member starts: `-` if it is written out, `T` if 7-Zip has already given up on it. */
const STARTS = /^[-T] (.*)$/s;
const UNLISTED = { size: 0, isLocked: false, isSplit: false, modified: Number.NaN };

/** One pass over the whole archive, so that a solid one is decoded once. */
export class Extraction {
  /** What is wrong with the archive as a whole; complete once `next` has given `undefined`. */
  fault: ExpandError | undefined;
  /** What is wrong with the current member; known once `content` has ended. */
  complaint: string | undefined;
  /** Where the archive ends in its first volume. */
  end: number | undefined;
  readonly #reading: Reading;
  readonly #output: AsyncGenerator<Output>;
  /** The listed members that have not come yet, by label, last first. */
  readonly #awaited = new Map<string, Member[]>();
  #nextName: string | undefined;
  #hasEnded = false;
  #hasStarted = false;
  #section = '';

  constructor(reading: Reading, args: string[], password: string, members: Member[]) {
    this.#reading = reading;
    // With `-bb3` each member's name is printed before its content.
    this.#output = runOn(reading, ['x', '-so', '-bb3', '-bso2', ...args], password);
    for (const member of members.toReversed()) {
      if (!this.#awaited.get(member.label)?.push(member)) this.#awaited.set(member.label, [member]);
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
    // The folders that 7-Zip makes up are not listed.
    return listed ?? { ...UNLISTED, name, label: name, kind: name.endsWith('/') ? 'empty' : 'file' };
  }

  async *content(): AsyncGenerator<Buffer> {
    for (let chunk = await this.#pull(); chunk; chunk = await this.#pull()) yield chunk;
  }

  /** What is wrong with the current member, once its content has ended with `size` bytes. */
  faultOf(member: Member, size: number): ExpandError | undefined {
    const { complaint, fault } = this;
    if (member.isSplit) return this.#split();
    if (complaint === undefined) return size === 0 && member.size > 0 ? passedOver() : undefined;
    // 7-Zip calls a member that is cut off a data error, and names the cause for the archive.
    return fault && fault.code !== 'DAMAGED' ? fault : faultIn(complaint, this.#reading.format.name);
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
      const fault = faultOf(error);
      this.#hasEnded = true;
      this.fault ??= fault;
      this.complaint ??= 'Data Error';
    }
    return undefined;
  }

  #split(): ExpandError {
    const { format, nextVolume } = this.#reading;
    return nextVolume ? missingVolume(nextVolume) : splitVolume(format.name.replace('rar5', 'rar'));
  }

  #note(line: string): void {
    // An archive's comment is printed between braces, and may hold anything.
    if (this.#section === '{') this.#section = line === '}' ? '' : '{';
    else if (line === '{' || line === 'ERRORS:' || line === '') this.#section = line;
    else if (STARTS.test(line)) {
      this.#nextName = line.slice(2);
      this.#hasStarted = true;
    } else if (this.#hasStarted) this.complaint ??= complaintIn(line);
    else this.#noteOfArchive(line);
  }

  #noteOfArchive(line: string): void {
    const { format, volumes, nextVolume } = this.#reading;
    const [key, value] = line.split(' = ', 2);
    if (line.startsWith('ERROR = Missing volume')) this.fault = this.#split();
    else if (!nextVolume && /^(Multivolume = \+|Volume Index = [1-9])/.test(line)) this.fault = this.#split();
    else if (key === 'Volumes' && Number(value) < volumes.length)
      this.fault ??= damaged(`the split archive ends after ${value} of its ${volumes.length} volumes`);
    // Where the first header is broken, 7-Zip looks for a later one.
    else if (key === 'Offset' && value !== '0' && this.end === undefined)
      this.fault ??= damaged('the first header of the archive is not valid');
    else if (key === 'Physical Size') this.end ??= Number(value);
    else if (this.#section === 'ERRORS:' && value === undefined) this.fault ??= faultIn(line, format.name);
    else if (/^(Open ERROR|ERROR:)/.test(line)) this.complaint = 'Cannot open the archive';
  }
}

export function passedOver(): ExpandError {
  return damaged('7-Zip passed over this member');
}
