import type { Value } from "../lib/types";

const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],:]|[^\s{}[\],:"]+/g;

/** Returns the tokens of a JSON object or array, and nothing for any other text. */
export function tokensOf(text: string): string[] | undefined {
  try {
    return typeof JSON.parse(text) === "object" && /^\s*[{[]/.test(text) ? (text.match(tokens) ?? []) : undefined;
  } catch {
    return undefined;
  }
}

/** Builds a value as it was written. JSON.parse would round a long number, and hide a member that is repeated. */
export function treeOf(written: string[]): Value {
  const rest = written.filter((token) => token !== "," && token !== ":").reverse();
  const next = (): Value => {
    const token = rest.pop() ?? "null";
    if (token.startsWith('"')) return { kind: "string", text: JSON.parse(token) as string };
    if (token === "null") return { kind: "null", text: token };
    if (token === "true" || token === "false") return { kind: "boolean", text: token };
    if (token !== "{" && token !== "[") return { kind: "number", text: token };
    const children: Value[] = [];
    while (rest.at(-1) !== "}" && rest.at(-1) !== "]") {
      const name = token === "{" ? next().text : undefined;
      children.push({ ...next(), name });
    }
    rest.pop();
    return { kind: token === "{" ? "object" : "array", children: children.length > 0 ? children : undefined };
  };
  return next();
}

/** Returns how deeply objects and arrays are nested. */
export function depthOf(written: string[]): number {
  let [depth, deepest] = [0, 0];
  for (const token of written) {
    if (token === "{" || token === "[") deepest = Math.max(deepest, ++depth);
    if (token === "}" || token === "]") depth--;
  }
  return deepest;
}

/** Puts each member on a line of its own, and changes nothing but white space. */
export function indented(written: string[]): string {
  const deepestIndent = 12;
  let depth = 0;
  const newLine = (): string => `\n${"  ".repeat(Math.min(depth, deepestIndent))}`;
  const spaced = (token: string): string => {
    if (token === "{" || token === "[") {
      depth++;
      return token + newLine();
    }
    if (token === "}" || token === "]") {
      depth--;
      return newLine() + token;
    }
    return { ",": `,${newLine()}`, ":": ": " }[token] ?? token;
  };
  return written.map(spaced).join("");
}
