// Small invoices and calendars, with only what is needed to hold a file.
import { base64 } from './build.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
const UBL = 'urn:oasis:names:specification:ubl:schema:xsd';
const CII = 'urn:un:unece:uncefact:data:standard';

export const digits = (content) => Buffer.from(content).toString('base64');
const each = (files, write) => Object.entries(files).map(write).join('\n');

export const ublAttachment = (text, attributes = 'filename="a.txt"') =>
  `<cac:AdditionalDocumentReference><cac:Attachment>
<cbc:EmbeddedDocumentBinaryObject ${attributes}>${text}</cbc:EmbeddedDocumentBinaryObject>
</cac:Attachment></cac:AdditionalDocumentReference>`;

export const ubl = (content, root = 'Invoice') =>
  `<${root} xmlns="${UBL}:${root}-2" xmlns:cac="${UBL}:CommonAggregateComponents-2" xmlns:cbc="${UBL}:CommonBasicComponents-2">
<cbc:ID>2026-0042</cbc:ID>
${content}
</${root}>
`;

export const ublWith = (files) =>
  DECLARATION +
  ubl(each(files, ([name, content]) => ublAttachment(base64(Buffer.from(content)), `filename="${name}"`)));

export const ciiWith = (files) =>
  `${DECLARATION}<rsm:CrossIndustryInvoice xmlns:rsm="${CII}:CrossIndustryInvoice:100" xmlns:ram="${CII}:ReusableAggregateBusinessInformationEntity:100">
<rsm:ExchangedDocument><ram:ID>2026-0042</ram:ID></rsm:ExchangedDocument>
${each(files, ([name, content]) => `<ram:AttachmentBinaryObject filename="${name}">${digits(content)}</ram:AttachmentBinaryObject>`)}
</rsm:CrossIndustryInvoice>
`;

export const fatturaWith = (files) =>
  `${DECLARATION}<p:FatturaElettronica xmlns:p="http://ivaservizi.agenziaentrate.gov.it/docs/xsd/fatture/v1.2" versione="FPR12">
<FatturaElettronicaBody>
${each(files, ([name, content]) => `<Allegati><NomeAttachment>${name}</NomeAttachment><Attachment>${digits(content)}</Attachment></Allegati>`)}
</FatturaElettronicaBody>
</p:FatturaElettronica>
`;

/** One event with these lines, folded. */
export const calendar = (...lines) =>
  ['BEGIN:VCALENDAR', 'VERSION:2.0', 'BEGIN:VEVENT', 'UID:1@example.com', ...lines, 'END:VEVENT', 'END:VCALENDAR']
    .map((line) => `${line.replace(/.{74}(?=.)/g, '$&\r\n ')}\r\n`)
    .join('');

export const calendarWith = (files) =>
  calendar(
    ...Object.entries(files).map(
      ([name, content]) => `ATTACH;ENCODING=BASE64;VALUE=BINARY;FILENAME="${name}":${digits(content)}`,
    ),
  );
