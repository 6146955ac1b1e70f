import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useStatus } from "../lib/status";
import { formatTime } from "../lib/time";
import { Feedback } from "../ui/Elsewhere";
import { Row } from "../ui/Row";

const durations: [label: string, minutes: number][] = [
  ["1 hour", 60],
  ["8 hours", 480],
  ["No end", 0],
];

function turn(on: boolean, minutes = 0): Promise<unknown> {
  return post("/owner/do-not-disturb", { on, minutes });
}

function stateOf(until?: string): string {
  return until ? `on until ${formatTime(until)}` : "on";
}

export function DoNotDisturbBanner({ until }: { until?: string }): JSX.Element {
  const action = useAction();
  return (
    <div class="banner info">
      Do not disturb is {stateOf(until)}. Requests wait in the Inbox until they expire.{" "}
      <button type="button" class="small" onClick={() => action.run(() => turn(false))}>
        Turn off
      </button>
      <Feedback action={action} />
    </div>
  );
}

export function DoNotDisturbRow(): JSX.Element {
  const { do_not_disturb } = useStatus();
  const action = useAction();
  const control = (label: string, name: string, work: () => Promise<unknown>): JSX.Element => (
    <button key={label} type="button" class="small" aria-label={name} onClick={() => action.run(work)}>
      {label}
    </button>
  );
  const note = do_not_disturb ? `It is ${stateOf(do_not_disturb.until)}.` : "Requests wait without telling you.";
  return (
    <>
      <Row icon="moon" tone={do_not_disturb ? "info" : "plain"} title="Do not disturb" note={note}>
        <div class="controls">
          {do_not_disturb
            ? control("Turn off", "Turn off do not disturb", () => turn(false))
            : durations.map(([label, minutes]) =>
                control(label, `Do not disturb: ${label}`, () => turn(true, minutes)),
              )}
        </div>
      </Row>
      <Feedback action={action} />
    </>
  );
}
