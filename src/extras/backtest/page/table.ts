import { html } from "hono/html";

/** Escapes the values of a template. Under the name `html`, the formatter would add blanks to the template. */
export const markup = html;

export type Html = ReturnType<typeof markup>;

/** Makes a table whose first row and first column are headers. On a phone, a `wide` row has its header above it. */
export function table([head = [], ...rows]: readonly (readonly string[])[], style: "wide" | "" = ""): Html {
  const headers = head.map((cell) => markup`<th scope="col">${cell}</th>`);
  const body = rows.map(([label, ...cells]) =>
    markup`<tr><th scope="row">${label}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`
  );
  return markup`<table class="${style}"><thead><tr>${headers}</tr></thead><tbody>${body}</tbody></table>`;
}
