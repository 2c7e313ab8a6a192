/** UBL and Peppol, CII (ZUGFeRD, Factur-X, XRechnung), FatturaPA, and the envelopes that Peppol sends them in. */
const INVOICE_ROOT =
  /^(Invoice|(Credit|Debit)Note|CrossIndustry(Invoice|Document)|FatturaElettronica(Semplificata)?|StandardBusinessDocument|XHE)$/;
/** Orders, despatch advices and the other documents of these families hold their attachments in the same way. */
const FAMILY = /urn:(oasis:names:specification:ubl:schema:xsd|un:unece:uncefact:data):/;

/**
 * @param name without its prefix
 * @param attributes any text that holds their values
 */
export function isInvoiceRoot(name: string, attributes: string): boolean {
  return INVOICE_ROOT.test(name) || FAMILY.test(attributes);
}
