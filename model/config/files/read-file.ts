import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { isAbsolute, relative } from "node:path";
import { decode } from "whatwg-encoding";
import { LIMITS, mebibytes } from "../../limits";
import { codeOf } from "../../util/errors";
import { sourceFile, type SourceFile } from "../diagnostics/lines";
import { ConfigError } from "../diagnostics/problems";
import { jsonLines, parseStrictJson } from "./json-syntax";

/** A path for messages: relative to the working directory when it lies inside it. */
export function labelOf(path: string): string {
  const fromHere = relative(process.cwd(), path);
  return fromHere.startsWith("..") && isAbsolute(path) ? path : fromHere || ".";
}

export function fail(path: string, message: string): never {
  throw new ConfigError([`${labelOf(path)}: ${message}`]);
}

export function readBytes(path: string): Buffer {
  try {
    const { size } = statSync(path);
    if (size > LIMITS.configBytes)
      fail(path, `it is ${size} bytes, and the limit is ${mebibytes(LIMITS.configBytes)}. Split it over two configs.`);
    return readFileSync(path);
  } catch (error) {
    const code = codeOf(error);
    if (code === "ENOENT") fail(path, "there is no such file. Check the path.");
    if (code === "EISDIR") fail(path, "that is a folder. Name a file in it.");
    if (code) fail(path, `it cannot be read (${code}).`);
    throw error;
  }
}

/** UTF-8, or what the file's byte-order mark says. */
export function readText(path: string, bytes = readBytes(path)): string {
  const text = decode(bytes, "UTF-8");
  // A password or a keyword that has lost a character would fail a healthy site.
  if (text.includes("\uFFFD") && !isUtf8(bytes)) {
    const line = text.slice(0, text.indexOf("\uFFFD")).split("\n").length;
    fail(path, `line ${line} is not UTF-8: the file is in a legacy code page, or is not text. Save it as UTF-8.`);
  }
  return text;
}

export function parseJson(path: string, text: string): unknown {
  return parseStrictJson(text, (problem) => fail(path, problem));
}

/** What a file holds, and where. */
export interface ParsedFile<Values = unknown> {
  file: SourceFile;
  values: Values;
  warnings?: string[];
}

export function readJsonFile(path: string, text = readText(path)): ParsedFile {
  return { file: sourceFile(labelOf(path), () => jsonLines(text)), values: parseJson(path, text) };
}
