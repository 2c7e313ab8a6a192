import { concat, latin1 } from './build.js';

const EMPTY = Buffer.alloc(0);
const toBlocks = (bytes) => concat(bytes, Buffer.alloc(-bytes.length & 127));

function bigEndian(width, value) {
  const bytes = Buffer.alloc(width);
  bytes.writeUIntBE(value, 0, width);
  return bytes;
}

function crc16(bytes) {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return bigEndian(2, crc);
}

/** Entries are pairs of an id and its bytes, and `gap` stands before each. */
export function appleFile(entries, { isDouble = false, gap = EMPTY } = {}) {
  let at = 26 + entries.length * 12;
  const table = entries.map(([id, bytes]) => {
    at += gap.length + bytes.length;
    return concat([id, at - bytes.length, bytes.length].map((value) => bigEndian(4, value)));
  });
  const header = concat(bigEndian(4, isDouble ? 0x51607 : 0x51600), bigEndian(4, 0x20000), Buffer.alloc(16));
  return concat(header, bigEndian(2, entries.length), table, ...entries.map(([, bytes]) => [gap, bytes]));
}

/** MacBinary II. Each character of `name` is a byte, and `seconds` count from 1904. */
export function macBinary({ name, data, resources = EMPTY, seconds = 0 }) {
  const header = Buffer.alloc(124);
  header[1] = header.write(name, 2, 'latin1');
  header.write('TEXTttxt', 65);
  header.writeUInt32BE(data.length, 83);
  header.writeUInt32BE(resources.length, 87);
  header.writeUInt32BE(seconds, 95);
  header.fill(129, 122);
  return concat([concat(header, crc16(header)), data, resources].map(toBlocks));
}

/** With no runs but the escaped run mark. */
export function binHex({ name, data, resources = EMPTY }) {
  const alphabet = '!"#$%&\'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr';
  const base64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
  const sizes = [data, resources].map(({ length }) => bigEndian(4, length));
  const header = concat(Buffer.of(name.length), latin1(name), '\0TEXTttxt\0\0', sizes);
  const bytes = concat([header, data, resources].flatMap((piece) => [piece, crc16(Buffer.from(piece))]));
  const escaped = latin1(bytes.toString('latin1').replaceAll('\x90', '\x90\0'));
  const digits = [...escaped.toString('base64').replaceAll('=', '')].map((digit) => alphabet[base64.indexOf(digit)]);
  return `(This file must be converted with BinHex 4.0)\n${`:${digits.join('')}:`.replace(/.{64}/g, '$&\n')}\n`;
}
