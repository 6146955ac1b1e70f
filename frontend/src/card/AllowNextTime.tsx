import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { get, post } from "../lib/api";
import type { CardData, RuleChoice } from "../lib/types";
import { Editor } from "../rules/Editor";
import { type Form, formOf, termsOf } from "../rules/form";
import { SaveChoice, Sentences, usePreview } from "../rules/Sentences";
import { Failure } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";
import { RuleChoices } from "./RuleChoices";

interface Props {
  card: CardData;
  onSaved(): void;
  onCancel(): void;
}

/** Drafts rules from a request, the narrowest first, and saves them together with its approval. */
export function AllowNextTime({ card, onSaved, onCancel }: Props): JSX.Element {
  const path = `/owner/requests/${card.document.request_id}/rules`;
  const action = useAction();
  const [forms, setForms] = useState<Form[]>([]);
  const [error, setError] = useState<Error>();
  const [choices, setChoices] = useState<RuleChoice[]>([]);
  const [chosen, setChosen] = useState<RuleChoice>();
  const choose = (choice?: RuleChoice): void => {
    setChosen(choice);
    setForms(choice?.rules.map(formOf) ?? []);
  };
  useEffect(() => {
    get<RuleChoice[]>(path).then((drafts) => {
      setChoices(drafts);
      choose(drafts[0]);
    }, setError);
  }, [path]);
  const rules = forms.map(termsOf);
  const preview = usePreview(rules.map((terms) => ({ effect: "allow", terms })));
  const footer = useRef<HTMLElement>(null);
  useLayoutEffect(() => footer.current?.scrollIntoView({ block: "nearest" }), [chosen, preview.sentences?.length]);

  return (
    <footer class="decide learning" ref={footer}>
      <h3>
        Next time, allow{" "}
        <span class="muted">
          for every agent that asks through <Untrusted text={card.document.client.name} />
        </span>
      </h3>
      <RuleChoices choices={choices} chosen={chosen} onChoose={choose} />
      <Sentences preview={preview} />
      <Failure error={error} />
      <details>
        <summary>Change the rule</summary>
        {forms.map((form, index) => (
          <Editor
            key={index}
            form={form}
            withLimits
            onChange={(changed) => setForms(forms.map((each) => (each === form ? changed : each)))}
          />
        ))}
      </details>
      <SaveChoice
        preview={{ ...preview, current: preview.current && rules.length > 0 }}
        action={action}
        no="Back"
        yes="Save and approve"
        onNo={onCancel}
        save={() => post(path, { digest: card.digest, rules }).then(onSaved)}
      />
    </footer>
  );
}
