// Runs the machine's own ping, since Node cannot send ICMP. Its exit codes and its timeout flags differ from one
// program to the next, so Perch reads the first reply as it is printed, and keeps the deadline itself.
import { spawn } from "node:child_process";
import { isIPv6 } from "node:net";
import { codeOf } from "../../model/util/errors";
import type { Attempt } from "../attempt/attempt";
import { CannotCheck } from "../attempt/verdict";

/** A router's "unreachable" has no time in it. */
const ROUND_TRIP = /[=<] ?(\d+(?:\.\d+)?) ?ms\b/;

/** `complaint` is what the program wrote to stderr, and is empty when it only heard no reply. */
export type PingResult = { roundTripMs: number } | { complaint: string };

function commandFor(address: string, count: number): [string, string[]] {
  if (process.platform === "win32") return ["ping", ["-n", String(count), address]];
  const program = process.platform === "darwin" && isIPv6(address) ? "ping6" : "ping";
  return [program, ["-n", "-c", String(count), address]];
}

/** Sends a packet each second until one is answered, so that one lost packet is no failure. */
export function runPing(address: string, attempt: Attempt): Promise<PingResult> {
  const [program, words] = commandFor(address, Math.ceil(attempt.remainingMs / 1000) + 1);
  return new Promise((resolve, reject) => {
    const child = spawn(program, words, {
      env: { PATH: process.env.PATH, LC_ALL: "C" },
      stdio: ["ignore", "pipe", "pipe"],
    });
    attempt.onEnd(() => child.kill("SIGKILL"));
    child.on("error", (error) =>
      reject(
        new CannotCheck("the ping program cannot be started", {
          code: codeOf(error),
          observed: codeOf(error),
          nextStep: "Install iputils-ping or busybox. In a container, do not drop the NET_RAW capability.",
        }),
      ),
    );
    let [printed, complaint] = ["", ""];
    child.stdout?.setEncoding("latin1").on("data", (text: string) => {
      const [, roundTrip] = ROUND_TRIP.exec((printed += text)) ?? [];
      if (roundTrip) resolve({ roundTripMs: Number(roundTrip) });
    });
    child.stderr?.setEncoding("latin1").on("data", (text: string) => (complaint += text));
    child.on("close", (_code, signal) => {
      if (signal)
        reject(new CannotCheck("the ping program was stopped by a signal", { code: signal, transient: true }));
      else resolve({ complaint: complaint.trim().split("\n")[0] ?? "" });
    });
  });
}
