// What history should say, worked out from the whole list of events each time, with no stored state at all.
import { DAY } from "./status";

const passes = (status) => status === "up" || status === "degraded";

function failuresInRow(runs) {
  let count = 0;
  for (let index = runs.length - 1; runs[index]?.status === "down"; index--) {
    count++;
    if (!(runs[index - 1]?.staleAt >= runs[index].at)) break;
  }
  return count;
}

function hasCleared(runs) {
  const lastFailure = runs.findLastIndex(({ status }) => status === "down");
  return lastFailure === -1 || runs.slice(lastFailure).filter(({ status }) => passes(status)).length >= 2;
}

/** Rounds are counted by the first region, by name, that still reports, and only since its last gap and `since`. */
function passesInRow(byRegion, decided, since, now) {
  const runs =
    [...byRegion.keys()]
      .sort()
      .map((region) => byRegion.get(region))
      .find((own) => own.at(-1).staleAt >= now) ?? [];
  let count = 0;
  for (let index = runs.length - 1; runs[index]?.at >= since && decided.get(runs[index]) !== "outage"; index--) {
    if (["operational", "degraded"].includes(decided.get(runs[index]))) count++;
    if (!(runs[index - 1]?.staleAt >= runs[index].at)) break;
  }
  return count;
}

function statusAt(regions, time, outageStart) {
  const fresh = regions.map((runs) => runs.at(-1)).filter(({ staleAt }) => staleAt >= time);
  const latest = fresh.toSorted((a, b) => a.at - b.at).at(-1);
  if (!latest) return "unknown";
  if (latest.status === "maintenance") return "maintenance";
  const count = (wanted) => fresh.filter(({ status }) => status === wanted).length;
  const witnesses = regions.filter((runs) => runs.at(-1).staleAt >= (outageStart ?? Infinity));
  if (count("down") >= latest.quorum) return "outage";
  if (count("down") > 0 && witnesses.filter((runs) => !hasCleared(runs)).length >= latest.quorum) return "outage";
  const lastCheckOf = (runs) => runs.findLast(({ status }) => status !== "maintenance");
  const recentWitnesses = witnesses.filter((runs) => time - runs.at(-1).staleAt <= DAY);
  if (recentWitnesses.filter((runs) => lastCheckOf(runs)?.status === "down").length >= latest.quorum) return "unknown";
  if (count("up") + count("degraded") === 0) return "unknown";
  const slow = count("degraded") > 0 && count("degraded") + count("down") >= Math.min(latest.quorum, fresh.length);
  return slow ? "degraded" : "operational";
}

/**
 * `events` are one monitor's, in order: runs `{ at, region, regions, quorum, status, intervalMs, staleAt }`, and
 * `{ at, stop: true }` for each time that it was removed or paused.
 */
export function naiveHistory(events, failuresToAlert, now) {
  const [incidents, counted, inMaintenance] = [[], [], []];
  const open = () => incidents.find(({ end }) => end === undefined);
  // Every run of each region that still votes.
  const byRegion = new Map();
  // The runs of those that another's run has left out. One starts afresh if it comes back after a gap.
  const leftOut = new Map();
  const decided = new Map();
  let latest;
  for (const event of events) {
    if (event.stop) {
      if (!open()) continue;
      open().end = Math.min(event.at, latest.staleAt);
      byRegion.clear();
      leftOut.clear();
      continue;
    }
    latest = event;
    for (const [region, runs] of byRegion) {
      if (event.regions.includes(region)) continue;
      leftOut.set(region, runs);
      byRegion.delete(region);
    }
    if (!byRegion.has(event.region)) {
      const earlier = leftOut.get(event.region);
      byRegion.set(event.region, earlier?.at(-1).staleAt >= event.at ? earlier : []);
    }
    byRegion.get(event.region).push(event);
    const regions = [...byRegion.values()];
    const status = statusAt(regions, event.at, open()?.start);
    decided.set(event, status);
    if (status === "unknown") continue;
    const fresh = regions.filter((own) => own.at(-1).staleAt >= event.at);
    const time = { at: event.at, ms: Math.round(event.intervalMs / fresh.length) };
    if (status === "maintenance") {
      inMaintenance.push(time);
      continue;
    }
    counted.push({ ...time, passed: status !== "outage" });
    if (status !== "outage") {
      if (open()) open().end = event.at;
      continue;
    }
    if (!open()) incidents.push({ start: event.at });
    if (fresh.filter((own) => failuresInRow(own) >= failuresToAlert).length >= event.quorum) open().confirmed = true;
  }

  const uptimeFrom = (from) => {
    const total = (some) => some.filter(({ at }) => at >= from).reduce((sum, { ms }) => sum + ms, 0);
    return total(counted) === 0
      ? null
      : Math.floor((total(counted.filter(({ passed }) => passed)) * 10_000) / total(counted)) / 100;
  };
  return {
    status: statusAt([...byRegion.values()], now, open()?.start),
    incidents,
    counted,
    inMaintenance,
    open: open(),
    passesInRow: passesInRow(byRegion, decided, incidents.findLast(({ confirmed }) => confirmed)?.end ?? 0, now),
    uptimes: (end) => ({
      uptime_24h: uptimeFrom(end - DAY + 1),
      uptime_7d: uptimeFrom((Math.floor(end / DAY) - 6) * DAY),
      uptime_90d: uptimeFrom((Math.floor(end / DAY) - 89) * DAY),
    }),
  };
}
