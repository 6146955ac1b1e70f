import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { ApiError, get, post } from "../lib/api";
import { useStatus } from "../lib/status";
import { Failure } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Untrusted } from "../ui/Untrusted";
import { RequestPage } from "./RequestPage";

const retryMs = 1000;

interface Progress {
  pending: boolean;
  client: string;
  match_code: string;
}

/** Follows a sign-in, and loads the page again once it is answered, which sends the browser on. */
function useProgress(path: string): Progress | undefined {
  const [progress, setProgress] = useState<Progress>();
  useEffect(() => {
    let active = true;
    const follow = async (query: string): Promise<void> => {
      const answer = await get<Progress>(`${path}/progress${query}`).catch((error: Error) => error);
      if (!active) return;
      if (answer instanceof Error && !(answer instanceof ApiError && answer.code === "not_found")) {
        setTimeout(follow, retryMs, "");
      } else if (answer instanceof Error || !answer.pending) {
        location.reload();
      } else {
        setProgress(answer);
        void follow("?wait");
      }
    };
    void follow("");
    return () => {
      active = false;
    };
  }, [path]);
  return progress;
}

/** Where the browser that opened the authorization endpoint waits. It shows the card only to the owner. */
export function Waiting({ ticket }: { ticket: string }): JSX.Element | null {
  const path = `/continue/${ticket}`;
  const { signed_in, desktop } = useStatus();
  const progress = useProgress(path);
  const action = useAction();
  if (signed_in) return <RequestPage id={ticket.split(".")[0] as string} />;
  if (!progress) return null;
  return (
    <Panel icon="clock" title="Waiting for your answer">
      <p>
        <strong>
          <Untrusted text={progress.client} />
        </strong>{" "}
        wants to sign in. Answer in{" "}
        {desktop ? (
          "Assent's window"
        ) : (
          <a href="/" target="_blank" rel="noreferrer">
            Assent's inbox
          </a>
        )}
        , on the card that shows this code:
      </p>
      <p class="match-code">{progress.match_code}</p>
      <button type="button" onClick={() => action.run(() => post(`${path}/cancel`))}>
        Cancel
      </button>
      <Failure error={action.error} />
    </Panel>
  );
}
