/** RC4, which OpenSSL 3 no longer offers. Each call of the result goes on where the last one stopped. */
export function rc4(key: Uint8Array): (input: Uint8Array) => Buffer {
  const state = new Uint8Array(256);
  for (let index = 0; index < 256; index++) state[index] = index;
  for (let index = 0, other = 0; index < 256; index++) {
    const value = state[index];
    other = (other + value + key[index % key.length]) & 255;
    state[index] = state[other];
    state[other] = value;
  }
  let i = 0;
  let j = 0;
  return (input) => {
    const output = Buffer.allocUnsafe(input.length);
    for (let at = 0; at < input.length; at++) {
      i = (i + 1) & 255;
      const value = state[i];
      j = (j + value) & 255;
      state[i] = state[j];
      state[j] = value;
      output[at] = input[at] ^ state[(state[i] + value) & 255];
    }
    return output;
  };
}
