import type { DecryptedSessionKey, KeyID, PrivateKey, SecretKeyPacket } from 'openpgp';
import { pemText } from '../../../formats/pem.js';
import { ExpandError, unsupported } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Context } from '../../context.js';
import type { Attempts } from '../attempts.js';
import { type GivenKey, keysOf, unreadableKey, untriedPasswords } from '../given-keys.js';
import { FailedCheck, keyIsLocked } from '../locked.js';
import { PACKET, WHAT } from './header.js';
import { derivationWork, privateKeyWork } from './key-costs.js';
import { LENIENT, loadPeer } from './peer.js';

const ARMORED_KEY = /-----BEGIN PGP PRIVATE KEY BLOCK-----.*?(-----END PGP PRIVATE KEY BLOCK-----|$)/gs;
/** IDEA and Camellia, which GnuPG has and the library does not (RFC 9580, section 9.3), and its errors for them. */
const MISSING_CIPHERS = [1, 11, 12, 13];
const LACKS_CIPHER = /Invalid enum|Unsupported cipher/;
const MISSING_CIPHER = 'the cipher Camellia or IDEA';
const PARSING_WORK = 40;
/** The share of a private key's work that is charged if it was not wasted, so that a large mailbox passes. */
const FRUITFUL_SHARE = 0.25;

/** The content's key, as it was encrypted for one recipient or under one password. */
export interface WrappedKey {
  tag: number;
  body: Buffer;
}

export interface SessionKey {
  key: DecryptedSessionKey;
  password?: string;
  /** Whether it is known to be right. Under the older packet for passwords, any password gives a key. */
  isProven: boolean;
}

/**
 * The library's packets for session keys, whose members its types leave out. Its `decryptSessionKeys` would turn away
 * keys that fit: for their usage flags, for their preferred ciphers, or as it cannot verify their self-signatures.
 */
interface KeyPacket {
  publicKeyID: KeyID & { isWildcard(): boolean };
  publicKeyAlgorithm: number;
  sessionKey: Uint8Array<ArrayBuffer>;
  sessionKeyAlgorithm: number | null;
  read(body: Uint8Array): void;
  decrypt(secret: SecretKeyPacket | string): Promise<void>;
}

async function parseKeys(given: GivenKey): Promise<PrivateKey[]> {
  const { readPrivateKeys } = await loadPeer();
  const bytes = given.content as Buffer;
  const blocks = pemText(bytes).match(ARMORED_KEY);
  try {
    if (!blocks) return await readPrivateKeys({ binaryKeys: new Uint8Array(bytes), config: LENIENT });
    const keys: PrivateKey[] = [];
    for (const armoredKeys of blocks) keys.push(...(await readPrivateKeys({ armoredKeys, config: LENIENT })));
    return keys;
  } catch {
    throw unreadableKey(given, 'cannot be parsed as an OpenPGP private key');
  }
}

/** Finds the keys that a message may be encrypted under, at the least cost first. */
export class SessionKeys {
  /** Why a key or password that may be the right one gave nothing. */
  problem: ExpandError | undefined;
  readonly #context: Context;
  readonly #attempts: Attempts;

  constructor(context: Context, attempts: Attempts) {
    this.#context = context;
    this.#attempts = attempts;
  }

  async *from(wrapped: WrappedKey[]): AsyncGenerator<SessionKey> {
    const context = this.#context;
    const forRecipients = wrapped.filter(({ tag }) => tag === PACKET.keyForRecipient);
    const keys = forRecipients.length > 0 ? await keysOf('OpenPGP', context, parseKeys) : [];
    for (const { name, key } of keys) for (const each of forRecipients) yield* this.#byKey(each, key, name);
    for (const each of wrapped) if (each.tag === PACKET.keyForPassword) yield* this.#byPasswords(each);
  }

  async *#byKey(wrapped: WrappedKey, given: PrivateKey, name: string): AsyncGenerator<SessionKey> {
    const packet = await this.#read(wrapped);
    if (!packet) return;
    const isNamed = !packet.publicKeyID.isWildcard();
    // A hidden recipient's id fits the primary key and every subkey.
    for (const { keyPacket } of given.getKeys(packet.publicKeyID).toReversed()) {
      const secret = keyPacket as SecretKeyPacket;
      if (secret.algorithm !== packet.publicKeyAlgorithm || !(await this.#unlock(secret, name, isNamed))) continue;
      const work = privateKeyWork(secret);
      await this.#attempts.charge(work * FRUITFUL_SHARE);
      const key = await this.#unwrap(packet, secret);
      if (!key || this.#attempts.isCopy(key.data)) await this.#attempts.charge(work * (1 - FRUITFUL_SHARE));
      if (key) yield { key, isProven: true };
      // Bad padding gives the error of changed content, since the difference would help a stranger to decrypt.
      else if (isNamed) this.problem ??= new FailedCheck(WHAT);
    }
  }

  async *#byPasswords(wrapped: WrappedKey): AsyncGenerator<SessionKey> {
    const { body } = wrapped;
    if (MISSING_CIPHERS.includes(body[body[0] === 6 ? 2 : 1])) {
      this.problem ??= unsupported(MISSING_CIPHER);
      return;
    }
    for (const password of await this.#attempts.passwords()) {
      const packet = await this.#read(wrapped);
      if (!packet) return;
      await this.#attempts.charge(derivationWork(body, this.#context.limits));
      const key = await this.#unwrap(packet, password);
      if (key) yield { key, password, isProven: body[0] > 4 };
    }
  }

  /** A packet that cannot be read may be somebody else's. */
  async #read({ tag, body }: WrappedKey): Promise<KeyPacket | undefined> {
    await this.#attempts.charge(PARSING_WORK);
    const peer = await loadPeer();
    const Kind =
      tag === PACKET.keyForRecipient ? peer.PublicKeyEncryptedSessionKeyPacket : peer.SymEncryptedSessionKeyPacket;
    const packet = new Kind() as unknown as KeyPacket;
    try {
      packet.read(new Uint8Array(body));
      return packet;
    } catch {
      return undefined;
    }
  }

  async #unlock(secret: SecretKeyPacket, name: string, isNamed: boolean): Promise<boolean> {
    if (secret.isMissingSecretKeyMaterial()) {
      const problem = `${WHAT} is for ${name}, whose secret is on a smartcard, left out, or locked in an unknown way`;
      if (isNamed) this.problem ??= new ExpandError('UNSUPPORTED', `${problem}; export the key again`);
      return false;
    }
    for (const password of secret.isDecrypted() ? [] : await untriedPasswords(secret, this.#context)) {
      if (overdue()) await breathe();
      if (!secret.isDecrypted()) await secret.decrypt(password).catch(() => undefined);
    }
    if (!secret.isDecrypted()) this.problem ??= keyIsLocked(WHAT, name);
    return secret.isDecrypted();
  }

  async #unwrap(packet: KeyPacket, secret: SecretKeyPacket | string): Promise<DecryptedSessionKey | undefined> {
    const { enums } = await loadPeer();
    try {
      await packet.decrypt(secret);
      const cipher = packet.sessionKeyAlgorithm;
      return { data: packet.sessionKey, algorithm: cipher ? enums.read(enums.symmetric, cipher) : null };
    } catch (error) {
      // A wrong password gives a random cipher too.
      if (typeof secret !== 'string' && LACKS_CIPHER.test(`${error}`)) this.problem ??= unsupported(MISSING_CIPHER);
      return undefined;
    }
  }
}
