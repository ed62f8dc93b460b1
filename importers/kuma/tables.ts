// Uptime Kuma's data, in the one shape that its database and its JSON backup are both read into.
import { isRecord } from "../../model/util/collections";
import { Notes } from "../common/notes";
import { Section } from "../common/section";

/** No other table is ever read. `user`, `setting` and `api_key` hold Kuma's own credentials. */
export const TABLE_NAMES = [
  "monitor",
  "notification",
  "monitor_notification",
  "proxy",
  "docker_host",
  "tag",
  "monitor_tag",
  "incident",
  "status_page",
  "status_page_cname",
  "group",
  "monitor_group",
  "maintenance",
  "monitor_maintenance",
  "maintenance_status_page",
] as const;

export type TableName = (typeof TABLE_NAMES)[number];

/** A table or a column that this version of Kuma lacks is simply unset. */
export type Tables = Partial<Record<TableName, unknown[]>>;

export interface KumaData {
  from: "database" | "backup";
  tables: Tables;
  /** The database keeps its latest changes in a -wal file, and none was beside it. */
  lacksLog?: boolean;
  /** The folder of the database, where Kuma also keeps what was uploaded. */
  folder?: string;
}

/** A backup spells most columns in camel case. Unused columns keep their defaults, so unread ones are not reported. */
export function rowsOf(tables: Tables, name: TableName): Section[] {
  return (tables[name] ?? []).filter(isRecord).map((row) => {
    const columns = Object.entries(row).map(([key, value]) => [
      key.replace(/(?<=[a-z])[A-Z]/g, "_$&").toLowerCase(),
      value,
    ]);
    return new Section(Object.fromEntries(columns), new Notes());
  });
}

/** A column of JSON, which a backup may hold already parsed. Undefined when it is not valid. */
export function jsonIn(row: Section, column: string): unknown {
  return row.read(column, (value): unknown => {
    try {
      return typeof value === "string" ? JSON.parse(value) : value;
    } catch {
      return undefined;
    }
  });
}
