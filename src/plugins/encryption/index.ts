import type { ExpanderPlugin } from '../contract.js';

export const encryptionPlugins: ExpanderPlugin[] = [];
