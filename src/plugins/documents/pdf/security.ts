import { Keyring } from '../../../formats/keyring.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged, ExpandError, locked, unsupported } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Context } from '../../context.js';
import { cipherOf, type Filter } from './ciphers.js';
import {
  countOr,
  type Dictionary,
  dictionaryOf,
  listOf,
  PdfString,
  type Reference,
  type Resolve,
  type Value,
} from './objects.js';
import { keyFor, type Lock, priceOfTry, spellings } from './passwords.js';

/** The entries that name the crypt filter for strings, for streams and for embedded files. */
export type Use = 'StrF' | 'StmF' | 'EFF';

/** A PDF's encryption. The key is sought only when something that is needed turns out to be encrypted. */
export class Security {
  readonly #settings: Dictionary;
  readonly #fileId: Value;
  readonly #resolve: Resolve;
  readonly #context: Context;
  #key: Promise<Buffer> | undefined;

  /** @param resolve must not look into object streams, which need the key */
  constructor(settings: Dictionary, fileId: Value, resolve: Resolve, context: Context) {
    this.#settings = settings;
    this.#fileId = fileId;
    this.#resolve = resolve;
    this.#context = context;
  }

  /**
   * `undefined` if such things are not encrypted. Throws `ENCRYPTED` if no password fits.
   *
   * @param cryptFilter one that a stream names for itself
   */
  async cipherFor(use: Use, owner: Reference, cryptFilter?: string): Promise<Filter | undefined> {
    if (this.#settings.size === 0) throw damaged('the PDF is encrypted, and what is needed to decrypt it is lost');
    const method = await this.#methodOf(use, cryptFilter);
    if (method === 'None') return undefined;
    this.#key ??= this.#findKey();
    return cipherOf(method, await this.#key, owner);
  }

  #get(key: string, dictionary: Value = this.#settings): Promise<Value> {
    return this.#resolve(dictionaryOf(dictionary).get(key));
  }

  async #count(key: string): Promise<number> {
    return countOr(await this.#get(key), 0);
  }

  async #methodOf(use: Use, cryptFilter: string | undefined): Promise<string> {
    if ((await this.#count('V')) < 4) return 'V2';
    const name = cryptFilter ?? (await this.#get(use)) ?? (use === 'EFF' ? await this.#get('StmF') : undefined);
    if (name === undefined || name === 'Identity') return 'None';
    const method = await this.#get('CFM', await this.#cryptFilter(name));
    if (typeof method !== 'string') throw damaged('the PDF names a crypt filter that it does not have');
    // `None` leaves decryption to the security handler, and only the standard one is known to do nothing.
    return method === 'None' && (await this.#get('Filter')) !== 'Standard' ? 'private' : method;
  }

  async #findKey(): Promise<Buffer> {
    if ((await this.#get('Filter')) !== 'Standard') {
      const problem = 'the PDF is encrypted to a certificate or by a rights server, not by a password';
      throw new ExpandError('ENCRYPTED', `${problem}; open it in the reader that it was made for`);
    }
    const lock = await this.#lock();
    const price = priceOfTry(lock);
    // Most encrypted PDFs have the empty password, so trying it is no guess.
    this.#context.work.spend(price, "deriving a PDF's key");
    const open = keyFor(EMPTY, lock);
    if (open) return open;
    const keyring = new Keyring(this.#context, (passwords) => passwords.flatMap((each) => spellings(each, lock)));
    for (const password of await keyring.candidates()) {
      if (overdue()) await breathe();
      keyring.guess(price);
      const key = keyFor(password, lock);
      if (!key) continue;
      keyring.prove(password);
      return key;
    }
    throw locked('the PDF');
  }

  async #cryptFilter(name: Value): Promise<Value> {
    return (await this.#get(String(name), (await this.#get('CF')) ?? [])) ?? [];
  }

  async #lock(): Promise<Lock> {
    const bytesOf = (value: Value): Buffer => (value instanceof PdfString ? value.bytes : EMPTY);
    const revision = await this.#count('R');
    if (revision < 2 || revision > 6) throw unsupported(`revision ${revision} of PDF encryption`);
    const version = await this.#count('V');
    const filter = version === 4 && (await this.#cryptFilter(await this.#get('StmF')));
    const length = (await this.#count('Length')) || (filter ? countOr(await this.#get('Length', filter), 128) : 40);
    // The length is in bits, but some writers give bytes.
    const stated = Math.min(Math.max(length < 40 ? length : length >> 3, 5), 16);
    return {
      revision,
      keyBytes: version >= 4 ? 16 : version >= 2 && revision > 2 ? stated : 5,
      shortKeyBytes: version === 4 && revision < 5 && stated < 16 ? stated : undefined,
      owner: bytesOf(await this.#get('O')),
      user: bytesOf(await this.#get('U')),
      ownerKey: bytesOf(await this.#get('OE')),
      userKey: bytesOf(await this.#get('UE')),
      permissions: Number(await this.#get('P')),
      fileId: bytesOf(await this.#resolve(listOf(await this.#resolve(this.#fileId))[0])),
      encryptsMetadata: (await this.#get('EncryptMetadata')) !== false,
    };
  }
}
