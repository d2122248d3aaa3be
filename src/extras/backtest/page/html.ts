// Builds HTML in which every value is text, unless it is itself built here.

export class Html {
  constructor(readonly source: string) {}
}

export type Content = Html | string | false | undefined | readonly Content[];

/** A tag for template literals, which escapes their values. */
export function markup(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  return new Html(parts.reduce((source, part, n) => source + sourceOf(values[n - 1]) + part));
}

function sourceOf(content: Content): string {
  if (content instanceof Html) return content.source;
  if (typeof content === "string") return content.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
  return content ? content.map(sourceOf).join("") : "";
}

/** Makes a table whose first row and first column are headers. */
export function table([head = [], ...rows]: readonly (readonly string[])[]): Html {
  const body = rows.map(([label, ...cells]) =>
    markup`<tr><th scope="row">${label}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`
  );
  const headers = head.map((cell) => markup`<th scope="col">${cell}</th>`);
  return markup`<div class="table"><table><thead><tr>${headers}</tr></thead>\n<tbody>${body}</tbody></table></div>\n`;
}
