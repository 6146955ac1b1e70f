import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import type { DeviceList } from "../phone/Devices";
import { PhoneDelay } from "../phone/PhoneDelay";
import { Feedback } from "../ui/Elsewhere";
import { Choice } from "../ui/Field";
import { Group, Row } from "../ui/Row";
import { DoNotDisturbRow } from "./DoNotDisturb";
import { HaltsRow } from "./Halts";

function PhoneDelayRow(): JSX.Element {
  return (
    <Row icon="phone" title="Tell the phone" note="Only if you have not answered by then.">
      <div class="controls">
        <PhoneDelay bare />
      </div>
    </Row>
  );
}

function DiscreetRow(): JSX.Element {
  const action = useAction();
  const discreet = useLive<DeviceList>("/owner/devices").data?.discreet;
  return (
    <>
      <Row icon="info" title="What they show" note="A lock screen may show it too.">
        <div class="controls">
          <Choice
            bare
            label="Notifications show"
            value={discreet ? "nothing" : "request"}
            options={[
              ["request", "The request"],
              ["nothing", "No details"],
            ]}
            onChange={(shown) => action.run(() => post("/owner/alerts", { discreet: shown === "nothing" }))}
          />
        </div>
      </Row>
      <Feedback action={action} />
    </>
  );
}

/** The settings for when and how the owner is told of a request. */
export function Notifications(): JSX.Element {
  const { phones } = useStatus();
  return (
    <Group title="Notifications">
      {[
        <DoNotDisturbRow key="quiet" />,
        ...(phones ? [<PhoneDelayRow key="delay" />] : []),
        <DiscreetRow key="discreet" />,
        <HaltsRow key="halts" />,
      ]}
    </Group>
  );
}
