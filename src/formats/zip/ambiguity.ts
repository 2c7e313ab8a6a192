// Some readers go by a zip's directory and others by its local headers. These are the rules on where they would differ.
// What breaks none of them makes no file in any reader: a prefix, gaps, comments, extra fields, signing blocks and
// trailing bytes that hold no member and begin no known file; unlisted members without content; an old directory that
// lists nothing else; and a local name that differs in all but its extension, as writers encode the two apart.
import { ambiguous, type ExpandError } from '../../io/expand-error.js';

const RULES = {
  contradictingHeader: 'a local header of the zip contradicts its directory',
  twoExtensions: 'a member of the zip has names of two kinds',
  overlappingMembers: 'members of the zip overlap',
  unlistedOverlap: 'a member that the zip does not list overlaps one that it does',
  memberInHeader: "members of the zip overlap, as one lies in another's header",
  overlappingHeaders: 'more headers overlap in the zip than it has room for',
  memberBehindData: 'another member lies hidden behind the data of this zip member',
  dataBeforeDescriptor: 'the zip holds data before a descriptor that belongs to none of its members',
  dataAfterOpenEnd: 'the zip holds data after an unmarked end that belongs to none of its members',
  fileInGap: 'the zip holds a file that belongs to none of its members',
  secondDirectory: 'the zip has a second directory',
  membersBeforePrefix: 'the zip is cut short or joined to another, and has members that no directory lists',
};

export type Ambiguity = keyof typeof RULES;

export function ambiguity(rule: Ambiguity): ExpandError {
  return ambiguous(`${RULES[rule]}, so programs differ on its content`);
}
