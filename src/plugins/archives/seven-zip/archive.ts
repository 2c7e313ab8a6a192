import { NameDecoder } from '../../../codecs/text/name-decoder.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged, type ExpandError, locked, splitVolume } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { Keyring } from '../../keyring.js';
import { chargedOnce } from './command.js';
import { Extraction } from './extraction.js';
import { FORMATS, isNumberedPiece } from './formats.js';
import { faultOf, listMembers, type Member, NO_PASSWORD } from './listing.js';
import { loadPeer } from './runners.js';

/** How often each password may be tried anew. Every try decodes from the start. */
const TRIES_A_PASSWORD = 4;

class Archive {
  readonly #open: (password: string) => Extraction;
  readonly #context: Context;
  readonly #members: Member[];
  readonly #keyring: Keyring<string>;
  readonly #names: NameDecoder;
  #passwords: string[] = [];
  #password = NO_PASSWORD;
  #triesLeft = 0;
  #extraction: Extraction | undefined;

  constructor(format: string, members: Member[], access: RandomAccess, keyring: Keyring<string>, context: Context) {
    this.#open = (password) => new Extraction(format, password, members, access, context);
    this.#context = context;
    this.#members = members;
    this.#keyring = keyring;
    this.#names = new NameDecoder(context.filenameEncoding);
  }

  async *entries(): AsyncGenerator<Entry> {
    const members = this.#members;
    if (members.filter(({ name }) => this.#names.see(Buffer.from(name, 'latin1'))).length > 0)
      await this.#names.judge();
    const { proven } = this.#keyring;
    if (proven) this.#passwords = [proven];
    else if (members.some(({ isLocked }) => isLocked)) this.#passwords = await this.#keyring.candidates();
    this.#triesLeft = this.#passwords.length * TRIES_A_PASSWORD;
    let extraction = await this.#restart(this.#passwords[0] ?? NO_PASSWORD, 0);
    try {
      let position = 0;
      for (let member = await extraction.next(); member; member = await extraction.next()) {
        position++;
        if (!member.isFile) this.#context.count({ entries: 1 });
        else if (member.isLocked && !member.isSplit) yield* this.#unlock(member, position);
        else
          yield { ...this.#describe(member), content: chargedOnce(this.#checked(member, extraction), this.#context) };
        extraction = this.#extraction ?? extraction;
      }
      const fault =
        extraction.fault ?? (position === 0 && extraction.complaint ? faultOf(extraction.complaint) : undefined);
      for (const member of extraction.missed.filter(({ isFile }) => isFile)) {
        const error =
          member.isLocked && !this.#keyring.proven
            ? locked('the member')
            : (fault ?? damaged('7-Zip passed over this member'));
        yield { ...this.#describe(member), content: EMPTY, error };
      }
      if (fault) throw fault;
    } finally {
      await this.#extraction?.close();
    }
  }

  #describe({ name, modified }: Member): Omit<Entry, 'content'> {
    return { filename: this.#names.decode(Buffer.from(name, 'latin1')), modified: new Date(modified) };
  }

  async *#checked(member: Member, extraction: Extraction): AsyncGenerator<Buffer> {
    yield* extraction.content();
    const fault = this.#faultOf(member, extraction);
    if (fault) throw fault;
  }

  #faultOf({ isSplit }: Member, { complaint, fault }: Extraction): ExpandError | undefined {
    if (isSplit) return splitVolume('rar');
    // 7-Zip calls a member that is cut off a data error, and names the cause for the archive.
    return complaint === undefined ? undefined : fault && fault.code !== 'DAMAGED' ? fault : faultOf(complaint);
  }

  /** Starts again with another password, and moves on to the member at `position`. */
  async #restart(password: string, position: number): Promise<Extraction> {
    await this.#extraction?.close();
    this.#password = password;
    this.#extraction = this.#open(password);
    for (let passed = 0; passed < position; passed++) await this.#extraction.next();
    return this.#extraction;
  }

  /** A wrong password may show only at a member's end, so the member is held until then. */
  async *#unlock(member: Member, position: number): AsyncGenerator<Entry> {
    const untried = this.#passwords.filter((password) => password !== this.#password);
    for (let extraction = this.#extraction; extraction; ) {
      const held = await this.#context.sourceOf(extraction.content()).seekable();
      try {
        const fault = this.#faultOf(member, extraction);
        const isOnlyChoice = this.#password === this.#keyring.proven && (untried.length === 0 || this.#triesLeft === 0);
        if (!fault || isOnlyChoice || (fault.code !== 'DAMAGED' && this.#passwords.length > 0)) {
          if (!fault && held.size > 0) this.#keyring.proven = this.#password;
          return yield {
            ...this.#describe(member),
            content: chargedOnce(readRange(held, 0, held.size), this.#context),
            error: fault,
          };
        }
      } finally {
        await held.close();
      }
      const next = untried.shift();
      extraction = next !== undefined && this.#triesLeft-- > 0 ? await this.#restart(next, position) : undefined;
    }
    yield { ...this.#describe(member), content: EMPTY, error: locked('the member') };
    if (this.#keyring.proven && this.#keyring.proven !== this.#password)
      await this.#restart(this.#keyring.proven, position);
  }
}

export async function* expandWithSevenZip(source: Source, context: Context): AsyncGenerator<Entry> {
  const access = await source.seekable();
  try {
    const start = await access.read(0, 64 * KIB);
    const format = FORMATS.find(({ matches }) => matches(start, false))?.name;
    const isWhole =
      format === '7z' && start.length >= 32 && 32 + start.readUIntLE(12, 6) + start.readUIntLE(20, 6) <= access.size;
    if (isNumberedPiece(context.part?.filename) && !isWhole) throw splitVolume('7z');
    if (!format) throw damaged('the archive lacks its signature');
    await loadPeer();
    const keyring = new Keyring(context, (passwords) => passwords.filter(Boolean));
    const members = await listMembers(format, access, keyring, context);
    yield* new Archive(format, members, access, keyring, context).entries();
  } finally {
    await access.close();
  }
}
