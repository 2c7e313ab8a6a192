import type { ExpanderPlugin } from '../../contract.js';

export const trailingPlugins: ExpanderPlugin[] = [];
