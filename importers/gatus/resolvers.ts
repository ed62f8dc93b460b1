// Gatus lets an endpoint name its own resolver. Perch uses that of the place where the check runs, so it picks the place.
import { parseUrl } from "../../model/util/url";
import { HOME_AGENT } from "../common/draft";
import { Notes } from "../common/notes";
import { Section } from "../common/section";

/** People name one of these to see the public answer for a name, which is the one that AWS gets. */
const PUBLIC_RESOLVER = /\/\/(1\.1\.1\.1|1\.0\.0\.1|8\.8\.8\.8|8\.8\.4\.4|9\.9\.9\.9):53$/;

const resolverOf = (endpoint: Section): string | undefined => endpoint.section("client").text("dns-resolver");
const asksPublicly = (endpoint: Section): boolean => PUBLIC_RESOLVER.test(resolverOf(endpoint) ?? "");
const urlOf = (endpoint: Section): string | undefined => parseUrl(endpoint.text("url") ?? "")?.href;

/** Takes all the endpoints of a config. The function gives the agent for one that needs the inside answer. */
export function resolverPlacement(endpoints: readonly unknown[]): (endpoint: Section) => string | undefined {
  const sections = endpoints.map((value) => new Section(value, new Notes()));
  const askedPublicly = new Set(sections.filter(asksPublicly).flatMap((endpoint) => urlOf(endpoint) ?? []));
  return (endpoint) => {
    if (asksPublicly(endpoint)) return undefined;
    if (resolverOf(endpoint) !== undefined)
      endpoint.notes.add(
        "action",
        "client.dns-resolver is dropped, and an agent looks the name up. If its machine does not know the name, set connect_to.",
      );
    else if (askedPublicly.has(urlOf(endpoint) ?? ""))
      endpoint.notes.add(
        "action",
        "Another endpoint has the same URL and a public dns-resolver. One URL cannot give both answers in one place, so " +
          "that one is checked from AWS, and this one from an agent.",
      );
    else return undefined;
    return HOME_AGENT;
  };
}
