import {
  COMPOUND_SIGNATURE,
  MSG_TYPE,
  RPMSG_SIGNATURE,
  RPMSG_TYPE,
  TNEF_SIGNATURE,
  TNEF_TYPE,
} from '../../formats/compound/signatures.js';
import { hasAt } from '../../io/bytes.js';
import { ExpandError } from '../../io/expand-error.js';
import { lazy } from '../../io/lazy.js';
import { completed, onFirstUse } from '../context.js';
import type { Clues, ExpanderPlugin } from '../contract.js';
import type { FileReader } from './readers.js';

const compoundTypes = lazy(() => import('./compound-types.js'));

/** A format of mail whose reader is loaded when it first turns up. */
function readBy(load: () => Promise<{ reader: FileReader }>): Pick<ExpanderPlugin, 'describe' | 'expand' | 'mail'> {
  const loaded = lazy(load);
  return {
    describe: async (source, context) => (await loaded()).reader.describe(source, completed(context)),
    expand: onFirstUse(async () => (await loaded()).reader.expand),
    mail: {
      async *toEml(source, context) {
        yield* (await loaded()).reader.toEml(source, completed(context));
      },
    },
  };
}

/** A compound file whose directory has not been read yet, or cannot be. */
const UNIDENTIFIED = 'application/x-cfb';
/** Compound files that `identify` does not know, so that their label has to do. */
const OTHER_COMPOUND = /^application\/(vnd\.ms-(project|works)|x-hwp|vnd\.stardivision\.\w+)$/;
const OFFICE_PACKAGE = /^application\/vnd\.(openxmlformats-officedocument\.|ms-\w+\.[\w.]+macroenabled)/;
const ENCRYPTED_PACKAGE = Buffer.from('EncryptedPackage', 'utf16le');

function recognizeCompoundFile(contents: Buffer, { declaredType, namedType }: Clues): string | undefined {
  if (!hasAt(contents, 0, COMPOUND_SIGNATURE)) return undefined;
  // Office keeps a document that has a password inside a compound file.
  const fits = (label = ''): boolean =>
    OTHER_COMPOUND.test(label) || (OFFICE_PACKAGE.test(label) && contents.includes(ENCRYPTED_PACKAGE));
  const labels = [declaredType, namedType];
  return labels.find(fits) ?? (labels.includes(MSG_TYPE) ? MSG_TYPE : UNIDENTIFIED);
}

/** Outlook's `.msg`. It also tells the other compound files apart, `.doc` and `.xls` among them, which stay whole. */
export const msgPlugin: ExpanderPlugin = {
  name: 'msg',
  types: [MSG_TYPE, UNIDENTIFIED],
  stableBytes: true,
  recognize: recognizeCompoundFile,
  identify: async (source) => (await compoundTypes()).identifyCompoundFile(source),
  ...readBy(() => import('./msg.js')),
};

/** `winmail.dat`. */
export const tnefPlugin: ExpanderPlugin = {
  name: 'tnef',
  types: [TNEF_TYPE],
  stableBytes: true,
  recognize: (contents) => (hasAt(contents, 0, TNEF_SIGNATURE) ? TNEF_TYPE : undefined),
  ...readBy(() => import('./tnef.js')),
};

/** `message.rpmsg`, whose key only the sender's rights server has. It is known so that it can be flagged. */
export const rpmsgPlugin: ExpanderPlugin = {
  name: 'rpmsg',
  types: [RPMSG_TYPE],
  recognize: (contents) => (hasAt(contents, 0, RPMSG_SIGNATURE) ? RPMSG_TYPE : undefined),
  expand() {
    throw new ExpandError(
      'ENCRYPTED',
      'the mail is protected by rights management; its recipient can open it in Outlook',
    );
  },
};
