import type { DecryptedSessionKey, KeyID, PrivateKey, SecretKeyPacket } from 'openpgp';
import { pemText } from '../../../formats/pem.js';
import { enforce, KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Context } from '../../context.js';
import { type GivenKey, keysOf, unreadableKey } from '../given-keys.js';
import { PACKET } from './header.js';
import { lengthBytes } from './packets.js';
import { LENIENT, loadPeer } from './peer.js';

const ARMORED_KEY = /-----BEGIN PGP PRIVATE KEY BLOCK-----.*?(-----END PGP PRIVATE KEY BLOCK-----|$)/gs;
/** Each costs a slow derivation for every password, and real messages have one. */
const MOST_PASSWORD_PACKETS = 4;
const ARGON2 = 4;

/** The content's key, as it was encrypted for one recipient or under one password. */
export interface WrappedKey {
  tag: number;
  body: Buffer;
}

export interface SessionKey {
  key: DecryptedSessionKey;
  /** Whether it is known to be right. Under the older packet for passwords, any password gives a key. */
  isProven: boolean;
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

/** The sender chooses how much memory Argon2 fills, and how often (RFC 9580, section 3.7.1.4). */
function checkCost(body: Buffer, { limits }: Context): void {
  const specifier = body.subarray(body[0] === 6 ? 5 : body[0] === 5 ? 3 : 2);
  const [passes = 0, , memoryExponent = 0] = specifier.subarray(17);
  if (specifier[0] === ARGON2)
    enforce(
      limits,
      'maxPartBytes',
      passes * 2 ** memoryExponent * KIB,
      "the memory that a password's derivation fills",
    );
}

/** Finds the keys that a message may be encrypted under, at the least cost first. */
export class SessionKeys {
  /** A key that the message is for, and that no password unlocks. */
  lockedKey: string | undefined;
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  async *from(wrapped: WrappedKey[]): AsyncGenerator<SessionKey> {
    const context = this.#context;
    const forRecipients = wrapped.filter(({ tag }) => tag === PACKET.keyForRecipient);
    const keys = forRecipients.length > 0 ? await keysOf('OpenPGP', context, parseKeys) : [];
    for (const { name, key } of keys) {
      for (const packet of forRecipients) {
        const [id] = (await this.#read(packet))?.getEncryptionKeyIDs() ?? [];
        if (id && (await this.#unlock(key, id, name))) yield* this.#unwrap(packet, { decryptionKeys: key }, true);
      }
    }
    for (const packet of wrapped.filter(({ tag }) => tag === PACKET.keyForPassword).slice(0, MOST_PASSWORD_PACKETS)) {
      for (const password of await context.passwords()) {
        checkCost(packet.body, context);
        yield* this.#unwrap(packet, { passwords: password }, packet.body[0] > 4);
      }
    }
  }

  /** One packet as a message, which serves for one try. A packet that cannot be read may be somebody else's. */
  async #read({ tag, body }: WrappedKey) {
    if (overdue()) await breathe();
    this.#context.signal?.throwIfAborted();
    const { readMessage } = await loadPeer();
    const binaryMessage = new Uint8Array(Buffer.concat([Buffer.of(0xc0 | tag), lengthBytes(body.length), body]));
    return readMessage({ binaryMessage, config: { ...LENIENT, enforceGrammar: false } }).catch(() => undefined);
  }

  /** Whether the key has a part of that id, which is then ready for use. A hidden recipient's id fits every part. */
  async #unlock(key: PrivateKey, id: KeyID, name: string): Promise<boolean> {
    const { config } = await loadPeer();
    const parts = await key.getDecryptionKeys(id, null, undefined, { ...config, ...LENIENT }).catch(() => []);
    for (const part of parts) {
      const secret = part.keyPacket as SecretKeyPacket;
      for (const password of secret.isDecrypted() ? [] : await this.#context.passwords()) {
        if (overdue()) await breathe();
        if (!secret.isDecrypted()) await secret.decrypt(password).catch(() => undefined);
      }
      if (!secret.isDecrypted()) this.lockedKey ??= name;
    }
    return parts.length > 0;
  }

  async *#unwrap(
    packet: WrappedKey,
    secret: { decryptionKeys: PrivateKey } | { passwords: string },
    isProven: boolean,
  ): AsyncGenerator<SessionKey> {
    const { decryptSessionKeys } = await loadPeer();
    const message = await this.#read(packet);
    const keys = message && (await decryptSessionKeys({ message, ...secret, config: LENIENT }).catch(() => undefined));
    for (const key of keys ?? []) yield { key, isProven };
  }
}
