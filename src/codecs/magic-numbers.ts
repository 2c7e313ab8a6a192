// The signatures of archives that several readers look for, each a string of byte values.

/** PKWARE's APPNOTE, section 4.3. */
export const ZIP = {
  local: 'PK\x03\x04',
  central: 'PK\x01\x02',
  descriptor: 'PK\x07\x08',
  end: 'PK\x05\x06',
  end64: 'PK\x06\x06',
  locator64: 'PK\x06\x07',
  /** What all of them start with. */
  prefix: 'PK',
} as const;
export const SEVEN_ZIP = '7z\xbc\xaf\x27\x1c';
export const RAR = 'Rar!\x1a\x07';
export const CABINET = 'MSCF';
