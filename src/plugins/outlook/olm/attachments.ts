import { listMembers } from '../../../formats/zip/listing.js';
import { MemberReader } from '../../../formats/zip/member-reader.js';
import { type Member, modifiedOf } from '../../../formats/zip/records.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { chunksOf, rereadable } from '../chunks.js';
import type { Link } from './items.js';

const ATTACHMENT = /\/com\.microsoft\.__Attachments\/.*[^/]$/;

interface Stored {
  member: Member;
  /** Whether the walk through the zip has come to it, and left it for its message. */
  isPassed?: boolean;
  isClaimed?: boolean;
  /** Its true name, from an appointment or from a message that could not be opened. */
  name?: string;
}

/** The members that hold attachments, each of which may lie before or after the XML that names it. */
export class Attachments {
  readonly #stored = new Map<string, Stored>();
  readonly #reader: MemberReader;

  private constructor(reader: MemberReader) {
    this.#reader = reader;
  }

  static async of(access: RandomAccess, context: Context): Promise<Attachments> {
    const attachments = new Attachments(new MemberReader(access, context));
    const stored = attachments.#stored;
    await listMembers(access, (member) => {
      const path = (member.statedName ?? member.name.toString()).normalize();
      if (ATTACHMENT.test(path) && !stored.has(path)) stored.set(path, { member });
      enforce(context.limits, 'maxParts', stored.size, 'the number of entries');
    });
    return attachments;
  }

  /** Whether this member comes later. A second one of the same name does not. */
  putsOff(path: string): boolean {
    const stored = this.#stored.get(path.normalize());
    if (!stored || stored.isPassed) return false;
    stored.isPassed = true;
    return true;
  }

  /** Notes that a message gives the attachment. */
  claim({ path = '' }: Link): void {
    const stored = this.#stored.get(path);
    if (stored) stored.isClaimed = true;
  }

  name({ path = '', name }: Link): void {
    const stored = this.#stored.get(path);
    if (stored) stored.name ??= name;
  }

  /** Nothing is read until it is asked for. */
  contentOf({ path = '' }: Link): Pick<Entry, 'content' | 'error'> & { size?: number } {
    const [member, reader] = [this.#stored.get(path)?.member, this.#reader];
    if (!member) return { content: EMPTY, error: damaged('the archive does not hold this attachment') };
    const content = rereadable(async function* () {
      yield* chunksOf(await reader.open(member, { content: EMPTY }));
    });
    return { content, size: member.size ?? member.packedSize };
  }

  /** Those that no message has given, in their folders. */
  async *unclaimed(): AsyncGenerator<Entry> {
    for (const [path, { member, isPassed, isClaimed, name }] of this.#stored) {
      if (isClaimed || !isPassed) continue;
      const filename = name ? path.slice(0, path.lastIndexOf('/') + 1) + name.replace(/[/\\]/g, '_') : path;
      yield this.#reader.open(member, { content: EMPTY, filename, originalName: name, modified: modifiedOf(member) });
    }
  }
}
