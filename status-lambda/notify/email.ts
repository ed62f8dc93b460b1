import { nameOf } from "../../model/util/errors";
import { oneLine, withoutAccents } from "../../model/util/text";
import type { StatusServices } from "../services";
import { linesOf, partsOf } from "./layout";
import type { Message } from "./message";
import type { SendFailure } from "./send";

// SNS takes 256 KB, and a subject of one line of ASCII under 100 characters.
const TEXT_BYTES = 200_000;
const SUBJECT_LENGTH = 99;

export type Mail = Pick<Message, "project" | "title" | "entries" | "links">;

export function composeMail(mail: Mail): { subject: string; text: string } {
  const subject = oneLine(
    withoutAccents(`[${mail.project}] ${mail.title}`).replace(/\p{Extended_Pictographic}/gu, ""),
  ).replace(/[^ -~]/gu, "?");
  const parts = partsOf(mail, { limit: TEXT_BYTES, sizeOf: (line) => Buffer.byteLength(line) });
  const text = linesOf([...parts.slice(0, -1), "", ...parts.slice(-1)]).join("\n");
  return { subject: subject.slice(0, SUBJECT_LENGTH), text };
}

/** To an email channel's topic, or else to that of `alert_email`. */
export async function sendEmail(
  mail: Mail,
  services: StatusServices,
  channel?: string,
): Promise<SendFailure | undefined> {
  const { subject, text } = composeMail(mail);
  try {
    await services.sendEmail(subject, text, channel);
    return undefined;
  } catch (error) {
    return { problem: `SNS did not take the message (${nameOf(error)})` };
  }
}
