import type { Value } from "../lib/types";

export function member(value: Value | undefined, name: string): Value | undefined {
  return value?.kind === "object" ? value.children?.find((child) => child.name === name) : undefined;
}

/** Returns the first of several members that an object has, since each coding agent has its own names. */
export function firstMember(value: Value | undefined, ...names: string[]): Value | undefined {
  return names.map((name) => member(value, name)).find(Boolean);
}

/** Returns the two texts of a coding agent's edit. */
export function sidesOf(edit: Value | undefined): { before: Value; after: Value } | undefined {
  for (const suffix of ["_string", "String", "_str", "_text", "Text"]) {
    const [before, after] = [member(edit, `old${suffix}`), member(edit, `new${suffix}`)];
    if (before?.kind === "string" && after?.kind === "string") return { before, after };
  }
  return undefined;
}

export function textOf(value: Value | undefined): string | undefined {
  return value?.kind === "string" ? (value.text ?? "") : undefined;
}

/** Returns "29.99 USD" for an object that holds an amount, a currency, and nothing else. */
export function money(value: Value): string | undefined {
  const amount = member(value, "value")?.text ?? "";
  const currency = member(value, "currency")?.text ?? "";
  const isMoney = value.children?.length === 2 && /^\d+(\.\d+)?$/.test(amount) && /^[A-Z0-9]{3,10}$/.test(currency);
  return isMoney ? `${amount} ${currency}` : undefined;
}

/** Returns the value without the given parts of it, and without the objects that held nothing else. */
export function without(value: Value, parts: (Value | undefined)[]): Value {
  const children = value.children?.flatMap((child) => {
    if (parts.includes(child)) return [];
    const rest = child.kind === "object" ? without(child, parts) : child;
    return child.children && !rest.children?.length ? [] : rest;
  });
  return { ...value, children };
}
