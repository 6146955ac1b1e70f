import type { JSX } from "preact";
import type { Action } from "../lib/action";
import type { DisplayDocument } from "../lib/types";
import { Feedback } from "../ui/Elsewhere";
import { Notice } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";
import { ArmedButton } from "./ArmedButton";

interface Props {
  shown: DisplayDocument;
  action: Action;
  approve(): Promise<void>;
  onBack(): void;
}

/** Stands in for a passkey. The yes is where Deny was, so that a double click cannot give both answers. */
export function ConfirmAgain({ shown, action, approve, onBack }: Props): JSX.Element {
  const worst = shown.effects?.[0];
  return (
    <footer class="decide">
      <Notice tone="danger">
        <p>
          <strong>Are you sure?</strong> {worst && <Untrusted text={`${worst.says}.`} />}
        </p>
      </Notice>
      <div class="choices">
        <ArmedButton disabled={action.busy} onPress={() => action.run(approve)}>
          Yes, approve
        </ArmedButton>
        <button type="button" class="back" onClick={onBack}>
          Back
        </button>
      </div>
      <Feedback action={action} />
    </footer>
  );
}
