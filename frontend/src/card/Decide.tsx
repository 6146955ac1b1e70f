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
import type { Reply } from "./conversation";
import { DenyWithNote } from "./DenyWithNote";

export type Verdict = "approved" | "denied";

interface Props {
  card: CardData;
  /** Set for an agent's questions or plan. */
  reply?: Reply;
  onDecided?(verdict: Verdict, card: CardData): void;
}

export function Decide({ card, reply, onDecided }: Props): JSX.Element {
  const status = useStatus();
  const id = card.document.request_id;
  const action = useAction(`/approve/${id}`);
  const inBrowser = useWideningNeedsBrowser();
  const [step, setStep] = useState<"learning" | "confirming" | "noting">();
  const [delegating, setDelegating] = useState(false);
  const needsPasskey = card.needs_passkey;
  const lacksPasskey = needsPasskey && !status.passkey_here;

  const approve = async (): Promise<void> => {
    await post(`/owner/requests/${id}/approve`, {
      digest: (delegating && card.delegation?.digest) || card.digest,
      answers: reply?.answers,
    });
    onDecided?.("approved", card);
  };
  const deny = async (note?: string): Promise<void> => {
    await post(`/owner/requests/${id}/deny`, note ? { note } : {});
    onDecided?.("denied", card);
  };

  const back = (): void => setStep(undefined);

  if (step === "learning")
    return <AllowNextTime card={card} onSaved={() => onDecided?.("approved", card)} onCancel={back} />;
  if (step === "confirming")
    return <ConfirmAgain shown={card.document} action={action} approve={approve} onBack={back} />;
  if (step === "noting") return <DenyWithNote action={action} deny={deny} verb={reply?.no} onBack={back} />;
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
        {/* The second half of a double click would land on the next card. */}
        <button type="button" class="deny" onClick={(click) => click.detail < 2 && action.run(deny)}>
          {reply?.no ?? "Deny"}
        </button>
        <ArmedButton
          disabled={action.busy || card.abridged || lacksPasskey || reply?.isIncomplete}
          onPress={() => (card.document.confirm_twice ? setStep("confirming") : action.run(approve))}
        >
          {needsPasskey && <Icon name="key" />}
          {`${reply?.yes ?? "Approve"}${needsPasskey ? " with passkey" : ""}`}
        </ArmedButton>
      </div>
      <div class="other-answers">
        <button type="button" class="quiet note" onClick={() => setStep("noting")}>
          {reply?.noWithNote ?? "No, with a note…"}
        </button>
        {card.document.learnable && !card.abridged && (
          <div class="next-time">
            {inBrowser ? (
              <OpenInBrowser path={`/approve/${id}`} label="Allow next time… (in your browser)" quiet />
            ) : (
              <button type="button" class="quiet" onClick={() => setStep("learning")}>
                Allow next time…
              </button>
            )}
          </div>
        )}
      </div>
      <Feedback action={action} />
    </footer>
  );
}
