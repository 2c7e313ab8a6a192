import { EMPTY } from '../io/bytes.js';
import type { RandomAccess } from '../io/random-access.js';

/** The volumes of a split archive, end to end. Closing it leaves them open, since they are their owner's to close. */
export function joinedAccess(parts: RandomAccess[]): RandomAccess {
  let size = 0;
  const ends = parts.map((part) => {
    size += part.size;
    return size;
  });

  function indexAt(position: number): number {
    let low = 0;
    for (let high = parts.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (ends[middle] > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  return {
    size,
    close: async () => {},
    async read(position, length) {
      const end = Math.min(position + length, size);
      if (position < 0 || !(end > position)) return EMPTY;
      const pieces: Buffer[] = [];
      for (let at = position, index = indexAt(at); at < end; index++) {
        const wanted = Math.min(end, ends[index]) - at;
        const piece = await parts[index].read(at - (ends[index] - parts[index].size), wanted);
        pieces.push(piece);
        if (piece.length < wanted) break;
        at += wanted;
      }
      return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    },
  };
}
