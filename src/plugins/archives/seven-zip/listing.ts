import { faultOf, locked } from '../../../io/expand-error.js';
import { enforce, KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import { NO_PASSWORD, type Reading, runOn } from './input.js';
import { type Member, memberOf } from './member.js';
import { findRarLinks } from './rar-links.js';

/** The work of reading one member's lines. */
const MEMBER_WORK = 30;

async function listWith(password: string, reading: Reading): Promise<Member[] | undefined> {
  const { format, volumes, context } = reading;
  const members: Member[] = [];
  const fields = new Map<string, string>();
  const links =
    format.name === 'rar' && password === NO_PASSWORD ? await findRarLinks(volumes, context.work) : undefined;
  // Only the list has been read of the input, so the rest of it has not earned any work yet.
  const freeMembers = context.nesting === 1 ? volumes[0].size / MEMBER_WORK : 0;
  let isInComment = false;
  let isLocked = false;
  try {
    // `-ba` leaves out the archive's own comment, which could pose as members; `-slmu` gives times in UTC.
    for await (const output of runOn(reading, ['l', '-slt', '-ba', '-slmu'], password)) {
      for (const line of String(output).split('\n')) {
        const equals = line.indexOf(' = ');
        if (isInComment || line === '{') isInComment = line !== '}';
        else if (line === '') {
          if (fields.has('Path')) members.push(memberOf(fields, links?.has(members.length) ?? false, format));
          if (members.length >= freeMembers) context.work.spend(MEMBER_WORK, 'listing an archive');
          enforce(context.limits, 'maxParts', members.length, 'the number of entries');
          fields.clear();
        } else if (equals > 0 && !fields.has(line.slice(0, equals)))
          fields.set(line.slice(0, equals), line.slice(equals + 3));
        else isLocked ||= /^ERROR.*encrypted archive/.test(line);
      }
    }
  } catch (error) {
    if (faultOf(error).code !== 'DAMAGED') throw error;
    if (members.length === 0) return undefined;
  }
  return isLocked ? undefined : members;
}

/** Whether the list itself is encrypted. 7-Zip stops in the same way on a wrong password as on some damage. */
async function hasLockedList(format: string, access: RandomAccess): Promise<boolean> {
  const start = await access.read(0, 32);
  if (start.length < 32) return false;
  // The main header has a flag for it in rar 4; in rar 5 an encryption header, of type 4, comes first.
  if (format === 'rar') return (start[10] & 0x80) !== 0;
  if (format === 'rar5') return start[13] === 4;
  const header = await access.read(32 + start.readUIntLE(12, 6), KIB);
  return format === '7z' && header[0] === 0x17 && header.includes(Buffer.from('06f10701', 'hex'));
}

export async function listMembers(reading: Reading): Promise<Member[]> {
  const { format, volumes, keyring } = reading;
  if (!(await hasLockedList(format.name, volumes[0]))) return (await listWith(NO_PASSWORD, reading)) ?? [];
  for (const password of await keyring.candidates()) {
    const members = await listWith(password, reading);
    if (!members?.length) continue;
    keyring.prove(password);
    return members;
  }
  throw locked('the list of members');
}
