import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useStatus, useWideningNeedsBrowser } from "../lib/status";
import type { CardData } from "../lib/types";
import { Feedback, GetPasskey, OpenInBrowser } from "../ui/Elsewhere";
import { Icon } from "../ui/Icon";
import { Notice } from "../ui/Notice";
import { AllowNextTime } from "./AllowNextTime";
import { ArmedButton } from "./ArmedButton";
import { ConfirmAgain } from "./ConfirmAgain";

export type Verdict = "approved" | "denied";

interface Props {
  card: CardData;
  onDecided?(verdict: Verdict, card: CardData): void;
}

export function Decide({ card, onDecided }: Props): JSX.Element {
  const status = useStatus();
  const id = card.document.request_id;
  const action = useAction(`/approve/${id}`);
  const inBrowser = useWideningNeedsBrowser();
  const [learning, setLearning] = useState(false);
  const [delegating, setDelegating] = useState(false);
  const [confirming, setConfirming] = useState(false);
  const needsPasskey = card.needs_passkey;
  const lacksPasskey = needsPasskey && !status.passkey_here;

  const approve = async (): Promise<void> => {
    await post(`/owner/requests/${id}/approve`, { digest: (delegating && card.delegation?.digest) || card.digest });
    onDecided?.("approved", card);
  };
  const deny = async (): Promise<void> => {
    await post(`/owner/requests/${id}/deny`);
    onDecided?.("denied", card);
  };

  if (learning)
    return (
      <AllowNextTime card={card} onSaved={() => onDecided?.("approved", card)} onCancel={() => setLearning(false)} />
    );
  if (confirming)
    return <ConfirmAgain shown={card.document} action={action} approve={approve} onBack={() => setConfirming(false)} />;
  return (
    <footer class="decide">
      {lacksPasskey && (
        <Notice tone="warning">
          <p>
            Only a passkey can approve this request, and{" "}
            {status.has_passkey ? "yours is on your phone. Approve it there" : "you have none"}.
          </p>
          <GetPasskey label="Set up a passkey" />
        </Notice>
      )}
      {card.delegation && (
        <label class="tick">
          <input
            type="checkbox"
            checked={delegating}
            onChange={(event) => setDelegating(event.currentTarget.checked)}
          />
          <span>
            {card.delegation.text}
            {card.document.operation?.asks_to_delegate && <em> The agent asks for this.</em>}
          </span>
        </label>
      )}
      <div class="choices">
        <button type="button" onClick={() => action.run(deny)}>
          Deny
        </button>
        <ArmedButton
          disabled={action.busy || lacksPasskey}
          onPress={() => (card.document.confirm_twice ? setConfirming(true) : action.run(approve))}
        >
          {needsPasskey && <Icon name="key" />}
          {needsPasskey ? "Approve with passkey" : "Approve"}
        </ArmedButton>
      </div>
      {card.document.learnable &&
        (inBrowser ? (
          <OpenInBrowser path={`/approve/${id}`} label="Allow next time… (in your browser)" quiet />
        ) : (
          <button type="button" class="quiet" onClick={() => setLearning(true)}>
            Allow next time…
          </button>
        ))}
      <Feedback action={action} />
    </footer>
  );
}
