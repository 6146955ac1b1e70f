import type { JSX } from "preact";
import { useLive } from "../lib/live";
import type { CardData, SettingsData } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";

function conclusion({ document: shown, state, method }: CardData): string {
  if (method === "rule")
    return state === "denied"
      ? "So it was denied without a prompt."
      : "A rule covers it, so it passed without a prompt.";
  return shown.strength === "biometric" ? "So it needs a passkey." : "So it needs a click.";
}

/** Why the server sent a request where it did. */
export function Routing({ card, acr }: { card: CardData; acr: string }): JSX.Element {
  const { agent, capabilities, reason } = card.document;
  const known = useLive<SettingsData>("/owner/settings").data?.capabilities;
  const strengthOf = (name: string): string => known?.find((each) => each.name === name)?.approval_strength ?? "…";
  const steps = [
    agent
      ? `An agent session signed it, on an ${agent.tier} host.`
      : "No agent session signed it, so no rule can let it pass.",
    ...capabilities.map(
      ({ name }) => `It asks for the capability ${name}, whose approval strength is ${strengthOf(name)}.`,
    ),
    acr && `Its acr_values ask for ${acr}.`,
    reason,
    conclusion(card),
  ];
  return (
    <section class="box stack">
      <h3>Why it was routed this way</h3>
      <ol class="effects">
        {steps.map(
          (step) =>
            step && (
              <li key={step}>
                <Untrusted text={step} />
              </li>
            ),
        )}
      </ol>
    </section>
  );
}
