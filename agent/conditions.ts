/** Logs a lasting problem when it starts, changes or ends, and not each time that it is met. */
export class Conditions {
  private readonly current = new Map<string, string>();

  constructor(private readonly log: (line: string) => void) {}

  has(topic: string): boolean {
    return this.current.has(topic);
  }

  set(topic: string, message: string): void {
    if (this.current.get(topic) !== message) this.log(message);
    this.current.set(topic, message);
  }

  clear(topic: string, message: string): void {
    if (this.current.delete(topic)) this.log(message);
  }
}
