// Resolves the page's components to their members, and lets notices name them.
import type { MaintenanceWindow } from "../../planning/maintenance";
import type { ComponentSettings } from "../../schema/status-page";
import { unique } from "../../util/collections";
import type { Component } from "../config";
import type { Place } from "../diagnostics/problems";
import { resolveScope, type Members } from "./scopes";

/** Each with its own place for errors. */
export type ComponentEntry = { place: Place; name: string; previousNames?: string[]; settings: ComponentSettings };

export function componentEntries(place: Place, components: readonly ComponentSettings[]): ComponentEntry[] {
  return components.map((settings, index) => {
    const { name, previous_names: previousNames } = settings;
    return { place: place.entry(["status_page", "components", index], name), name, previousNames, settings };
  });
}

export function resolveComponents(entries: readonly ComponentEntry[], members: Members): Component[] {
  return entries.map(({ place, settings }) => {
    const { monitors, groups, labels, ...shown } = settings;
    return { ...shown, members: resolveScope(place, [], { monitors, groups, labels }, members) ?? [] };
  });
}

/** What a window or an announcement can name, directly or by group. `allKnown` is false when an error may hide some. */
export function withComponents(members: Members, components: readonly Component[], allKnown: boolean): Members {
  const list = [...members.list, ...components.map(({ name, group }) => ({ name, group }))];
  return { list, allNamesKnown: members.allNamesKnown && allKnown };
}

/** Runners know only monitors, so a window that names a component names its members too. */
export function coveringMembers(window: MaintenanceWindow, components: readonly Component[]): MaintenanceWindow {
  const { monitors } = window;
  const named = components.filter(({ name }) => monitors?.includes(name));
  return { ...window, monitors: monitors && unique([...monitors, ...named.flatMap(({ members }) => members)]) };
}
