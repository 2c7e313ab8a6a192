export const COMPOUND_SIGNATURE = '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1';
export const TNEF_SIGNATURE = '\x78\x9f\x3e\x22';
export const MSG_TYPE = 'application/vnd.ms-outlook';
export const TNEF_TYPE = 'application/vnd.ms-tnef';
