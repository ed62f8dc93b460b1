import type { PublishedAnnouncement } from "../formats/published";
import type { MaintenanceWindow } from "../planning/maintenance";
import type { Channel } from "../schema/channels";
import type { Settings } from "../schema/config";
import type { Monitor } from "../schema/monitors";
import type { ComponentSettings, StatusPageSettings } from "../schema/status-page";
import type { SubscriberSettings } from "../schema/subscribers";
import type { ScriptedCanary } from "./resolve/scripts";

/** An announcement with its groups resolved to monitor names. `monitors` is null when it names none. */
export type ScopedAnnouncement = Omit<PublishedAnnouncement, "monitors" | "ended_at"> & { monitors: string[] | null };

/** One row of the page, with the names of the monitors that it stands for. */
export type Component = Omit<ComponentSettings, "monitors" | "groups" | "labels"> & { members: string[] };

type Resolved =
  | "status_page"
  | "templates"
  | "variables"
  | "scripts"
  | "script_config_file"
  | "notifications"
  | "maintenance"
  | "announcements";

/** A valid config, with defaults filled in, other files read, monitors written out and groups turned into names. */
export interface Config extends Omit<Settings, Resolved> {
  /** The file name that error messages use for this config. */
  source: string;
  /** What was dropped or left unused while the files were read. */
  loadWarnings: string[];
  monitors: Monitor[];
  scriptedCanaries: ScriptedCanary[];
  status_page: StatusPageSettings;
  components: Component[];
  subscribers?: SubscriberSettings;
  notifications: Channel[];
  maintenance: MaintenanceWindow[];
  announcements: ScopedAnnouncement[];
}
