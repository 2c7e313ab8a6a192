import {
  damaged,
  type ExpandError,
  isFault,
  locked,
  splitVolume,
  truncated,
  unsupported,
} from '../../../io/expand-error.js';
import { enforce, KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Keyring } from '../../keyring.js';
import { run } from './command.js';
import { findRarLinks } from './rar-links.js';

/** 7-Zip would ask at the terminal if it were given no password. */
export const NO_PASSWORD = '\x01';
const LONGEST_LINK = 4 * KIB;

export interface Member {
  /** One byte in each character. */
  name: string;
  isFile: boolean;
  isLocked: boolean;
  /** Whether part of it is in another volume. */
  isSplit: boolean;
  modified: number;
}

function memberOf(fields: Map<string, string>, isLink: boolean): Member {
  const field = (key: string): string => fields.get(key) ?? '';
  const attributes = `${field('Attributes')} ${field('Mode')}`;
  const isFolder = field('Folder') === '+' || /^[A-Z]*D/.test(attributes);
  const isSpecial = isLink || /(^| )[dlcbps][-r][-w]\S{7}( |$)/.test(attributes) || field('Symbolic Link') !== '';
  // Whatever its attributes say, a member that holds more than a path is a file.
  const isFile = !isFolder && field('Hard Link') === '' && (!isSpecial || Number(field('Size')) > LONGEST_LINK);
  return {
    name: field('Path'),
    isFile,
    isLocked: field('Encrypted') === '+',
    isSplit: field('Split Before') === '+' || field('Split After') === '+',
    modified: Date.parse(field('Modified').replace(' ', 'T')),
  };
}

/** What one of 7-Zip's complaints means. */
export function faultOf(complaint: string): ExpandError {
  if (/volume/i.test(complaint)) return splitVolume('rar or cab');
  if (/unexpected end|unavailable data/i.test(complaint))
    return truncated('the archive, which may be one volume of a split archive,');
  if (/unsupported (method|feature)/i.test(complaint)) return unsupported('the method of this archive');
  return damaged(`7-Zip reports "${complaint.slice(0, 80)}"`);
}

async function listWith(
  password: string,
  format: string,
  access: RandomAccess,
  context: Context,
): Promise<Member[] | undefined> {
  const members: Member[] = [];
  const fields = new Map<string, string>();
  const links = format === 'rar' && password === NO_PASSWORD ? await findRarLinks(access) : undefined;
  let isInComment = false;
  let isLocked = false;
  try {
    // `-ba` leaves out the archive's own comment, which could pose as members; `-slmu` gives times in UTC.
    for await (const output of run(
      ['l', '-slt', '-ba', '-slmu', '-bsp0', `-t${format}`, `-p${password}`],
      [{ path: '/archive', access }],
      context,
    )) {
      const line = String(output);
      const equals = line.indexOf(' = ');
      if (isInComment || line === '{') isInComment = line !== '}';
      else if (line === '') {
        if (fields.has('Path'))
          enforce(
            context.limits,
            'maxParts',
            members.push(memberOf(fields, links?.has(members.length) ?? false)),
            'the number of entries',
          );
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

export async function listMembers(
  format: string,
  access: RandomAccess,
  keyring: Keyring<string>,
  context: Context,
): Promise<Member[]> {
  if (!(await hasLockedList(format, access))) return (await listWith(NO_PASSWORD, format, access, context)) ?? [];
  for (const password of await keyring.candidates()) {
    const members = await listWith(password, format, access, context);
    if (!members?.length) continue;
    keyring.proven = password;
    return members;
  }
  throw locked('the list of members');
}
