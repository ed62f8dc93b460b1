import type { Handshake } from "./handshake";

export const redis: Handshake = async (plain, startTls) => {
  const dialogue = startTls ? plain.over(await startTls()) : plain;
  await dialogue.send("*1\r\n$4\r\nPING\r\n");
  const [answer = ""] = await dialogue.reply();
  // Other errors, such as LOADING, BUSY and MASTERDOWN, say that it cannot serve a client.
  dialogue.expectGreeting(answer, { ready: /^(\+PONG|-NOAUTH|-NOPERM)\b/, busy: /^-[A-Z]+ / });
  return "";
};
