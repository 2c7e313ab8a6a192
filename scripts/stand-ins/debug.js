// For `file-type`, which would load Node's terminal module only to log nothing.
export default () => () => {};
