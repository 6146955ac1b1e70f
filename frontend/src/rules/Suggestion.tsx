import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import type { Rule, RuleChoice, Terms } from "../lib/types";
import { Icon } from "../ui/Icon";
import { Editor } from "./Editor";
import { formOf, termsOf } from "./form";
import { SaveChoice, Sentences, usePreview } from "./Sentences";
import { Title } from "./Title";

/** The rule that would have saved the most prompts. */
export interface Suggested extends RuleChoice {
  rules: [Terms];
  title: Rule["title"];
  host_id: string;
  saved: number;
}

function Review({ suggested, onDone }: { suggested: Suggested; onDone(): void }): JSX.Element {
  const action = useAction();
  const [form, setForm] = useState(() => formOf(suggested.rules[0]));
  const draft = { effect: "allow", terms: termsOf(form) } as const;
  const preview = usePreview([draft]);
  const save = (): Promise<void> => post("/owner/rules", { ...draft, host_id: suggested.host_id }).then(onDone);
  return (
    <section class="stack review" aria-label="Suggested rule">
      <Sentences preview={preview} />
      {[["Passes without asking", suggested.covers] as const, ["Still asks", suggested.excludes] as const].map(
        ([heading, items]) =>
          items && (
            <div key={heading} class="muted">
              <h3>{heading}</h3>
              <ul>
                {items.map((item) => (
                  <li key={item}>{item}</li>
                ))}
              </ul>
            </div>
          ),
      )}
      {suggested.caution && <p class="muted">{suggested.caution}</p>}
      <details>
        <summary>Change the rule</summary>
        <Editor form={form} withLimits onChange={setForm} />
      </details>
      <SaveChoice preview={preview} action={action} no="Not now" yes="Save the rule" onNo={onDone} save={save} />
    </section>
  );
}

/** Offers a rule. The one under review stays as it is, even if a new prompt makes another the best. */
export function Suggestion({ suggested }: { suggested?: Suggested }): JSX.Element | null {
  const [reviewed, setReviewed] = useState<Suggested>();
  if (reviewed) return <Review suggested={reviewed} onDone={() => setReviewed(undefined)} />;
  if (!suggested) return null;
  return (
    <div class="suggestion">
      <Icon name="bolt" />
      <p class="grow">
        <strong class="line">One rule would have saved {suggested.saved} prompts</strong>
        <Title parts={suggested.title} />
      </p>
      <button type="button" class="small" onClick={() => setReviewed(suggested)}>
        Review the rule
      </button>
    </div>
  );
}
