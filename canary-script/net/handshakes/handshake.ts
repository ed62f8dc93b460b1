import type { TLSSocket } from "node:tls";
import type { Dialogue } from "../dialogue";

/** The user that a database is asked to let in. It need not exist: a refusal shows that the server works. */
export const MADE_UP_USER = "perch";

/** Turns the connection to TLS. `onRefusal` gets the socket if its certificate fails, before the failure is thrown. */
export type StartTls = (onRefusal?: (socket: TLSSocket) => Promise<unknown>) => Promise<TLSSocket>;

/**
 * Goes as far as one can without credentials, and throws unless the server is ready for clients. It calls `startTls`,
 * if that is given, where its protocol has TLS begin. Resolves to what to send before closing.
 */
export type Handshake = (dialogue: Dialogue, startTls: StartTls | undefined) => Promise<string | Buffer>;
