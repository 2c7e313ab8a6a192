import type { Keyring } from '../../../formats/keyring.js';
import { isFault, locked } from '../../../io/expand-error.js';
import { enforce, KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import { type Member, memberOf } from './member.js';
import { findRarLinks } from './rar-links.js';
import { runOn, type Subject } from './subject.js';

/** 7-Zip would ask at the terminal if it were given no password. */
export const NO_PASSWORD = '\x01';

async function listWith(password: string, subject: Subject, context: Context): Promise<Member[] | undefined> {
  const { format, volumes } = subject;
  const members: Member[] = [];
  const fields = new Map<string, string>();
  const links = format.name === 'rar' && password === NO_PASSWORD ? await findRarLinks(volumes) : undefined;
  let isInComment = false;
  let isLocked = false;
  try {
    // `-ba` leaves out the archive's own comment, which could pose as members; `-slmu` gives times in UTC.
    for await (const output of runOn(subject, ['l', '-slt', '-ba', '-slmu', `-p${password}`], context)) {
      const line = String(output);
      const equals = line.indexOf(' = ');
      if (isInComment || line === '{') isInComment = line !== '}';
      else if (line === '') {
        if (fields.has('Path')) members.push(memberOf(fields, links?.has(members.length) ?? false, format));
        enforce(context.limits, 'maxParts', members.length, 'the number of entries');
        fields.clear();
      } else if (equals > 0 && !fields.has(line.slice(0, equals)))
        fields.set(line.slice(0, equals), line.slice(equals + 3));
      else isLocked ||= /^ERROR.*encrypted archive/.test(line);
    }
  } catch (error) {
    if (!isFault(error) || error.code !== 'DAMAGED') throw error;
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

export async function listMembers(subject: Subject, keyring: Keyring<string>, context: Context): Promise<Member[]> {
  if (!(await hasLockedList(subject.format.name, subject.volumes[0])))
    return (await listWith(NO_PASSWORD, subject, context)) ?? [];
  for (const password of await keyring.candidates()) {
    const members = await listWith(password, subject, context);
    if (!members?.length) continue;
    keyring.proven = password;
    return members;
  }
  throw locked('the list of members');
}
