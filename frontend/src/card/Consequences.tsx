import type { JSX } from "preact";
import type { CallEffect, DisplayDocument, EffectClass } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";

const badges: Partial<Record<EffectClass, { label: string; tone: string }>> = {
  risky: { label: "Risky", tone: "warning" },
  dangerous: { label: "Dangerous", tone: "danger" },
};

/** Returns the class of what matters most in a command or a tool call. */
export function classOf({ effects }: DisplayDocument): EffectClass | undefined {
  return effects?.[0]?.class;
}

function Consequence({ effect }: { effect: CallEffect }): JSX.Element {
  const badge = badges[effect.class];
  return (
    <li class={effect.class}>
      {badge && <span class={`badge ${badge.tone}`}>{badge.label}</span>} <Untrusted text={effect.says} />
    </li>
  );
}

/** What a command or a tool call does, as the server has worked it out. */
export function Consequences({ shown: { effects } }: { shown: DisplayDocument }): JSX.Element | null {
  if (!effects) return null;
  return (
    <section>
      <h3>What it does</h3>
      <ul class="consequences">
        {effects.map((effect) => (
          <Consequence key={effect.kind + effect.says} effect={effect} />
        ))}
      </ul>
    </section>
  );
}
