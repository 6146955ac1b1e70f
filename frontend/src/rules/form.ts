import type { Constraint, Terms } from "../lib/types";

/** Stands for a field that exact terms name without restricting it. */
export const anything = "any";

export interface Condition {
  key: number;
  field: string;
  op: string;
  typed: string;
}

/** Terms as the owner edits them. */
export interface Form {
  base: Terms;
  conditions: Condition[];
  count: string;
  amount: string;
  cooldown: string;
  /** Hours from when it was chosen; empty for no end. */
  lifetime: string;
  expiresAt?: string;
}

let keys = 0;

export function newCondition(field = "", op = "eq", typed = ""): Condition {
  return { key: keys++, field, op, typed };
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

// The owner types JSON, or plain text that is none. The sentence shows which was understood.
function toJson(typed: string): string {
  return isJson(typed) ? typed.trim() : JSON.stringify(typed);
}

function toWords(typed: string): string {
  return typed.trim().startsWith("[") ? toJson(typed) : JSON.stringify(typed.split(/\s+/).filter(Boolean));
}

function toTyped(json: string): string {
  const plain = json.slice(1, -1);
  return json.startsWith('"') && toJson(plain) === json ? plain : json;
}

export function formOf(terms: Terms): Form {
  return {
    base: terms,
    conditions: [
      ...(terms.constraints ?? []).map(({ field, op, value }) => newCondition(field, op, toTyped(value))),
      ...(terms.free ?? []).map((field) => newCondition(field, anything)),
    ],
    count: terms.daily_limit_count?.toString() ?? "",
    amount: terms.daily_limit_amount ?? "",
    cooldown: terms.cooldown_sec?.toString() ?? "",
    lifetime: terms.expires_at ? "168" : "", // a draft from the server ends in a week
    expiresAt: terms.expires_at,
  };
}

/** What is no whole number goes as typed, so that the server refuses it and no limit is dropped unseen. */
function wholeNumber(typed: string): number | undefined {
  if (!typed.trim()) return undefined;
  return /^\s*\d{1,9}\s*$/.test(typed) ? Number(typed) : (typed as unknown as number);
}

export function termsOf({ base, conditions, count, amount, cooldown, expiresAt }: Form): Terms {
  const constraints: Constraint[] = conditions
    .filter(({ op }) => op !== anything)
    .map(({ field, op, typed }) => ({
      field,
      op,
      value: op === "starts_with" || op === "flags_in" ? toWords(typed) : toJson(typed),
    }));
  return {
    ...base,
    constraints,
    free: conditions.filter(({ op }) => op === anything).map(({ field }) => field),
    daily_limit_count: wholeNumber(count),
    daily_limit_amount: amount.trim() || undefined,
    cooldown_sec: wholeNumber(cooldown),
    expires_at: expiresAt,
  };
}
