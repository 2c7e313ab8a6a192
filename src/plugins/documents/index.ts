import type { ExpanderPlugin } from '../contract.js';
import { pdfPlugin } from './pdf/index.js';

export const documentPlugins: ExpanderPlugin[] = [pdfPlugin];
