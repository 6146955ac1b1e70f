import type { Value } from "../lib/types";

export function member(value: Value | undefined, name: string): Value | undefined {
  return value?.kind === "object" ? value.children?.find((child) => child.name === name) : undefined;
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
