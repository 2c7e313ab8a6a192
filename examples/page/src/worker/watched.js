const PAUSE_MILLISECONDS = 100;

/** The same file, which tells now and then what share of it has been read. The library reads a file by `slice`. */
export function watched(file, onProgress) {
  let bytesRead = 0;
  let due = 0;
  class WatchedFile extends File {
    slice(...range) {
      const piece = super.slice(...range);
      bytesRead += piece.size;
      if (performance.now() > due) {
        due = performance.now() + PAUSE_MILLISECONDS;
        onProgress(Math.min(bytesRead / file.size, 1) || 0);
      }
      return piece;
    }
  }
  return new WatchedFile([file], file.name, { type: file.type });
}
