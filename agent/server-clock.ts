import { MINUTE } from "../model/util/time";

const TOLERATED_SKEW_MS = 5 * MINUTE;

/** The server's time, carried forward by a timer that setting this machine's clock does not move. */
export class ServerClock {
  private offsetMs = Date.now() - performance.now();

  readonly now = (): number => Math.round(performance.now() + this.offsetMs);

  /** The server reads its clock just before it answers, so this lags by no more than the way back. */
  set(serverTime: number): void {
    this.offsetMs = serverTime - performance.now();
  }

  /** How far this machine's clock is ahead. */
  get skewMs(): number {
    return Date.now() - this.now();
  }

  get isMachineWrong(): boolean {
    return Math.abs(this.skewMs) > TOLERATED_SKEW_MS;
  }
}
