import type { Extractor } from "../../model/schema/assertions";
import { Payload } from "../assertions/payload";
import { ownWork } from "../attempt/stopwatch";
import { contentTypeOf } from "./charset";
import { decodeHeader } from "./headers";
import type { FinalResponse } from "./redirects";

/** An HTTP response, for assertions and extractors to read. */
export class HttpPayload extends Payload {
  private decodedHtml: string | undefined;

  constructor(
    text: string,
    private readonly final: FinalResponse,
  ) {
    super(text);
  }

  /** A repeated header has several values. */
  header(name: string): string[] {
    return this.final.response.headers[name.toLowerCase()]?.map(decodeHeader) ?? [];
  }

  /** In HTML, text is found as it is written, or as a reader sees it: with character references decoded, and in NFC. */
  async contains(text: string): Promise<boolean> {
    if (ownWork(() => this.text.includes(text))) return true;
    const type = contentTypeOf(this.final.response)?.essence ?? "text/html";
    if (type !== "text/html" && type !== "application/xhtml+xml") return false;
    const { decodeHTML } = await import("entities/decode");
    return ownWork(() => (this.decodedHtml ??= decodeHTML(this.text).normalize()).includes(text.normalize()));
  }

  override sourcesFor({ header_name, cookie_name }: Extractor): Payload[] {
    if (header_name !== undefined) return this.header(header_name).map((value) => new Payload(value));
    if (cookie_name === undefined) return [this];
    const value = this.final.cookie(cookie_name);
    return value === undefined ? [] : [new Payload(value)];
  }
}
