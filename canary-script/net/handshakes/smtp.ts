// RFC 5321
import type { Dialogue } from "../dialogue";
import type { Handshake } from "./handshake";

const ANY_REFUSAL = /^[45]\d\d\b/;

/** Every line of a reply but the last has a dash after its code. */
export const smtpReply = (dialogue: Dialogue): Promise<string[]> => dialogue.reply((line) => !/^\d{3}-/.test(line));

async function introduce(dialogue: Dialogue, verb: "EHLO" | "HELO"): Promise<string[]> {
  // A client without a public name gives its address (section 4.1.4). Strict servers reject a made-up name.
  const { localAddress, localFamily } = dialogue.socket;
  await dialogue.send(`${verb} [${localFamily === "IPv6" ? "IPv6:" : ""}${localAddress}]\r\n`);
  return smtpReply(dialogue);
}

/** Waits for the greeting, and resolves to the reply to EHLO. */
export async function greetSmtp(dialogue: Dialogue): Promise<string[]> {
  dialogue.expectGreeting((await smtpReply(dialogue)).at(-1) ?? "", { ready: /^220\b/, busy: ANY_REFUSAL });
  return introduce(dialogue, "EHLO");
}

export const smtp: Handshake = async (plain, startTls) => {
  const dialogue = startTls ? plain.over(await startTls()) : plain;
  let reply = await greetSmtp(dialogue);
  // A server without extensions does not know EHLO.
  if (/^50[02]\b/.test(reply.at(-1) ?? "")) reply = await introduce(dialogue, "HELO");
  dialogue.expectGreeting(reply.at(-1) ?? "", { ready: /^250\b/, busy: ANY_REFUSAL });
  return "QUIT\r\n";
};
