import { nameOf } from "../../model/util/errors";
import type { StatusServices } from "../services";
import { fitLines, type Message } from "./message";
import type { SendFailure } from "./send";

// SNS takes 256 KB, and a subject of one line of ASCII under 100 characters.
const TEXT_BYTES = 200_000;
const SUBJECT_LENGTH = 99;

export type Mail = Pick<Message, "project" | "title" | "lines" | "url">;

export async function sendEmail(
  { project, title, lines, url }: Mail,
  services: StatusServices,
): Promise<SendFailure | undefined> {
  const subject = `[${project}] ${title}`
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/\s+/g, " ")
    .replace(/[^ -~]/gu, "?");
  const text = [...fitLines(lines, TEXT_BYTES, (line) => Buffer.byteLength(line)), "", `Status page: ${url}`].join(
    "\n",
  );
  try {
    await services.sendEmail(subject.slice(0, SUBJECT_LENGTH), text);
    return undefined;
  } catch (error) {
    return { problem: `SNS did not take the message (${nameOf(error)})` };
  }
}
