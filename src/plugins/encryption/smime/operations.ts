import { type KeyOperations, keyOperations } from '#platform/private-keys';
import { needsPackage } from '../../../io/expand-error.js';

export function operations(): KeyOperations {
  if (keyOperations) return keyOperations;
  throw needsPackage('S/MIME keys need Node; decrypt this on a server or with the command');
}
