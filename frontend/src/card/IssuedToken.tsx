import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import type { CardData } from "../lib/types";
import { Copyable } from "../ui/Copyable";
import { Feedback } from "../ui/Elsewhere";
import { Notice } from "../ui/Notice";

/** Collects a token that the owner has issued. The server gives it once. */
export function IssuedToken({ card }: { card: CardData }): JSX.Element | null {
  const action = useAction();
  const [token, setToken] = useState("");
  const collect = async (): Promise<void> =>
    setToken((await post<{ access_token: string }>(`/owner/tokens/${card.document.request_id}/collect`)).access_token);
  if (token)
    return (
      <>
        <Notice>Copy the token now. Assent does not keep it, and cannot show it again.</Notice>
        <div class="token">
          <Copyable text={token} label="the token" />
        </div>
      </>
    );
  if (card.state !== "approved") return null;
  return (
    <>
      <button type="button" class="primary" disabled={action.busy} onClick={() => action.run(collect)}>
        Show the token
      </button>
      <Feedback action={action} />
    </>
  );
}
