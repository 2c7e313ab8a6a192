/** For `iconv-lite`, which is only ever asked for a whole text. So all of it comes at the end. */
export class StringDecoder {
  readonly #encoding: BufferEncoding;
  readonly #pieces: Buffer[] = [];

  constructor(encoding: BufferEncoding) {
    this.#encoding = encoding;
  }

  write(piece: Buffer): string {
    this.#pieces.push(piece);
    return '';
  }

  end(): string {
    return Buffer.concat(this.#pieces.splice(0)).toString(this.#encoding);
  }
}
