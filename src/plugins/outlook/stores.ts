import type { ExpanderPlugin } from '../contract.js';

export const storePlugins: ExpanderPlugin[] = [];
