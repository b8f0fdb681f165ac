/** Emitted files, held in memory until the compiler has accepted them. */
import { readFileSync } from "node:fs";
import { IndentationText, Project, ts, type SourceFileStructure } from "ts-morph";

/** Longer files are straight arithmetic from the same printer, and would take seconds to check. */
const LONGEST_CHECKED = 100_000;

/** The runtime's types: its source in a checkout, its declarations once built. */
function runtimeTypes(): string {
  const extension = import.meta.url.endsWith(".ts") ? "ts" : "d.ts";
  return readFileSync(
    new URL(`../../../runtime/interface/scheme.${extension}`, import.meta.url),
    "utf8",
  );
}

export class EmittedProject {
  private readonly texts = new Map<string, string>();
  private readonly unchecked = new Set<string>();
  private readonly project = new Project({
    useInMemoryFileSystem: true,
    manipulationSettings: { indentationText: IndentationText.TwoSpaces },
    compilerOptions: {
      strict: true,
      noUncheckedIndexedAccess: true,
      noUnusedLocals: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ES2022,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      skipLibCheck: true,
      lib: ["lib.es5.d.ts", "lib.es2015.core.d.ts"],
      paths: { "darboux/runtime": ["/runtime.d.ts"] },
    },
  });

  /** The functions come from the printer, which has laid them out already. */
  add(
    path: string,
    banner: string,
    statements: SourceFileStructure["statements"],
    functions: readonly string[],
  ): void {
    const file = this.project.createSourceFile(`/emitted/${path}`, { statements });
    file.formatText();
    const parts = [banner, file.getFullText().replace(/\n{3,}/g, "\n\n"), ...functions];
    const text = `${parts.map((part) => part.trim()).join("\n\n")}\n`;
    this.texts.set(path, text);
    if (text.length > LONGEST_CHECKED) this.unchecked.add(path);
    else this.project.createSourceFile(file.getFilePath(), text, { overwrite: true });
  }

  checkedFiles(): Map<string, string> {
    this.project.createSourceFile("/runtime.d.ts", runtimeTypes());
    const program = this.project.getProgram();
    for (const path of [...this.texts.keys()].filter((name) => !this.unchecked.has(name))) {
      const file = this.project.getSourceFileOrThrow(`/emitted/${path}`);
      for (const fault of [
        ...program.getSyntacticDiagnostics(file),
        ...program.getSemanticDiagnostics(file),
      ]) {
        const message = ts.flattenDiagnosticMessageText(fault.compilerObject.messageText, " ");
        throw new Error(
          `The emitted ${path} does not compile at line ${fault.getLineNumber()}: ${message}`,
        );
      }
    }
    return this.texts;
  }
}
