import type { NameDecoder } from '../../../codecs/text/name-decoder.js';
import { Keyring } from '../../../formats/keyring.js';
import { isLinkTarget, LONGEST_LINK } from '../../../formats/link-target.js';
import { nameDecoderFor } from '../../../formats/name-evidence.js';
import { chargedOnce } from '../../../formats/seven-zip/command.js';
import { faultIn } from '../../../formats/seven-zip/complaints.js';
import { requirePeer } from '../../../formats/seven-zip/runner.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { EMPTY, hasAt } from '../../../io/bytes.js';
import { type ExpandError, locked } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { tailOf } from '../stored-bytes.js';
import { Attempts } from './attempts.js';
import { Extraction, passedOver } from './extraction.js';
import { type ArchiveInput, type Reading, STAND_IN } from './input.js';
import { listMembers } from './listing.js';
import { endOfLzh, withoutLevel3 } from './lzh.js';
import { type Member, storedName } from './member.js';

/** Where 7-Zip shows the tables of NTFS itself. */
const NTFS_FOLDER = '[SYSTEM]';
const NTFS_TABLES = `${NTFS_FOLDER}/$`;

const CAB = { headerBytes: 52, flags: 30, hasReserve: 4, signatureStart: 44, signatureSize: 48 };

/** A signed cab's header tells where its signature lies, just past its end. */
async function afterCabSignature(access: RandomAccess, end: number): Promise<number> {
  const header = await access.read(0, CAB.headerBytes);
  const isSigned =
    header.length === CAB.headerBytes &&
    (header[CAB.flags] & CAB.hasReserve) !== 0 &&
    header.readUInt32LE(CAB.signatureStart) === end &&
    hasAt(await access.read(end, 2), 0, '\x30\x82');
  return isSigned ? end + header.readUInt32LE(CAB.signatureSize) : end;
}

/** Where an archive ends in its first volume, given where 7-Zip says that it does and how many members it lists. */
async function trueEnd({ format, volumes: [access] }: ArchiveInput, stated: number, members: number): Promise<number> {
  if (format.name === 'lzh') return endOfLzh(access, members);
  return format.name === 'cab' ? afterCabSignature(access, stated) : stated;
}

class Archive {
  readonly #reading: Reading;
  readonly #members: Member[];
  readonly #names: NameDecoder;
  readonly #exclusions: string[] = [];
  #passwords: string[] = [];

  constructor(reading: Reading, members: Member[]) {
    const { name, isDisk, isFromDos } = reading.format;
    this.#reading = reading;
    this.#members = members;
    this.#names = nameDecoderFor(reading.context, isFromDos || isDisk || name === 'fat' ? 'oem' : 'any');
    // 7-Zip's own folder of that name is not listed, and a real one is.
    if ((isDisk || name === 'ntfs') && !members.some((member) => member.name === NTFS_FOLDER)) {
      this.#members = members.filter((member) => !member.name.startsWith(NTFS_TABLES));
      this.#exclusions.push(`-x!${NTFS_TABLES}*`);
    }
  }

  async *entries(): AsyncGenerator<Entry> {
    const { format, volumes, keyring } = this.#reading;
    if (this.#members.filter((member) => this.#names.see(storedName(member, format))).length > 0)
      await this.#names.judge();
    // The password of a locked list is that of every member.
    if (keyring.proven) this.#passwords = [keyring.proven];
    else if (this.#members.some(({ isLocked }) => isLocked)) this.#passwords = await keyring.candidates();
    const { fault, end } = yield* this.#pass('file');
    // These come last, so that the ids of the files do not depend on them.
    if (this.#members.some(({ kind }) => kind === 'odd')) yield* this.#pass('odd');
    if (fault) throw fault;
    if (end) yield* tailOf(volumes[0], await trueEnd(this.#reading, end, this.#members.length));
  }

  async *#pass(wanted: 'file' | 'odd'): AsyncGenerator<Entry, { fault?: ExpandError; end?: number }> {
    const reading = this.#reading;
    const open = (password: string) => new Extraction(reading, this.#exclusions, password, this.#members);
    const attempts = new Attempts(reading, this.#passwords, open);
    try {
      for (let member = await attempts.next(); member; member = await attempts.next()) {
        if (member.kind !== wanted) {
          if (wanted === 'file') await this.#skip(member, attempts.extraction);
        } else if (member.isLocked && !member.isSplit) yield* attempts.unlock(member, this.#describe(member));
        else yield { ...this.#describe(member), content: this.#checked(member, attempts.extraction) };
      }
      const { complaint, missed, end } = attempts.extraction;
      const isShut = attempts.position === 0 && complaint !== undefined;
      const fault = attempts.extraction.fault ?? (isShut ? faultIn(complaint, this.#reading.format.name) : undefined);
      for (const member of missed.filter(({ kind }) => kind === wanted)) {
        const error = member.isLocked && !reading.keyring.proven ? locked('the member') : (fault ?? passedOver());
        yield { ...this.#describe(member), content: EMPTY, error };
      }
      return { fault, end };
    } finally {
      await attempts.extraction.close();
    }
  }

  async #skip(member: Member, extraction: Extraction): Promise<void> {
    if (member.kind === 'link') {
      const data = await new ByteReader(extraction.content()).read(LONGEST_LINK + 1);
      if (extraction.complaint === undefined && !isLinkTarget(data)) member.kind = 'odd';
    }
    if (member.kind !== 'odd') this.#reading.context.count({ entries: 1 });
  }

  #describe(member: Member): Omit<Entry, 'content'> {
    const { format } = this.#reading;
    const name = this.#names.decode(storedName(member, format));
    const filename = format.isFromDos ? name.replaceAll('\\', '/') : name;
    const modified = new Date(member.modified);
    return { filename: name.startsWith(STAND_IN) ? undefined : filename, modified, statedSize: member.statedSize };
  }

  async *#checked(member: Member, extraction: Extraction): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of chargedOnce(extraction.content(), this.#reading.context)) {
      size += chunk.length;
      yield chunk;
    }
    const fault = extraction.faultOf(member, size);
    if (fault) throw fault;
  }
}

/**
 * It skips what 7-Zip takes for structure or free space, the tables of NTFS, links, and folders and devices that have no
 * content. What follows the archive's end is handed over.
 */
export async function* expandWithSevenZip(input: ArchiveInput, context: Context): AsyncGenerator<Entry> {
  requirePeer();
  const keyring = new Keyring(context, (passwords) => passwords.filter(Boolean));
  const reading = { ...input, context, keyring };
  if (input.format.name === 'lzh') reading.volumes = [await withoutLevel3(input.volumes[0], context.work)];
  yield* new Archive(reading, await listMembers(reading)).entries();
}
