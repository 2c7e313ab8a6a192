export { MimeType, type MimeTypeOptions, type TransferEncoding } from './mime-type.js';
export { type AcceptHeader, MimeTypes, type MimeTypesOptions } from './mime-types.js';
export { charset, contentType, extension, lookup } from './plain-functions.js';
export { byMediatype, bySuffix, importMimeTypes } from './shared-registry.js';
export { type ContentTypeTarget, WebTypes, type WebTypesOptions } from './web-types.js';
