import type { ExpanderPlugin } from '../../contract.js';

export const encodingPlugins: ExpanderPlugin[] = [];
