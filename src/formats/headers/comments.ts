// Comments and quoted strings in structured fields (RFC 5322, section 3.2).

/** Where the quoted string or the comment that opens at `start` closes, or -1. */
export function closeOf(text: string, start: number): number {
  const isComment = text[start] === '(';
  for (let at = start + 1, depth = 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (isComment && text[at] === '(') depth++;
    else if (text[at] === (isComment ? ')' : '"') && --depth === 0) return at;
  }
  return -1;
}

/** Each comment becomes a blank. One that is never closed stays. */
export function withoutComments(text: string): string {
  let result = '';
  let from = 0;
  for (let open = text.indexOf('('); open >= 0; open = text.indexOf('(', from)) {
    const close = closeOf(text, open);
    if (close < 0) break;
    result += `${text.slice(from, open)} `;
    from = close + 1;
  }
  return result + text.slice(from);
}
