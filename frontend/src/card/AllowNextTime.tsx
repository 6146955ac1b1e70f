import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { get, post } from "../lib/api";
import type { CardData, Terms } from "../lib/types";
import { Editor } from "../rules/Editor";
import { type Form, formOf, termsOf } from "../rules/form";
import { SaveChoice, Sentences, usePreview } from "../rules/Sentences";
import { Failure } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";

interface Props {
  card: CardData;
  onSaved(): void;
  onCancel(): void;
}

/** Drafts the narrowest rules from a request, and saves them together with its approval. */
export function AllowNextTime({ card, onSaved, onCancel }: Props): JSX.Element {
  const path = `/owner/requests/${card.document.request_id}/rules`;
  const action = useAction();
  const [forms, setForms] = useState<Form[]>([]);
  const [error, setError] = useState<Error>();
  useEffect(() => {
    get<Terms[]>(path).then((drafts) => setForms(drafts.map(formOf)), setError);
  }, [path]);
  const rules = forms.map(termsOf);
  const preview = usePreview(rules.map((terms) => ({ effect: "allow", terms })));

  return (
    <footer class="decide learning">
      <h3>
        A rule for <Untrusted text={card.document.client.name} /> on{" "}
        <Untrusted text={card.document.agent?.host ?? ""} />
      </h3>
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
