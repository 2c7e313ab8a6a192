// The members of an archive of Outlook for Mac, for `zip` in build.js.

const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
const element = (name, attributes) =>
  `<${name}${Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${escaped(value)}"`)
    .join('')}/>`;

export const LOCAL = 'Local/com.microsoft.__Messages/';

/** Attachments are `{ Name, URL }`, and may have a `ContentType` and a `ContentID`. */
export const olmAttachment = (attachment, name = 'messageAttachment') =>
  element(name, Object.fromEntries(Object.entries(attachment).map(([key, value]) => [`OPFAttachment${key}`, value])));

/** A field is text, or a list of `[name, address]`. */
export function olmMessage(fields, attachments = []) {
  const address = ([name, to]) =>
    element('emailAddress', { OPFContactEmailAddressAddress: to, OPFContactEmailAddressName: name });
  const contents = [
    ['AttachmentList', attachments.map((attachment) => olmAttachment(attachment)).join('')],
    ...Object.entries(fields).map(([name, value]) => [
      name,
      Array.isArray(value) ? value.map(address).join('') : escaped(value),
    ]),
  ];
  const elements = contents.map(
    ([name, xml]) => `<OPFMessageCopy${name} xml:space="preserve">${xml}</OPFMessageCopy${name}>`,
  );
  return `<emails elementCount="1"><email xml:space="preserve">${elements.join('')}</email></emails>`;
}
