import { compressPlugin, sevenZipPlugin } from './archives/seven-zip/index.js';
import { piecesPlugin } from './archives/split/index.js';
import { tarPlugin } from './archives/tar/index.js';
import { unopenedPlugins } from './archives/unopened.js';
import { zipPlugin } from './archives/zip/index.js';
import {
  bzip2Plugin,
  gzipPlugin,
  lz4Plugin,
  lzipPlugin,
  lzmaPlugin,
  xzPlugin,
  zstdPlugin,
} from './compressors/index.js';
import type { ExpanderPlugin } from './contract.js';
import { documentPlugins } from './documents/index.js';
import { encryptionPlugins } from './encryption/index.js';
import { smimePlugin } from './encryption/smime/index.js';
import { encodingPlugins } from './mail/encodings/index.js';
import { mailPlugin, multipartPlugin } from './mail/index.js';
import { emlxPlugin } from './mail/mailbox/emlx.js';
import { mboxPlugin } from './mail/mailbox/index.js';
import { msgPlugin, rpmsgPlugin, tnefPlugin } from './outlook/index.js';
import { storePlugins } from './outlook/stores.js';

export {
  bzip2Plugin,
  emlxPlugin,
  gzipPlugin,
  lzmaPlugin,
  mailPlugin,
  mboxPlugin,
  msgPlugin,
  multipartPlugin,
  sevenZipPlugin,
  smimePlugin,
  tarPlugin,
  tnefPlugin,
  xzPlugin,
  zipPlugin,
  zstdPlugin,
};

/** Also the order of recognition: a tar starts with a name, which may look like anything, and mail is known the most loosely. */
export const defaultPlugins: readonly ExpanderPlugin[] = Object.freeze([
  tarPlugin,
  zipPlugin,
  gzipPlugin,
  bzip2Plugin,
  xzPlugin,
  lzipPlugin,
  lz4Plugin,
  zstdPlugin,
  compressPlugin,
  sevenZipPlugin,
  piecesPlugin,
  ...unopenedPlugins,
  msgPlugin,
  tnefPlugin,
  rpmsgPlugin,
  ...storePlugins,
  smimePlugin,
  ...encryptionPlugins,
  lzmaPlugin,
  multipartPlugin,
  mboxPlugin,
  emlxPlugin,
  mailPlugin,
  ...encodingPlugins,
  ...documentPlugins,
]);
