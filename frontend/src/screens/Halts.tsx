import type { JSX } from "preact";
import { lastName } from "../card/place";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { formatTime } from "../lib/time";
import { Feedback } from "../ui/Elsewhere";
import { Icon } from "../ui/Icon";
import { SwitchRow } from "../ui/Row";
import { Untrusted } from "../ui/Untrusted";

/** Entry in backend/owner/halt/board.go. */
interface Halt {
  number: number;
  agent: string;
  project?: string;
  state: "finished" | "waiting";
  at: string;
}

interface HaltList {
  wanted: boolean;
  entries: Halt[];
}

/** The owner's choice to be told when an agent halts. */
export function HaltsRow(): JSX.Element {
  const wanted = useLive<HaltList>("/owner/halts").data?.wanted ?? false;
  return (
    <SwitchRow
      icon="check"
      title="Tell me when an agent has finished or is waiting"
      note="Claude Code, Codex and Gemini CLI."
      harmless
      on={wanted}
      toggle={() => post("/owner/halts", { wanted: !wanted })}
    />
  );
}

export function useHalts(): Halt[] {
  return useLive<HaltList>("/owner/halts").data?.entries ?? [];
}

/** A quiet line for each agent that has finished, or waits in its terminal. */
export function Halts(): JSX.Element | null {
  const action = useAction();
  const entries = useHalts();
  if (entries.length === 0) return null;
  return (
    <section class="halts" aria-label="Agents that need you">
      <ul>
        {[...entries].reverse().map(({ number, agent, project, state, at }) => (
          <li key={number}>
            <Icon name={state === "waiting" ? "pause" : "check"} />
            <span title={project}>
              <Untrusted text={agent} /> {state === "waiting" ? "is waiting" : "has finished"}
              {project && (
                <>
                  {" in "}
                  <strong>
                    <Untrusted text={lastName(project)} />
                  </strong>
                </>
              )}
            </span>
            <time dateTime={at}>{formatTime(at)}</time>
          </li>
        ))}
      </ul>
      <button type="button" class="quiet" onClick={() => action.run(() => post("/owner/halts/clear", {}))}>
        Clear
      </button>
      <Feedback action={action} />
    </section>
  );
}
