/** Whether a tcp monitor is up only while its port accepts no connection. */
export function expectsClosedPort({ assertions }: { assertions: { type: string; value?: unknown }[] }): boolean {
  return assertions.some(({ type, value }) => type === "CONNECTION_SUCCESSFUL" && !value);
}
