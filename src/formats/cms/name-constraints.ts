// RFC 5280, section 4.2.1.10.
import type { Work } from '../../io/work.js';
import { TAG } from './ber-reader.js';
import type { Tree } from './ber-tree.js';
import { type Certificate, EXTENSION } from './certificate.js';
import { canonicalName, textOf } from './values.js';

const FORM = { email: 1, host: 2, directory: 4 };
const HOST = /^[\w*-]+(\.[\w-]+)*$/;
/** An address beyond ASCII, which the constraints on addresses cover too (RFC 9598). */
const UTF8_MAILBOX = '2b06010505070809';

interface Name {
  form: number;
  /** `undefined` if it cannot be compared. */
  text: string | undefined;
}

function nameOf(name: Tree): Name {
  const form = name.tag & 0x1f;
  if (form === FORM.directory) return { form, text: canonicalName(name.at(0)) };
  if (name.tag === TAG.explicit && name.oid === UTF8_MAILBOX) return { form: FORM.email, text: undefined };
  return { form, text: form === FORM.email || form === FORM.host ? textOf(name) : undefined };
}

function namesOf(certificate: Certificate): Name[] {
  const { subject, addresses } = certificate;
  return [
    ...(subject ? [{ form: FORM.directory, text: subject }] : []),
    ...addresses.map((text) => ({ form: FORM.email, text })),
    ...(certificate.extension(EXTENSION.otherNames)?.children.map(nameOf) ?? []),
  ];
}

/** `undefined` if that cannot be told, which counts against the name both in a permitted and in an excluded tree. */
function isWithin({ form, text }: Name, base: string | undefined): boolean | undefined {
  if (text === undefined || base === undefined) return undefined;
  if (form === FORM.directory) return text.startsWith(base);
  const [name, tree] = [text.toLowerCase(), base.toLowerCase()];
  const at = form === FORM.email ? name.indexOf('@') : -1;
  const host = name.slice(at + 1);
  if (!HOST.test(host) || (form === FORM.email && (at < 1 || name.includes('"')))) return undefined;
  // Servers differ on whether the case of a mailbox's name matters.
  if (tree.includes('@')) return name === tree && (text.slice(0, at) === base.slice(0, at) || undefined);
  if (tree === '' || tree.startsWith('.')) return host.endsWith(tree);
  return host === tree || (form === FORM.host && host.endsWith(`.${tree}`));
}

/** A subtree with a least or greatest depth is not implemented. */
function basesOf(subtrees: Tree | undefined): Name[] {
  return (subtrees?.children ?? []).map((subtree) => {
    const base = nameOf(subtree.at(0));
    return subtree.children.length === 1 ? base : { ...base, text: undefined };
  });
}

export function keepsConstraints(certificate: Certificate, issuer: Certificate, work: Work): boolean {
  const constraints = issuer.extension(EXTENSION.nameConstraints);
  if (!constraints) return true;
  work.spend((certificate.der.length + issuer.der.length) / 4, 'checking name constraints');
  const [permitted, excluded] = [0, 1].map((index) => basesOf(constraints.find(TAG.explicit + index)));
  return namesOf(certificate).every((name) => {
    work.spend(
      (permitted.length + excluded.length) * (1 + (name.text?.length ?? 0) / 100),
      'checking name constraints',
    );
    const answers = (bases: Name[]) =>
      bases.filter(({ form }) => form === name.form).map(({ text }) => isWithin(name, text));
    const allowed = answers(permitted);
    return (allowed.length === 0 || allowed.includes(true)) && answers(excluded).every((answer) => answer === false);
  });
}
