import type { Method, State } from "../lib/types";
import type { IconName } from "../ui/Icon";

export interface Outcome {
  label: string;
  tone: "good" | "danger" | "plain" | "warning" | "info";
  icon: IconName;
}

const outcomes: Record<Exclude<State, "pending">, Outcome> = {
  approved: { label: "Approved", tone: "good", icon: "check" },
  redeemed: { label: "Approved", tone: "good", icon: "check" },
  denied: { label: "Denied", tone: "danger", icon: "cross" },
  expired: { label: "Expired without an answer", tone: "plain", icon: "clock" },
  withdrawn: { label: "Withdrawn by the asker", tone: "plain", icon: "undo" },
  cancelled: { label: "Cancelled by a change of access", tone: "plain", icon: "undo" },
};

const methods: Record<Method, string> = {
  click: "",
  passkey: " with a passkey",
  rule: " by a rule",
  delegation: " by a standing delegation",
  scripted: " by a script",
};

export function outcomeOf(state: Exclude<State, "pending">, method?: Method): Outcome {
  const outcome = outcomes[state];
  if ((method === "rule" || method === "delegation") && outcome.tone === "good")
    return { label: `Approved${methods[method]}`, tone: "info", icon: "bolt" };
  return method && outcome.tone !== "plain" ? { ...outcome, label: outcome.label + methods[method] } : outcome;
}
