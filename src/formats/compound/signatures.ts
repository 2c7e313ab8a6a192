export const COMPOUND_SIGNATURE = '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1';
export const TNEF_SIGNATURE = '\x78\x9f\x3e\x22';
export const MSG_TYPE = 'application/vnd.ms-outlook';
export const TNEF_TYPE = 'application/vnd.ms-tnef';
export const RPMSG_SIGNATURE = '\x76\xe8\x04\x60\xc4\x11\xe3\x86';
export const RPMSG_TYPE = 'application/x-microsoft-rpmsg-message';
