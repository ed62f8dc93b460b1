// Names, reads and checks a request, by botocore's model of its service.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { models as modelsFolder } from "./settings.mjs";
import { escapeXml, fromCbor, parseXml } from "./wire.mjs";

export const ACCOUNT = "123456789012";
const MODEL_OF_SIGNING_NAME = { monitoring: "cloudwatch", apigateway: "apigatewayv2" };

const isAbsent = (value) => value === undefined || value === null;

export class AwsError extends Error {
  constructor(status, code, message) {
    super(message);
    Object.assign(this, { status, code });
  }
}

const models = new Map();
function modelOf(service) {
  if (!models.has(service)) {
    const path = `${modelsFolder}/${service}/${readdirSync(`${modelsFolder}/${service}`).sort().at(-1)}/service-2.json`;
    models.set(service, JSON.parse(existsSync(path) ? readFileSync(path) : gunzipSync(readFileSync(`${path}.gz`))));
  }
  return models.get(service);
}

/** Of the operations whose URI fits, the one that asks for the most query keys and headers. */
function restOperation({ operations, shapes }, { method, headers }, url) {
  const fitting = Object.values(operations).flatMap((operation) => {
    const [path, query] = operation.http.requestUri.split("?");
    const pattern = path
      .replace(/\/$/, "")
      .replace(/\{([\w-]+)(\+?)\}/g, (_, name, greedy) => `(?<${name.replaceAll("-", "_")}>${greedy ? "." : "[^/]"}+)`);
    const match = operation.http.method === method && new RegExp(`^${pattern}/?$`).exec(url.pathname);
    if (!match || operation.deprecated) return [];
    const { required = [], members } = shapes[operation.input?.shape] ?? {};
    const needs = [...new URLSearchParams(query)].map(
      ([key, value]) => url.searchParams.has(key) && (!value || url.searchParams.get(key) === value),
    );
    for (const { location, locationName } of required.map((name) => members[name])) {
      if (location === "header") needs.push(locationName.toLowerCase() in headers);
      if (location === "querystring") needs.push(url.searchParams.has(locationName));
    }
    return needs.every(Boolean) ? [{ operation, labels: match.groups ?? {}, score: needs.length }] : [];
  });
  return fitting.sort((a, b) => b.score - a.score)[0] ?? {};
}

const scalar = ({ type }, text) =>
  type === "boolean" ? text === "true" : /integer|long|double|float/.test(type) ? Number(text) : text;
const mapMembers = ({ members }, read) =>
  Object.fromEntries(
    Object.entries(members)
      .map(([name, member]) => [name, read(member.locationName ?? name, member)])
      .filter(([, value]) => value !== undefined),
  );

function fromXml(shapes, name, element) {
  const shape = shapes[name];
  if (shape.type === "list") return element.children.map((child) => fromXml(shapes, shape.member.shape, child));
  if (shape.type !== "structure") return scalar(shape, element.text);
  return mapMembers(shape, (tag, member) => {
    const children = element.children.filter((child) => child.name === tag);
    if (children.length === 0) return undefined;
    return fromXml(
      shapes,
      member.shape,
      member.flattened || shapes[member.shape].flattened ? { children } : children[0],
    );
  });
}

export function toXml(shapes, name, value, tag = name) {
  const { type, member, members } = shapes[name];
  const inner =
    type === "list"
      ? value.map((item) => toXml(shapes, member.shape, item, member.locationName ?? "member"))
      : type === "structure"
        ? Object.entries(members).map(([key, { shape }]) =>
            value[key] === undefined ? "" : toXml(shapes, shape, value[key], key),
          )
        : [escapeXml(value)];
  return `<${tag}>${inner.join("")}</${tag}>`;
}

function fromQuery(shapes, name, form, path) {
  const shape = shapes[name];
  if (path && ![...form.keys()].some((key) => key === path || key.startsWith(`${path}.`))) return undefined;
  const numbered = (read) => {
    const items = [];
    for (let item; (item = read(items.length + 1)) !== undefined;) items.push(item);
    return items;
  };
  if (shape.type === "structure")
    return mapMembers(shape, (key, member) => fromQuery(shapes, member.shape, form, path ? `${path}.${key}` : key));
  if (shape.type === "list") return numbered((n) => fromQuery(shapes, shape.member.shape, form, `${path}.member.${n}`));
  if (shape.type !== "map") return scalar(shape, form.get(path));
  const entry = (n, part) => form.get(`${path}.entry.${n}.${part}`);
  return Object.fromEntries(numbered((n) => (entry(n, "key") ? [entry(n, "key"), entry(n, "value")] : undefined)));
}

function fromJson(shapes, name, value) {
  const shape = shapes[name];
  if (isAbsent(value)) return undefined;
  if (shape.type === "list") return value.map((item) => fromJson(shapes, shape.member.shape, item));
  return shape.type === "structure"
    ? mapMembers(shape, (key, member) => fromJson(shapes, member.shape, value[key]))
    : value;
}

