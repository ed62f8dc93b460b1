import { gzipSync } from "node:zlib";
import { urlServing } from "../support/raw-servers";
import { casesOf, down, EVERY_WAY, testCases, UP } from "../support/verdicts";

const bytes = (text) => Buffer.from(text, "latin1");
const utf16le = (text) => Buffer.from(text, "utf16le");
const GBK = "\xd5\xfd\xb3\xa3";
const UTF8 = Buffer.from("正常").toString("latin1");
const HTML = "text/html";
const META = '<meta charset="gbk">';

testCases(EVERY_WAY, {
  ...casesOf(
    [
      ["the header", "text/html; charset=gbk", bytes(GBK)],
      ["the header, quoted and in capitals", 'TEXT/HTML;Charset="GB2312"', bytes(GBK)],
      ["the last of two headers", ["text/plain", "text/html; charset=gbk"], bytes(GBK)],
      ["the first of two headers of one type", ["text/html; charset=gbk", HTML], bytes(GBK)],
      ["two headers that a proxy has joined", "text/html, text/html; charset=gbk", bytes(GBK)],
      ["a meta tag", HTML, bytes(META + GBK)],
      ["a meta tag with no header", undefined, bytes(META + GBK)],
      ["http-equiv", HTML, bytes(`<META HTTP-EQUIV=Content-Type CONTENT='text/html; charset=gbk'>${GBK}`)],
      ["a meta tag far down", HTML, bytes(`<style>${" ".repeat(5000)}</style>${META}${GBK}`)],
      ["a meta tag after one in a comment", HTML, bytes(`<!-- <meta charset="big5"> -->${META}${GBK}`)],
      ["a meta tag, when the header's label is unknown", "text/html; charset=nonsense", bytes(META + GBK)],
      ["an XML declaration", "application/rss+xml", bytes(`<?xml version="1.0" encoding='GBK'?><a>${GBK}</a>`)],
      ["the header over a meta tag", "text/html; charset=utf-8", bytes(META + UTF8)],
      ["a byte-order mark over the header", "text/html; charset=gbk", bytes(`\xef\xbb\xbf${UTF8}`)],
      ["a UTF-16LE mark", HTML, utf16le("\ufeff正常")],
      ["a UTF-16BE mark", HTML, utf16le("\ufeff正常").swap16()],
      ["UTF-16 in the header", "text/plain; charset=utf-16le", utf16le("正常")],
      ["a meta tag that wrongly says UTF-16", HTML, bytes(`<meta charset="utf-16">${UTF8}`)],
      ["no meta tag in plain text", "text/plain", bytes(META + UTF8)],
      ["nothing, in UTF-8", HTML, bytes(UTF8)],
      ["nothing, in JSON with a stray byte", "application/json", bytes(`["${UTF8}", "\xff"]`)],
      ["nothing, in Windows-1252", HTML, bytes("caf\xe9 \x80"), "café €"],
      ["Latin-1, which means Windows-1252", "text/html; charset=iso-8859-1", bytes("\x93\x80\x94"), "“€”"],
      ["GBK, which means GB18030", "text/html; charset=gbk", bytes("\x94\x39\xfc\x36"), "😀"],
      ["Shift_JIS", "text/html; charset=Shift_JIS", bytes("\x90\xb3\x8f\xed")],
      ["EUC-JP", "text/html; charset=euc-jp", bytes("\xc0\xb5\xbe\xef")],
      ["ISO-2022-JP", "text/html; charset=iso-2022-jp", bytes("\x1b$B@5>o\x1b(B")],
      ["Big5", "text/html; charset=big5", bytes("\xa5\xbf\xb1\x60")],
      ["EUC-KR", "text/html; charset=ks_c_5601-1987", bytes("\xc1\xa4\xbb\xf3"), "정상"],
      ["Windows-1251", "text/html; charset=windows-1251", bytes("\xe4\xe0"), "да"],
      ["KOI8-R", "text/html; charset=koi8-r", bytes("\xc4\xc1"), "да"],
    ].map(([title, ...rest]) => [`goes by ${title}`, ...rest]),
    async (type, body, text = "正常") => [
      { url: await urlServing(body, type && { "Content-Type": type }), body_contains: text },
      UP,
    ],
  ),
  "decompresses before it looks for a meta tag": async () => [
    { url: await urlServing(gzipSync(bytes(META + GBK)), { "Content-Encoding": "gzip" }), body_contains: "正常" },
    UP,
  ],
  "text in another charset than the declared one is not found": async () => [
    { url: await urlServing(bytes(GBK), { "Content-Type": "text/html; charset=utf-8" }), body_contains: "正常" },
    down("does not contain"),
  ],
  "JSON may start with a byte-order mark": async () => [
    { type: "api", url: await urlServing("\ufeff{}", { "Content-Type": "application/json" }) },
    UP,
  ],
});
