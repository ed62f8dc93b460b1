import { messageHtml } from "../../model/formats/message";

const link = (url, text = url) => `<a href="${url}">${text}</a>`;

test.each([
  ["One.\nTwo.\n\n \nThree.", "<p>One.<br>Two.</p><p>Three.</p>"],
  ["One.\r\n\r\nTwo.\r\n", "<p>One.</p><p>Two.</p>"],
  ["Steps:\n- a\n* b\n  goes on\nDone.", "<p>Steps:</p><ul><li>a</li><li>b goes on</li></ul><p>Done.</p>"],
  ["1. a\n2) b\n\n3. c", '<ol><li>a</li><li>b</li></ol><ol start="3"><li>c</li></ol>'],
  ["-5 degrees\n2026. A year\n1.5 s", "<p>-5 degrees<br>2026. A year<br>1.5 s</p>"],
  ["See https://example.com/a.", `<p>See ${link("https://example.com/a")}.</p>`],
  ["(https://example.com/a_(b))", `<p>(${link("https://example.com/a_(b)")})</p>`],
  ["詳細はhttps://example.com/aをご覧ください。", `<p>詳細は${link("https://example.com/a")}をご覧ください。</p>`],
  ["[Write](mailto:a@example.com)!", `<p>${link("mailto:a@example.com", "Write")}!</p>`],
  ["- [a <b>](https://example.com/?a&b)", `<ul><li>${link("https://example.com/?a&#38;b", "a &#60;b&#62;")}</li></ul>`],
  ['"https://example.com"', `<p>&#34;${link("https://example.com")}&#34;</p>`],
  ["[x](javascript:void(0)) https://...", "<p>[x](javascript:void(0)) https://...</p>"],
  ["# **a** `b` <i>c</i>", "<p># **a** `b` &#60;i&#62;c&#60;/i&#62;</p>"],
])("%j", (message, html) => expect(messageHtml(message)).toBe(html));
