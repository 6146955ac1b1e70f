import type { JSX } from "preact";
import { Card } from "../card/Card";
import { Keyboard } from "../card/Keyboard";
import { ApiError } from "../lib/api";
import { useLive } from "../lib/live";
import type { CardData } from "../lib/types";
import { Link } from "../ui/Link";
import { Failure } from "../ui/Notice";
import { Panel } from "../ui/Panel";

export function RequestPage({ id }: { id: string }): JSX.Element {
  const { data, error } = useLive<CardData>(`/owner/requests/${id}/summary`);
  if (error instanceof ApiError && error.code === "not_found") {
    return (
      <Panel icon="info" title="There is no such request">
        <p>
          The link may be incomplete, or the whole request is no longer kept. Settings says for how long requests are.
        </p>
        <Link to="/" class="button">
          Go to the inbox
        </Link>
      </Panel>
    );
  }
  if (!data) return <Failure error={error} />;
  return (
    <>
      <Card key={id} card={data} />
      {data.state === "pending" && <Keyboard openId={id} />}
    </>
  );
}