function restInput({ shapes, metadata }, name, labels, { headers }, url, body) {
  const shape = shapes[name];
  const decode = (as) =>
    metadata.protocol === "rest-xml"
      ? fromXml(shapes, as, parseXml(`${body}`))
      : fromJson(shapes, as, JSON.parse(body));
  const outside = mapMembers(shape, (key, member) => {
    const target = shapes[member.shape];
    if (member.location === "uri") return decodeURIComponent(labels[key.replaceAll("-", "_")]);
    if (member.location === "querystring" && target.type === "list")
      return url.searchParams.has(key) ? url.searchParams.getAll(key) : undefined;
    const text = { querystring: url.searchParams.get(key), header: headers[key.toLowerCase()] }[member.location];
    return isAbsent(text) ? undefined : target.type === "list" ? text.split(",") : scalar(target, text);
  });
  if (body.length === 0) return outside;
  if (!shape.payload) return { ...decode(name), ...outside };
  const payload = shape.members[shape.payload].shape;
  return shapes[payload].type === "structure" ? { ...outside, [shape.payload]: decode(payload) } : outside;
}

/** Undefined for a request that is not signed. */
export function readCall(request, url, body) {
  const [, caller, region, signingName] =
    /Credential=([^/]+)\/\d+\/([^/]+)\/([^/]+)/.exec(request.headers.authorization) ?? [];
  if (!signingName) return undefined;
  const service = url.pathname.startsWith("/v20180820/")
    ? "s3control"
    : (MODEL_OF_SIGNING_NAME[signingName] ?? signingName);
  const model = modelOf(service);
  const { shapes, operations } = model;
  const call = (protocol, operation, read) => {
    if (!operation)
      throw new AwsError(400, "UnknownOperationException", `${service} has no ${request.method} ${url.pathname}`);
    const input = operation.input ? read(operation.input.shape) : {};
    return {
      caller,
      region,
      service,
      protocol,
      shapes,
      operation,
      name: operation.name.replace(/\d{4}_\d\d_\d\d$/, ""),
      input,
      url,
      body,
      method: request.method,
      headers: request.headers,
    };
  };
  if (request.headers["smithy-protocol"])
    return call("cbor", operations[url.pathname.split("/").pop()], () => fromCbor(body));
  if (request.headers["x-amz-target"])
    return call("json", operations[request.headers["x-amz-target"].split(".").pop()], () => JSON.parse(body));
  if (model.metadata.protocol.startsWith("rest")) {
    const { operation, labels } = restOperation(model, request, url);
    return call(model.metadata.protocol, operation, (name) => restInput(model, name, labels, request, url, body));
  }
  const form = new URLSearchParams(`${body}`);
  return call("query", operations[form.get("Action")], (name) => fromQuery(shapes, name, form, ""));
}

/** The patterns are Java's, and must match the whole value. One that JavaScript cannot read is let pass. */
function matches(pattern, text) {
  // JavaScript's Unicode mode refuses most escaped punctuation, so it is written as a code point.
  const source = pattern
    .replaceAll("\\p{Print}", "[ -~]")
    .replace(/\\(\W|_)/g, (_, mark) => `\\u{${mark.codePointAt(0).toString(16)}}`);
  try {
    return new RegExp(`^(?:${source})$`, "u").test(text);
  } catch {
    return true;
  }
}

/** Every way in which a value breaks its shape's required, min, max, pattern or enum. */
export function violations(shapes, name, value, path) {
  const shape = shapes[name];
  if (isAbsent(value) || shape.type === "blob" || shape.type === "timestamp" || shape.document) return [];
  if (shape.type === "structure") {
    const missing = (shape.required ?? []).filter((key) => isAbsent(value[key]) && key !== shape.payload);
    return [
      ...missing.map((key) => `${path}.${key} is missing`),
      ...Object.entries(shape.members).flatMap(([key, member]) =>
        violations(shapes, member.shape, value[key], `${path}.${key}`),
      ),
    ];
  }
  const size =
    typeof value === "number" ? value : typeof value === "string" ? [...value].length : Object.keys(value).length;
  const own = [
    size < shape.min && `is under the minimum of ${shape.min}`,
    size > shape.max && `is over the maximum of ${shape.max}`,
    shape.pattern && !matches(shape.pattern, value) && `does not match ${shape.pattern}`,
    shape.enum && !shape.enum.includes(value) && `is not one of ${shape.enum.slice(0, 8)}`,
  ];
  const inner =
    shape.type === "list"
      ? value.flatMap((item, index) => violations(shapes, shape.member.shape, item, `${path}[${index}]`))
      : shape.type === "map"
        ? Object.entries(value).flatMap(([key, item]) => [
            ...violations(shapes, shape.key.shape, key, `${path} key`),
            ...violations(shapes, shape.value.shape, item, `${path}.${key}`),
          ])
        : [];
  return [
    ...own.filter(Boolean).map((problem) => `${path} (${JSON.stringify(value).slice(0, 80)}) ${problem}`),
    ...inner,
  ];
}
