// A ping's URL ends up in logs and chats, whose servers fetch it. Jobs use GET too, so only the caller's name tells them apart.
import type { ApiRequest } from "../http";

/** Named one by one: lists of bots include curl, and a job may well call itself backup-bot. */
const PREVIEWERS = [
  "Slackbot",
  "Slack-ImgProxy",
  "Discordbot",
  "TelegramBot",
  "WhatsApp/",
  "SkypeUriPreview",
  "MicrosoftPreview",
  "Mattermost-Bot",
  "Rocket.Chat",
  "Synapse (bot",
  "ZulipURLPreview",
  "Google-PageRenderer",
  "facebookexternalhit",
  "Twitterbot",
  "LinkedInBot",
  "Iframely",
  "Embedly",
  "Googlebot",
  "bingbot",
  "BingPreview",
  "Applebot",
].map((name) => name.toLowerCase());

export function isLinkPreview({ method, headers }: ApiRequest): boolean {
  if (method !== "GET" && method !== "HEAD") return false;
  // A browser may load an address while it is still being typed.
  if (/prefetch|preview/.test(headers["sec-purpose"] ?? headers.purpose ?? "")) return true;
  const agent = headers["user-agent"]?.toLowerCase() ?? "";
  return PREVIEWERS.some((name) => agent.includes(name));
}
