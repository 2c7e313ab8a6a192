/** The little of `sax` that is used here. */
declare module 'sax' {
  interface Tag {
    name: string;
    attributes: Record<string, string>;
  }

  export interface Parser {
    comment: string;
    bufferCheckPosition: number;
    onopentag(tag: Tag): void;
    onclosetag(name: string): void;
    ontext(text: string): void;
    oncdata(text: string): void;
    ondoctype(text: string): void;
    onerror(error: Error): void;
    write(text: string): Parser;
    flush(): void;
    close(): Parser;
  }

  const sax: { parser(strict: boolean, options: { strictEntities: boolean; position: boolean }): Parser };
  export default sax;
}
