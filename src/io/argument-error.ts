/** A wrong argument that only a plugin can notice, such as a key that cannot be parsed. It ends the walk. */
export class ArgumentError extends TypeError {}
