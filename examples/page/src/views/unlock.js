import { byId } from '../dom.js';
import { counted } from '../words.js';

/** Shows the form if any of the nodes is locked, and hides it otherwise. */
export function askForPassword(locked, { wasWrong = false } = {}) {
  const field = byId('password');
  const need = locked.length === 1 ? `${locked[0].filename} needs` : `${counted(locked.length, 'file')} need`;
  byId('unlock').hidden = locked.length === 0;
  byId('unlock').className = `notice ${wasWrong ? 'bad' : 'warning'}`;
  byId('unlock-message').textContent = wasWrong ? 'That password is wrong. Try again.' : `${need} a password.`;
  byId('download-rest').hidden = true;
  field.ariaInvalid = wasWrong;
  if (wasWrong) focusField();
  else field.value = '';
}

function focusField() {
  byId('password').focus();
  byId('password').select();
  byId('unlock').scrollIntoView({ block: 'nearest' });
}

/** @param hasOthers whether some files need no password, and can be had without it */
export function insistOnPassword(hasOthers) {
  byId('unlock-message').textContent = 'Enter the password to download the locked files.';
  byId('download-rest').hidden = !hasOthers;
  focusField();
}

export function onPassword(unlock) {
  byId('unlock').addEventListener('submit', (event) => {
    event.preventDefault();
    unlock(byId('password').value);
  });
}
