import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { openInBrowser, post } from "../lib/api";
import { useStatus } from "../lib/status";
import type { CardData } from "../lib/types";
import { GetPasskey, InBrowser } from "../ui/Elsewhere";
import { Icon } from "../ui/Icon";
import { Failure, Notice } from "../ui/Notice";
import { ArmedButton } from "./ArmedButton";

export type Verdict = "approved" | "denied";

interface Props {
  card: CardData;
  onDecided?(verdict: Verdict, card: CardData): void;
}

export function Decide({ card, onDecided }: Props): JSX.Element {
  const status = useStatus();
  const action = useAction();
  const [link, setLink] = useState<string>();
  const id = card.document.request_id;
  const needsPasskey = card.document.strength === "biometric";
  const lacksPasskey = needsPasskey && !status.has_passkey;

  const approve = async (): Promise<void> => {
    if (needsPasskey && status.surface === "window") return setLink(await openInBrowser(`/approve/${id}`));
    await post(`/owner/requests/${id}/approve`, { digest: card.digest });
    onDecided?.("approved", card);
  };
  const deny = async (): Promise<void> => {
    await post(`/owner/requests/${id}/deny`);
    onDecided?.("denied", card);
  };

  return (
    <footer class="decide">
      {lacksPasskey && (
        <Notice tone="warning">
          <p>Only a passkey can approve this request, and you have none.</p>
          <GetPasskey label="Set up a passkey" />
        </Notice>
      )}
      <div class="choices">
        <button type="button" onClick={() => action.run(deny)}>
          Deny
        </button>
        <ArmedButton disabled={action.busy || lacksPasskey} onPress={() => action.run(approve)}>
          {needsPasskey && <Icon name="key" />}
          {needsPasskey ? "Approve with passkey" : "Approve"}
        </ArmedButton>
      </div>
      <InBrowser link={link} />
      <Failure error={action.error} />
    </footer>
  );
}
