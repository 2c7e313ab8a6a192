import { EMPTY } from '../../io/bytes.js';
import { enforce } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Source } from '../../io/source.js';
import type { Context, Entry } from '../entry.js';
import { nameDecoderFor } from '../name-evidence.js';
import type { Directory } from './directory.js';
import { holdsNoFile, isFile, mayBeLink, mayHaveContent } from './kinds.js';
import { listMembers } from './listing.js';
import { MemberReader } from './member-reader.js';
import { readAhead } from './read-ahead.js';
import { FLAG, type Member, modifiedOf } from './records.js';
import { Survey } from './survey.js';

/** The listed files; then what poses as a folder or a link; then what the directory leaves out. */
export async function* readZip(
  open: () => Promise<RandomAccess>,
  context: Context,
  directory?: Directory,
): AsyncGenerator<Entry> {
  const access = await open();
  const names = nameDecoderFor(context, 'oem');
  let hasLegacyNames = false;
  let claimedBytes = 0;

  function see({ name, statedName, flags, metadataBytes }: Member): void {
    enforce(context.limits, 'maxHeaderBytes', metadataBytes, "a zip member's metadata");
    if (statedName === undefined) hasLegacyNames = names.see(name) || hasLegacyNames;
    else if (!(flags & FLAG.utf8)) names.seeTwin(name, statedName);
  }

  function entryOf(member: Member, content = EMPTY): Entry & { filename: string } {
    // Members that overlap can take any amount of reading without yielding a byte.
    const claimed = Math.max(0, Math.min(member.packedSize, access.size - member.offset));
    claimedBytes += claimed;
    if (claimedBytes > access.size * 2) context.count({ bytes: claimed });
    const filename = member.statedName ?? names.decode(member.name);
    return { content, filename, modified: modifiedOf(member), error: undefined };
  }

  try {
    const listing = await listMembers(access, see, directory);
    if (hasLegacyNames) await names.judge();
    const reader = new MemberReader(access, context);
    const survey = listing.directory && new Survey(access, listing.directory);
    const disguised: Member[] = [];
    for await (const { members, span, contents } of readAhead(listing.members(), access)) {
      for (let index = 0; index < members.length; index++) {
        const member = members[index];
        const content = contents?.[index];
        const entry = entryOf(member, content);
        if (survey && !survey.passes(member, span)) await survey.examine(member);
        const isListedAsFile = isFile(member, entry.filename);
        const hasContent = isListedAsFile || mayHaveContent(member);
        if (hasContent && !content) await reader.open(member, entry);
        if (isListedAsFile && !mayBeLink(member, entry)) yield entry;
        else if (!hasContent || (await holdsNoFile(entry))) context.count({ entries: 1 });
        else enforce(context.limits, 'maxParts', disguised.push(member), 'the number of entries');
      }
    }
    for (const member of disguised) yield reader.open(member, entryOf(member));
    for await (const member of survey?.unlisted() ?? []) {
      hasLegacyNames = false;
      see(member);
      if (hasLegacyNames) await names.judge();
      const entry = entryOf(member);
      if (isFile(member, entry.filename) || mayHaveContent(member)) yield reader.open(member, entry);
      else context.count({ entries: 1 });
    }
    const fault = listing.fault ?? survey?.fault;
    if (fault) throw fault;
  } finally {
    await access.close();
  }
}

export function expandZip(source: Source, context: Context): AsyncGenerator<Entry> {
  return readZip(() => source.seekable(), context);
}
