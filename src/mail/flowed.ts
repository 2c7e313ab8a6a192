import { StringBuilder } from '../codecs/text/string-builder.js';
import { pause, type Task } from './task.js';

const DELETES_SPACE = /;\s*delsp\s*=\s*"?yes/i;
const SIGNATURE_LINE = '-- ';
const LINES_AT_ONCE = 4096;
const LINES_PER_UNIT = 8;

/** Joins the lines that the sender of `format=flowed` wrapped (RFC 3676, section 4). */
export async function unwrapped(text: string, contentType: string, task: Task): Promise<string> {
  const deletedSpaces = Number(DELETES_SPACE.test(contentType));
  const lineEnd = /[\r\n]/g;
  const result = new StringBuilder();
  let copied = 0;
  const leaveOut = (start: number, end: number): void => {
    result.add(text.slice(copied, start));
    copied = end;
  };
  /** Where the line before ended, if it ended softly, and its depth of quoting. */
  let softEnd = -1;
  let softDepth = 0;
  for (let start = 0, lines = 1; start <= text.length; lines++) {
    let content = start;
    while (text[content] === '>') content++;
    const depth = content - start;
    if (text[content] === ' ') content++;
    lineEnd.lastIndex = content;
    const end = lineEnd.test(text) ? lineEnd.lastIndex - 1 : text.length;
    const isSignature = end - content === SIGNATURE_LINE.length && text.startsWith(SIGNATURE_LINE, content);
    // A paragraph also ends where the depth of quoting changes.
    if (softEnd >= 0 && depth === softDepth && !isSignature && start < text.length)
      leaveOut(softEnd - deletedSpaces, content);
    else {
      if (softEnd >= 0) leaveOut(softEnd - deletedSpaces, softEnd);
      if (depth === 0 && content > start) leaveOut(start, content);
    }
    softEnd = end > content && text[end - 1] === ' ' && !isSignature ? end : -1;
    softDepth = depth;
    start = end + (text[end] === '\r' && text[end + 1] === '\n' ? 2 : 1);
    if (lines % LINES_AT_ONCE > 0) continue;
    task.work.spend(LINES_AT_ONCE / LINES_PER_UNIT, 'unwrapping format=flowed');
    await pause(task);
  }
  result.add(text.slice(copied));
  return result.toString();
}
