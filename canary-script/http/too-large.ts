/** A decoder's output would pass the limit that it was given. */
export class TooLarge extends Error {}
