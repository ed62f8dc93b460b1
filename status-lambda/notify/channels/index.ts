import type { ChannelOf, HttpChannel } from "../../../model/schema/channels";
import type { Driver } from "../driver";
import { apprise } from "./apprise";
import { discord } from "./discord";
import { googleChat } from "./google-chat";
import { gotify } from "./gotify";
import { ntfy } from "./ntfy";
import { pagerduty } from "./pagerduty";
import { pushover } from "./pushover";
import { slack } from "./slack";
import { teams } from "./teams";
import { telegram } from "./telegram";
import { webhook } from "./webhook";

const DRIVERS: { [T in HttpChannel["type"]]: Driver<ChannelOf<T>> } = {
  apprise,
  discord,
  google_chat: googleChat,
  gotify,
  ntfy,
  pagerduty,
  pushover,
  slack,
  teams,
  telegram,
  webhook,
};

export function driverFor(channel: HttpChannel): Driver<HttpChannel> {
  return DRIVERS[channel.type];
}
