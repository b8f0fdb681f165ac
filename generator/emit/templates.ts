/** The Handlebars templates in templates/, which hold the layout of emitted code and of reports. */
import { readFileSync } from "node:fs";
import Handlebars from "handlebars";

const compiledTemplates = new Map<string, Handlebars.TemplateDelegate>();

/** Only an HTML template escapes its values. The others are given code, not a user's text. */
function compileTemplate(name: string): Handlebars.TemplateDelegate {
  const source = readFileSync(new URL(`../../templates/${name}.hbs`, import.meta.url), "utf8");
  return Handlebars.compile(source, { noEscape: !name.endsWith(".html") });
}

/** Fills the template templates/NAME.hbs with these values. */
export function render(name: string, values: object): string {
  const template = compiledTemplates.get(name) ?? compileTemplate(name);
  compiledTemplates.set(name, template);
  return template(values);
}
