import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { Feedback } from "../ui/Elsewhere";
import { Choice } from "../ui/Field";
import type { DeviceList } from "./Devices";

const usualDelays = [0, 15, 30, 60, 120, 300];

function inWords(seconds: number): string {
  if (seconds === 0) return "At once";
  const [count, unit] = seconds % 60 === 0 ? [seconds / 60, "minute"] : [seconds, "second"];
  return `After ${count} ${unit}${count === 1 ? "" : "s"}`;
}

/** Chooses how long the desk has to answer before phones are told. */
export function PhoneDelay({ bare }: { bare?: boolean }): JSX.Element | null {
  const action = useAction();
  const current = useLive<DeviceList>("/owner/devices").data?.phone_delay_sec;
  if (current === undefined) return null;
  const delays = [...new Set([...usualDelays, current])].sort((a, b) => a - b);
  return (
    <>
      <Choice
        bare={bare}
        label="Tell the phone of a request that is not answered"
        value={String(current)}
        options={delays.map((seconds) => [String(seconds), inWords(seconds)])}
        onChange={(seconds) => action.run(() => post("/owner/phone-delay", { seconds: Number(seconds) }))}
      />
      <Feedback action={action} />
    </>
  );
}
