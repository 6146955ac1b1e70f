import type { JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import type { RuleChoice } from "../lib/types";
import { Untrusted } from "../ui/Untrusted";

interface Props {
  choices: RuleChoice[];
  chosen?: RuleChoice;
  onChoose(choice: RuleChoice): void;
}

function Listed({ title, items }: { title: string; items?: string[] }): JSX.Element | null {
  if (!items) return null;
  return (
    <div>
      <h4>{title}</h4>
      <ul>
        {items.map((item) => (
          <li key={item}>{item}</li>
        ))}
      </ul>
    </div>
  );
}

/** The ways to let the like of a request pass, and in plain words what the chosen one covers. */
export function RuleChoices({ choices, chosen, onChoose }: Props): JSX.Element {
  const group = useId();
  const radios = useRef<HTMLDivElement>(null);
  // So that the arrow keys choose.
  useLayoutEffect(() => radios.current?.querySelector("input")?.focus(), [choices]);
  return (
    <>
      {(choices.length > 1 || chosen?.kind !== "exact") && (
        <div class="rule-choices" role="radiogroup" aria-label="Allow" ref={radios}>
          {choices.map((choice) => (
            <label key={choice.kind}>
              <input type="radio" name={group} checked={choice === chosen} onChange={() => onChoose(choice)} />
              <Untrusted text={choice.label} />
            </label>
          ))}
        </div>
      )}
      {chosen?.covers && (
        <div class="coverage">
          <Listed title="Passes without asking" items={chosen.covers} />
          <Listed title="Still asks" items={chosen.excludes} />
        </div>
      )}
      {chosen?.caution && <p class="muted">{chosen.caution}</p>}
    </>
  );
}
