import type { SecretKeyPacket } from 'openpgp';
import { enforce, KIB, type Limits } from '../../../io/limits.js';

const ITERATED = 3;
const ARGON2 = 4;
const ARGON2_WORK_PER_KIB = 2.5;
const HASHED_BYTES_PER_UNIT = 500;
/** SHA-256, SHA-384 and SHA-512. A shorter hash runs twice to fill a key, and a rarer one is slower. */
const FAST_HASHES = [8, 9, 10];
const LEAST_WORK = 200;

/** The work of deriving a key from one password, as the packet's sender has set it (RFC 9580, section 3.7.1). */
export function derivationWork(packet: Buffer, limits: Limits): number {
  const specifier = packet.subarray(packet[0] === 6 ? 5 : packet[0] === 5 ? 3 : 2);
  if (specifier[0] === ARGON2) {
    const [passes = 0, , memoryExponent = 0] = specifier.subarray(17);
    const filled = Math.max(passes, 1) * 2 ** memoryExponent;
    enforce(limits, 'maxPartBytes', filled * KIB, "the memory that a password's derivation fills");
    return LEAST_WORK + filled * ARGON2_WORK_PER_KIB;
  }
  const count = specifier[10];
  const hashed = specifier[0] === ITERATED ? (16 + (count & 15)) * 2 ** ((count >> 4) + 6) : 0;
  return LEAST_WORK + (hashed / HASHED_BYTES_PER_UNIT) * (FAST_HASHES.includes(specifier[1]) ? 1 : 2);
}

/** The work of one operation with a private key. For RSA and ElGamal it is that of the library's own arithmetic. */
export function privateKeyWork(key: SecretKeyPacket): number {
  const { algorithm, bits, curve = '' } = key.getAlgorithmInfo();
  if (bits) return (algorithm === 'elgamal' ? 8000 : 2000) * (bits / 1024) ** 3;
  return /25519|P256$/.test(algorithm + curve) ? 2000 : 10_000;
}
