/** For `iconv-lite`, which is only ever asked for a whole text. So all of it comes at the end. */
export class StringDecoder {
  #encoding;
  #pieces = [];

  constructor(encoding) {
    this.#encoding = encoding;
  }

  write(piece) {
    this.#pieces.push(piece);
    return '';
  }

  end() {
    return Buffer.concat(this.#pieces.splice(0)).toString(this.#encoding);
  }
}
