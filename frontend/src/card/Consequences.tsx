import type { JSX } from "preact";
import type { CallEffect, DisplayDocument, EffectClass } from "../lib/types";
import { Icon, type IconName } from "../ui/Icon";
import { Untrusted } from "../ui/Untrusted";

/** Each has a word and a shape of its own, so that no warning rests on colour. */
export const warnings: Partial<Record<EffectClass, { label: string; icon: IconName }>> = {
  risky: { label: "Risky", icon: "warning" },
  dangerous: { label: "Dangerous", icon: "stop" },
};

function Consequence({ effect }: { effect: CallEffect }): JSX.Element {
  const warning = warnings[effect.class];
  return (
    <li class={effect.class}>
      <Icon name={warning?.icon ?? "arrow"} />
      <span>
        {warning && <strong>{warning.label} </strong>}
        <Untrusted text={effect.says} />
      </span>
    </li>
  );
}

/** What a command or a tool call does, as the server has worked it out. */
export function Consequences({ shown }: { shown: DisplayDocument }): JSX.Element | null {
  // A tool's heading says already which tool is used, and which of the project's files it changes.
  const isTool = shown.capabilities.every(({ name }) => name === "tool_call");
  const isInHeading = (effect: CallEffect): boolean => effect.kind === "tool" || effect.kind === "edit";
  const effects = shown.effects?.filter((effect) => warnings[effect.class] || !isTool || !isInHeading(effect));
  if (!effects?.length) return null;
  return (
    <ul class="consequences" aria-label="What it does">
      {effects.map((effect) => (
        <Consequence key={effect.kind + effect.says} effect={effect} />
      ))}
    </ul>
  );
}
