import { MimeExpander } from 'mime-expander';
import { base64, entity, mailOf, multipart, textPart } from '../support/build.js';

export const GIF = Buffer.from('R0lGODlhAQABAAAAACw=', 'base64');
export const DATA_URL = `data:image/gif;base64,${GIF.toString('base64')}`;

let boundaries = 0;
/** @param subtype may have parameters */
export const of = (subtype, ...parts) => multipart(parts, `b${boundaries++}x`, subtype);
export const plain = textPart;
export const html = (markup, ...fields) => entity(['Content-Type: text/html; charset=utf-8', ...fields], markup);
export const picture = (...fields) =>
  entity(['Content-Type: image/gif', 'Content-Transfer-Encoding: base64', ...fields], base64(GIF));
export const withFields = (fields, part) => Buffer.concat([Buffer.from(`${fields.join('\r\n')}\r\n`), part]);
export const read = (body, options, info) => new MimeExpander(options).mail(mailOf(body), info);
export const converted = (text) => `<div style="white-space: pre-wrap">${text}</div>`;
