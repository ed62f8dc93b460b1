// What a run knows of any store of secrets, with no AWS SDK behind it.

export const SECRET_READ_MS = 8000;

/** The store throttled, failed or did not answer. That says nothing about the secret, or about a monitor that uses it. */
export class SecretStoreUnavailable extends Error {}
