const FLOWED = /;\s*format\s*=\s*"?flowed/i;
const DELETES_SPACE = /;\s*delsp\s*=\s*"?yes/i;
const SIGNATURE_LINE = '-- ';

/** Joins the lines that the sender wrapped, if the Content-Type says `format=flowed` (RFC 3676, section 4). */
export function unwrapped(text: string, contentType: string | undefined): string {
  if (!contentType || !FLOWED.test(contentType)) return text;
  const deletesSpace = DELETES_SPACE.test(contentType);
  const pieces = text.split(/(\r\n|\r|\n)/);
  let result = '';
  /** The quote marks and the line break of the line before, if it ended softly. */
  let open: { marks: string; lineBreak: string } | undefined;
  for (let index = 0; index < pieces.length; index += 2) {
    const [line, lineBreak = ''] = [pieces[index], pieces[index + 1]];
    const marks = /^>*/.exec(line)?.[0] ?? '';
    const content = line.slice(marks.length + Number(line[marks.length] === ' '));
    const isSignature = content === SIGNATURE_LINE;
    // A paragraph also ends where the depth of quoting changes.
    const goesOn = open?.marks === marks && !isSignature && (line !== '' || lineBreak !== '');
    if (!goesOn) result += (open?.lineBreak ?? '') + (marks && line.slice(0, line.length - content.length));
    open = content.endsWith(' ') && !isSignature && lineBreak ? { marks, lineBreak } : undefined;
    result += open ? content.slice(0, deletesSpace ? -1 : undefined) : content + lineBreak;
  }
  return result;
}
