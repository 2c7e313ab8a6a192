// The methods of Node's `Buffer` that read and write numbers.
type Method = (this: Uint8Array, ...args: never[]) => unknown;

function checkRange(bytes: Uint8Array, at: number, size: number): void {
  if (bytes[at] === undefined || at + size > bytes.length) throw new RangeError(`offset ${at} is out of range`);
}

/** Byte by byte, since making a `DataView` costs far more than one read. */
function readInteger(bytes: Uint8Array, at: number, size: number, isLittle: boolean, isSigned: boolean): number {
  checkRange(bytes, at, size);
  let value = 0;
  for (let index = 0; index < size; index++) value = value * 256 + bytes[isLittle ? at + size - 1 - index : at + index];
  return isSigned && value * 2 >= 256 ** size ? value - 256 ** size : value;
}

function writeInteger(bytes: Uint8Array, value: number, at: number, size: number, isLittle: boolean): number {
  checkRange(bytes, at, size);
  for (let index = 0, rest = value; index < size; index++, rest = Math.floor(rest / 256)) {
    bytes[isLittle ? at + index : at + size - 1 - index] = rest;
  }
  return at + size;
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

const WIDE = { BigInt64: 'BigInt64', BigUInt64: 'BigUint64', Double: 'Float64', Float: 'Float32' } as const;

export const NUMBER_METHODS: Record<string, Method> = {};

for (const order of ['LE', 'BE']) {
  const isLittle = order === 'LE';
  for (const kind of ['Int', 'UInt']) {
    // Without a width in its name, a method is told the size.
    for (const [width, fixed] of [
      ['8', 1],
      [`16${order}`, 2],
      [`32${order}`, 4],
      [order, 0],
    ] as const) {
      NUMBER_METHODS[`read${kind}${width}`] = function (at = 0, size = 0) {
        return readInteger(this, at, fixed || size, isLittle, kind === 'Int');
      };
      NUMBER_METHODS[`write${kind}${width}`] = function (value: number, at = 0, size = 0) {
        return writeInteger(this, value, at, fixed || size, isLittle);
      };
    }
  }
  for (const [name, inView] of Object.entries(WIDE)) {
    NUMBER_METHODS[`read${name}${order}`] = function (at = 0) {
      return viewOf(this)[`get${inView}`](at, isLittle);
    };
    NUMBER_METHODS[`write${name}${order}`] = function (value: never, at: number = 0) {
      viewOf(this)[`set${inView}`](at, value, isLittle);
      return at + (name === 'Float' ? 4 : 8);
    };
  }
}
