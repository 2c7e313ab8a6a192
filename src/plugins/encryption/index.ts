import type { ExpanderPlugin } from '../contract.js';
import { openPgpPlugin } from './openpgp/index.js';

export const encryptionPlugins: ExpanderPlugin[] = [openPgpPlugin];
