import { openingText } from '../../../codecs/text/plain-text.js';
import { KIB } from '../../../io/limits.js';

/** UBL and Peppol, CII (ZUGFeRD, Factur-X, XRechnung), FatturaPA, and the envelopes that Peppol sends them in. */
const INVOICE_ROOT =
  /^(Invoice|(Credit|Debit)Note|CrossIndustry(Invoice|Document)|FatturaElettronica(Semplificata)?|StandardBusinessDocument|XHE)$/;
/** Orders, despatch advices and the other documents of these families hold their attachments in the same way. */
const FAMILY = /urn:(oasis:names:specification:ubl:schema:xsd|un:unece:uncefact:data):/;
const GLANCE_BYTES = 256;
const LOOK_BYTES = 16 * KIB;
/** White space, an instruction, a comment, or a declaration up to its end or to the first one inside it. */
const PROLOG_ITEM = /\s+|<\?.*?\?>|<!--.*?-->|<![A-Z](?:"[^"]*"|'[^']*'|[^"'[>])*[[>]|\]\s*>|%[\w.-]+;/sy;
const START_TAG = /<(?:[\w.-]+:)?([\w.-]+)([^>]*)(>?)/y;

/**
 * @param name without its prefix
 * @param attributes any text that holds their values
 */
export function isInvoiceRoot(name: string, attributes: string): boolean {
  return INVOICE_ROOT.test(name) || FAMILY.test(attributes);
}

export function mayBeInvoice(contents: Buffer): boolean {
  if (!/^\s*(<|$)/.test(openingText(contents, GLANCE_BYTES))) return false;
  const text = openingText(contents, LOOK_BYTES);
  let at = 0;
  for (PROLOG_ITEM.lastIndex = 0; PROLOG_ITEM.test(text); ) at = PROLOG_ITEM.lastIndex;
  START_TAG.lastIndex = at;
  const [, name, attributes, end] = START_TAG.exec(text) ?? [];
  if (name && isInvoiceRoot(name, attributes)) return true;
  // The root lies further in, where the reader will look at it.
  return !end && text.length >= LOOK_BYTES - 3 && /^\s*<(\?xml\s|!--)/.test(text);
}
