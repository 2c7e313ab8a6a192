import type * as OnNode from '../node/disk.js';
import { refuseDisk } from './stand-ins/refusal.js';

export type Disk = OnNode.Disk;
export const Disk = refuseDisk as unknown as typeof OnNode.Disk;
export const basename: typeof OnNode.basename = refuseDisk;
export const resolve: typeof OnNode.resolve = refuseDisk;
export const sep = '/';
