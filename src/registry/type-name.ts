const TYPE_NAME = /^[a-z0-9][\w!#$&^.+-]{0,126}\/[a-z0-9][\w!#$&^.+-]{0,126}$/;

/** Whether `name` is a lower-case `type/subtype` (RFC 6838, section 4.2) and nothing more. */
export function isTypeName(name: string): boolean {
  return TYPE_NAME.test(name);
}

/** The lower-case `type/subtype` of a Content-Type value, or `undefined` if it holds none. */
export function bareType(value: string): string | undefined {
  const end = value.indexOf(';');
  const name = (end < 0 ? value : value.slice(0, end)).trim().toLowerCase();
  return isTypeName(name) ? name : undefined;
}

/** Drops `x-` from both halves of a bare type. */
export function dropPrefixes(name: string): string {
  return name.includes('x-') ? name.replace(/^x-(?=\w)/, '').replace(/\/x-(?=\w)/, '/') : name;
}

/** The form in which types are compared: bare, and without `x-`. */
export function simplify(value: string): string | undefined {
  const name = bareType(value);
  return name && dropPrefixes(name);
}

/** Every name that simplifies to `simplified`, the plain one first. */
export function spellingsOf(simplified: string): string[] {
  const experimental = simplified.replace('/', '/x-');
  return [simplified, experimental, `x-${simplified}`, `x-${experimental}`];
}
