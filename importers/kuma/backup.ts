// Reads the JSON backup that Uptime Kuma 1 exports.
import { isRecord } from "../../model/util/collections";
import type { Keys } from "../common/draft";
import type { KumaData } from "./tables";

/** Kuma's own socket API gives the same lists as objects, keyed by id. */
const itemsOf = (list: unknown): Keys[] =>
  isRecord(list) || Array.isArray(list) ? Object.values(list).filter(isRecord) : [];

export function readKumaBackup(backup: Keys): KumaData {
  // Backups that were written by scripts may have no ids.
  const monitor = itemsOf(backup.monitorList).map((row, index): Keys => ({ ...row, id: row.id ?? `#${index}` }));
  const monitor_notification = monitor.flatMap(({ id, notificationIDList: ids }) => {
    const chosen = Array.isArray(ids)
      ? (ids as unknown[])
      : Object.entries(isRecord(ids) ? ids : {}).flatMap(([key, on]) => (on ? key : []));
    return chosen.map((notification_id) => ({ monitor_id: id, notification_id }));
  });
  // A backup has a tag's name in each use of it.
  const monitor_tag = monitor.flatMap(({ id, tags }) => itemsOf(tags).map((tag) => ({ ...tag, monitor_id: id })));
  return {
    from: "backup",
    tables: {
      monitor,
      monitor_notification,
      monitor_tag,
      notification: itemsOf(backup.notificationList),
      proxy: itemsOf(backup.proxyList),
    },
  };
}
