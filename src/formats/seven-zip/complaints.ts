import { damaged, type ExpandError, splitVolume, truncated, unsupported } from '../../io/expand-error.js';

/** The complaint in a line of 7-Zip's messages, if it holds one. */
export function complaintIn(line: string): string | undefined {
  return /^ERROR: (.*?)(?: : |$)/s.exec(line)?.[1];
}

/** What one of 7-Zip's complaints means. */
export function faultIn(complaint: string, format: string): ExpandError {
  if (/volume/i.test(complaint)) return splitVolume(format);
  if (/unexpected end|unavailable data/i.test(complaint))
    return truncated('the archive, which may be one volume of a split archive,');
  if (/unsupported (method|feature)/i.test(complaint)) return unsupported('the method of this archive');
  return damaged(`7-Zip reports "${complaint.slice(0, 80)}"`);
}
