import { readFileSync } from "node:fs";
import Handlebars from "handlebars";

const compiled = new Map<string, Handlebars.TemplateDelegate>();

/** Fills a frame from templates/. Only a page escapes its holes: the others are given code, not users' text. */
export function render(name: string, holes: object): string {
  const template =
    compiled.get(name) ??
    Handlebars.compile(
      readFileSync(new URL(`../../templates/${name}.hbs`, import.meta.url), "utf8"),
      {
        noEscape: !name.endsWith(".html"),
      },
    );
  compiled.set(name, template);
  return template(holes);
}
