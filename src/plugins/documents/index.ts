import type { ExpanderPlugin } from '../contract.js';

export const documentPlugins: ExpanderPlugin[] = [];
