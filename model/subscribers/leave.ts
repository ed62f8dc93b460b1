import { updateDocument, type DocumentStore } from "../storage/document";
import { SUBSCRIBERS } from "./list";
import { REQUESTS } from "./requests";

/** Removes these addresses from all that holds them. The list goes last, so that a retry still finds them by it. */
export async function forgetAddresses(store: DocumentStore, addresses: ReadonlySet<string>): Promise<void> {
  const without = <Entry extends { email: string }>(entries: Entry[]): Entry[] =>
    entries.filter(({ email }) => !addresses.has(email));
  await updateDocument(store, REQUESTS, ({ requests, times }) => ({ requests: without(requests), times }), {
    replaceCorrupt: true,
  });
  await updateDocument(store, SUBSCRIBERS, ({ subscribers }) => ({ subscribers: without(subscribers) }));
}
