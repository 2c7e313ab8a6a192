import { gzipSync } from 'node:zlib';
import { attachment, files, mail, pdf, tar, textPart, zip } from './build.js';

export const TWO = { 'a.txt': 'alpha', 'b.txt': 'beta' };
export const [A, B] = files(TWO);

export const TGZ = gzipSync(tar(files({ 'a.txt': 'alpha' })));
export const FORWARDED = mail([textPart('inner')], 'inner');
export const MAIL = mail([
  textPart('hello'),
  attachment('bundle.zip', zip(files({ 'docs/b.txt': 'beta', 'src.tgz': TGZ }))),
  attachment('fwd.eml', FORWARDED, 'message/rfc822'),
]);
/** Those of `MAIL`. */
export const LEAVES = {
  'part-1.txt': 'hello',
  'bundle.zip/docs/b.txt': 'beta',
  'bundle.zip/src.tar/a.txt': 'alpha',
  'fwd.eml/part-3-1.txt': 'inner',
};

export const PDF = pdf();
export const FILE = attachment('a.pdf', PDF, 'application/pdf');
export const HELLO = textPart('hello');
export const SIMPLE = mail([HELLO, FILE], 'in');
/** The bodies of `SIMPLE`. */
export const BOTH = ['hello', PDF.toString('latin1')];
