import type * as OnNode from '../node/workers.js';

export type { Counter, Port, SevenZipPeer, Thread } from '../node/workers.js';

export const findSevenZip: typeof OnNode.findSevenZip = () => ({
  refusal: 'opening this archive needs Node and the package 7z-wasm; open it on a server or with the command',
});
